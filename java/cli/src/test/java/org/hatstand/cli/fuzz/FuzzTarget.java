package org.hatstand.cli.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.hatstand.cli.Main;
import org.hatstand.cli.input.DataFile;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.rows.InputException;

/** The parsers as bin/fuzz calls them. Each returns after a result or a refusal, or else throws. */
public enum FuzzTarget {
  FORMULA,
  TEXT,
  XLSX,
  STATA,
  PARQUET;

  private static final int MOST_COLUMNS = 12;
  private static final List<Use.Purpose> PURPOSES = List.of(Use.Purpose.values());
  private static final byte[] TABLE =
      """
      y,x,z,g,h,day,a b
      1.5,1,0.3,north,TRUE,2024-01-01,7
      2.1,2,NA,south,FALSE,2024-01-05,3
      2.9,3,-1.2,east,TRUE,2024-02-01,0
      4.4,4,2.5,north,FALSE,2024-02-11,1
      4.8,5,0.9,south,TRUE,2024-03-01,9
      6.3,6,1.1,east,FALSE,2024-03-09,4
      7.7,8,-0.4,north,TRUE,2024-04-01,2
      8.1,9,0,south,TRUE,2024-04-21,5
      """
          .getBytes(UTF_8);

  private static FuzzTarget chosen;

  public static void fuzzerInitialize(String[] arguments) {
    chosen = valueOf(arguments[0].toUpperCase(Locale.ROOT));
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    chosen.run(input);
  }

  void run(byte[] input) throws IOException {
    switch (this) {
      case FORMULA -> fit(new String(input, UTF_8));
      case XLSX -> read(zipped(input));
      default -> read(input);
    }
  }

  /** A second line is a combination of coefficients, which has a parser of its own. */
  private static void fit(String text) {
    String[] lines = text.split("\n", 2);
    List<String> words = new ArrayList<>(List.of("--threads=1", "--format=csv"));
    words.addAll(
        lines.length > 1
            ? List.of("--table=stability", "--term=" + lines[1])
            : List.of("--table=coefficients"));
    words.addAll(List.of("--", "-", lines[0]));
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    int code =
        Main.run(
            words.toArray(String[]::new),
            new ByteArrayInputStream(TABLE),
            OutputStream.nullOutputStream(),
            new PrintStream(err, true, UTF_8));
    if (code > 2) {
      throw new AssertionError(err.toString(UTF_8));
    }
  }

  /**
   * Changed bytes in an archive would rarely get past its checksums, so a workbook comes unpacked:
   * each part is a zero byte, its name, a line break and its XML.
   */
  private static byte[] zipped(byte[] input) throws IOException {
    if (input.length == 0 || input[0] != 0) {
      return input;
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    List<String> names = new ArrayList<>();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      zip.setLevel(Deflater.NO_COMPRESSION);
      for (String part : new String(input, ISO_8859_1).split("\0", -1)) {
        String[] halves = part.split("\n", 2);
        if (halves.length == 2 && !names.contains(halves[0])) {
          names.add(halves[0]);
          zip.putNextEntry(new ZipEntry(halves[0]));
          zip.write(halves[1].getBytes(ISO_8859_1));
        }
      }
    }
    return bytes.toByteArray();
  }

  /** One refused column ends a reading, so the input's length chooses the columns and their use. */
  private static void read(byte[] input) {
    ReadOptions options =
        new ReadOptions(null, null, null, null, null, null, 0, ReadOptions.USUAL_MISSING);
    Set<String> wanted = input.length % 5 == 0 ? Set.of("V1") : Set.of("y", "x");
    try (DataFile file = new DataFile(new ByteArrayInputStream(input), null, options, wanted)) {
      List<Use> uses = new ArrayList<>();
      for (int j = 0; j < Math.min(MOST_COLUMNS, file.names().size()); j++) {
        file.isIncidental(j);
        if (input.length % 3 != 0 || j % 2 == 0) {
          uses.add(new Use(j, PURPOSES.get(Math.max(0, (input.length + j) % 7 - 3))));
        }
      }
      file.load(uses, 1);
      file.notices();
      file.warnings();
      uses.forEach(use -> readLastRow(file.column(use), use, file.rows()));
    } catch (InputException | IOException refused) {
      // The command line turns both into its own message.
    }
  }

  private static void readLastRow(DataColumn column, Use use, long rows) {
    if (rows > 0 && use.kind() == Use.Purpose.LABEL) {
      column.labels().of(new long[] {rows - 1});
    } else if (rows > 0) {
      double[] value = new double[1];
      column.read(rows - 1, value, 1);
      if (column.isText() && (value[0] < 0 || value[0] >= column.texts().size())) {
        throw new AssertionError("No level has the code " + value[0]);
      }
    }
  }
}
