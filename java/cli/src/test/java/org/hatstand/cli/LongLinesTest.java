package org.hatstand.cli;

import static org.hatstand.cli.Readings.assertResponse;
import static org.hatstand.cli.Readings.ofY;

import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Wide files and long cells, wherever they stand. */
class LongLinesTest {
  private static final int MEGABYTE = 1 << 20;
  private static final double[] Y = IntStream.rangeClosed(2, 30).asDoubleStream().toArray();

  /** Thirty lines, in which y is the line's number and one line has the note. */
  private static String withNote(int line, String note) {
    return IntStream.rangeClosed(1, 30)
        .mapToObj(i -> (i == 1 ? "y" : i) + "," + (i == line ? note : "a") + "\n")
        .collect(Collectors.joining());
  }

  @ParameterizedTest
  @ValueSource(ints = {3_000, 5_000, 9_000, 20_000})
  void aWideFileIsRead(int width) {
    String header =
        IntStream.rangeClosed(1, width).mapToObj(j -> "c" + j).collect(Collectors.joining(","));
    String rows =
        IntStream.range(0, 12)
            .mapToObj(i -> "\n" + i + ".500000," + i * i + ",0.123456".repeat(width - 2))
            .collect(Collectors.joining());
    assertResponse(
        Exit.on(header + rows, "c1 ~ c2", Readings.flags()),
        IntStream.range(0, 12).mapToDouble(i -> i + 0.5).toArray());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 25, 30})
  void aLongNoteIsRead(int line) {
    assertResponse(ofY(withNote(line, "n".repeat(2 * MEGABYTE))), Y);
    assertResponse(ofY(withNote(line, " \"" + "n".repeat(2 * MEGABYTE) + "\"")), Y);
    assertResponse(ofY(withNote(line, '"' + "some, words\n".repeat(MEGABYTE / 6) + '"')), Y);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 25, 30})
  void aLinePastTheLimitIsNamed(int line) {
    String note = "n".repeat(32 * MEGABYTE);
    ofY(withNote(line, line % 2 == 0 ? note : '"' + note + '"'))
        .isRefused("Line " + line + " is longer than 32 MB");
  }

  @Test
  void aLongTitleIsOneLine() {
    String file = "t".repeat(3 * MEGABYTE) + "\r\n" + withNote(0, "");
    assertResponse(ofY(file), Y);
    ofY(file + "oops,a\n", "--skip", "1").isRefused("Line 32 has 'oops'");
  }
}
