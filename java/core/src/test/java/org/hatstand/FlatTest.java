package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.stream.Stream;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FlatTest {
  private static final Problem DATA = Problem.random(1, 40, 3);

  private static FlatAnswer ask(String settings, String... moreArrays) {
    String[] names =
        Stream.concat(Stream.of("x", "y"), Stream.of(moreArrays)).toArray(String[]::new);
    double[][] arrays = new double[names.length][];
    Arrays.setAll(arrays, k -> k == 0 ? DATA.columnMajor() : DATA.y);
    return Flat.ask(settings.split(" ", -1), names, arrays);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "query model clutser g | no use for the setting 'clutser'",
        "query model limit 3 | no use for the setting 'limit'",
        "query summary alpah 0.1 | Did you mean 'alpha'?",
        "query sumary | Did you mean 'summary'?",
        "query model alpha 0.1 alpha 0.2 | alpha has 2 values",
        "query model alpha | 'alpha' has no value",
        "query model no_intercept yes | must be true or false",
        "alpha 0.1 | query is missing"
      })
  void aSettingThatNothingReadsIsAnError(String settings, String words) {
    String message = assertThrows(InputException.class, () -> ask(settings)).getMessage();
    assertTrue(message.contains(words), message);
  }

  @Test
  void anArrayThatNothingReadsIsAnError() {
    String message =
        assertThrows(InputException.class, () -> ask("query model", "weight")).getMessage();
    assertTrue(message.contains("Did you mean 'weights'?"), message);
  }

  @Test
  void fragilityDrawsItsChartOnlyBesideAPlot() {
    String words = "query fragility fragility x2", plot = " query plot which fragility term x2";
    assertFalse(ask(words).texts("display", "html")[0].contains("<svg"));
    assertTrue(ask(words + plot).texts("display", "html")[0].contains("<svg"));
  }

  @Test
  void bothTransportsGiveTheSameNumbers(@TempDir Path folder) throws IOException {
    String settings = "query measures measure all query model query fragility fragility x2";
    FlatAnswer expected = ask(settings);
    Path path = Files.createFile(folder.resolve("numbers"));
    try (FileChannel file =
        FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      String job = Flat.exchange(new String[] {"open", path.toString(), "x", "120", "y", "40"})[0];
      ByteBuffer bytes = ByteBuffer.allocate(1 << 16).order(ByteOrder.LITTLE_ENDIAN);
      bytes.asDoubleBuffer().put(DATA.columnMajor()).put(DATA.y);
      file.write(bytes.limit(8 * 160));
      String[] reply = Flat.exchange(("start " + job + " " + settings).split(" ", -1));
      while (reply[0].equals("running") || reply[0].equals("labels")) {
        Stream<String> labels = Stream.of(reply).skip(2);
        String verb = reply[0].equals("labels") ? "labels" : "poll";
        reply = Flat.exchange(Stream.concat(Stream.of(verb, job), labels).toArray(String[]::new));
      }
      assertEquals("done", reply[0]);
      file.read(bytes.clear(), 0);
      int compared = 0;
      for (int at = 1; at < reply.length; at += 6 + Integer.parseInt(reply[at + 5])) {
        if (reply[at + 2].equals("number")) {
          double[] values = new double[Integer.parseInt(reply[at + 4])];
          bytes.clear().asDoubleBuffer().get(Integer.parseInt(reply[at + 3]), values);
          assertArrayEquals(expected.numbers(reply[at], reply[at + 1]), values, reply[at + 1]);
          compared++;
        }
      }
      assertTrue(compared > 50);
      Flat.exchange(new String[] {"close", job});
    }
  }
}
