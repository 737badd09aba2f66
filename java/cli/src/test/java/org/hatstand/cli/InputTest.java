package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The same six rows, as people save them. */
class InputTest {
  private static final String[] X = {"1000.5", "2000", "-3000.25", "4000", "5000", "10000"};
  private static final String[] Y = {"0.1", "0.3", "0.2", "0.5", "0.4", "1.2"};
  private static final String CLEAN = table("x,y", "X,Y");

  /** Repeats a template for each row: X and Y are its values and N its number. */
  private static String table(String header, String row) {
    return header
        + IntStream.range(0, 6)
            .mapToObj(
                i -> "\n" + row.replace("X", X[i]).replace("Y", Y[i]).replace("N", "" + (i + 1)))
            .collect(Collectors.joining())
        + "\n";
  }

  private static Exit read(byte[] file, String formula, String... options) {
    return Exit.on(
        file,
        formula,
        Stream.concat(
                Stream.of("--format", "csv", "--measures", "fitted,residual,dfbeta"),
                Arrays.stream(options))
            .toArray(String[]::new));
  }

  private static Exit read(String file, String formula, String... options) {
    return read(file.getBytes(UTF_8), formula, options);
  }

  /** y must come back from the fit, and x must give the least-squares line of the typed values. */
  private static void assertRead(Exit outcome) {
    double[] fitted = outcome.numbers("fitted");
    double[] residual = outcome.numbers("residual");
    var line = new org.apache.commons.math3.stat.regression.SimpleRegression();
    IntStream.range(0, 6)
        .forEach(i -> line.addData(Double.parseDouble(X[i]), Double.parseDouble(Y[i])));
    assertEquals(List.of("1", "2", "3", "4", "5", "6"), outcome.column("row"));
    for (int i = 0; i < 6; i++) {
      assertEquals(Double.parseDouble(Y[i]), fitted[i] + residual[i], 1e-14);
      assertEquals(line.predict(Double.parseDouble(X[i])), fitted[i], 1e-12);
    }
  }

  static Stream<String> forms() {
    return Stream.of(
        CLEAN,
        CLEAN.strip(),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace('\n', '\r'),
        "\ufeff" + CLEAN,
        table("x;y", "X;Y"),
        table("x\ty", "X\tY"),
        table("x|y", "X|Y"),
        table("  x   y", " X \t  Y  "),
        table("x , y", "X ,\u00a0Y "),
        table("x;y", "X;Y").replace('.', ','),
        table("x y", "X Y").replace('.', ','),
        table("x,y", "\"X\",\"Y\"").replace('.', ','),
        table("x,y", "\"X\",Y").replaceAll("(\\d)000\\b", "$1,000"),
        table("x;y", "X;Y").replace('.', ',').replace("1000,5", "1.000,5").replace("2000", "2.000"),
        table("x;y", "X;Y")
            .replace("2000", "2'000")
            .replace("4000", "4\u202f000")
            .replace("5000", "5 000"),
        CLEAN
            .replace("2000", "2e3")
            .replace("4000", "4000.")
            .replace("0.3", ".3")
            .replace("0.5\n", "+5E-1\n"),
        CLEAN.replace('-', '\u2212'),
        CLEAN.replace("-3000.25", "(3000.25)"),
        CLEAN.replace("-3000.25", "$(3000.25)"),
        CLEAN.replace("-3000.25", "\"($3,000.25)\""),
        CLEAN.replace("-3000.25", "\" $ (3,000.25)\""),
        CLEAN.replace("-3000.25", "(3000.25) \u20ac"),
        CLEAN.replace("-3000.25", "3000.25-"),
        table("x,y", "$X,Y \u20ac"),
        CLEAN.replaceAll(",0\\.(\\d)", ",$10%").replace("1.2", "120 %"),
        "Sales, first quarter\n\n" + CLEAN,
        "Sales,,\n,,\n" + table("x,y,", "X,Y,") + ",,\n,,\n",
        "sep=;\n" + table("x;y", "X;Y"),
        CLEAN.replace("\n", "\n\n"),
        "# made by hand\n" + CLEAN.replace("\n2000", "\n#7,7\n2000") + "# the end\n",
        table("# x y", "X Y"),
        table("id x y\n# y against x", "N X Y"),
        table("x,y", "X,Y,"),
        table("\"x\" \"y\"", "\"N\" X Y"),
        table("x,y", "rN,X,Y"),
        table("\"\",\"x\",\"y\"", "\"N\",X,Y"),
        table("X,Y", "X,Y"),
        table("id,x,y", "#N,X,Y"),
        table("a,a,x,y", "N,N,X,Y"),
        table("note,x,y", "\"one, \"\"two\"\"\nthree\",X,Y"),
        table("note, x, y", "5\" disk, \"X\", Y"),
        table("note x y", "\"a b\" X Y"));
  }

  @ParameterizedTest
  @MethodSource("forms")
  void anOrdinaryFileReadsLikeACleanOne(String file) {
    assertRead(read(file, "y ~ x"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "UTF-8",
        "UTF-16",
        "x-UTF-16LE-BOM",
        "UTF-16LE",
        "UTF-16BE",
        "X-UTF-32LE-BOM",
        "windows-1252"
      })
  void encodingsAreDetected(String encoding) {
    Exit outcome =
        read(
            table("Gr\u00f6\u00dfe,y", "X,Y").getBytes(Charset.forName(encoding)),
            "y ~ Gr\u00f6\u00dfe");
    assertRead(outcome);
    assertEquals(encoding.equals("windows-1252"), outcome.err().contains("--encoding"));
  }

  @Test
  void aStrayByteDoesNotRespellTheRestOfAUtf8File() {
    byte[] file = table("Gr\u00f6\u00dfe,y,note", "X,Y,a").getBytes(UTF_8);
    file[file.length - 2] = (byte) 0xe9;
    assertRead(read(file, "y ~ Gr\u00f6\u00dfe"));
  }

  @Test
  void anUnusedColumnDoesNotDecideTheDecimalMark() {
    assertEquals(
        1.125, read("items,y\n\"1,2\",1.125\n\"3,4\",1.125\n", "y ~ 1").numbers("fitted")[0]);
    read("day;y\n1.10;950\n2.10;1.200\n", "y ~ 1").isRefused("'1.200'", "--decimal");
  }

  @Test
  void guessesAboutTheLayoutAndLevelsThatLookAlikeGetANotice() {
    assertTrue(read(table("x,y", "N,X,Y"), "y ~ x").err().contains("read as row names"));
    assertTrue(read(table("# x y", "X Y"), "y ~ x").err().contains("taken from a comment"));
    Exit groups =
        Exit.on("g,y\n1.1,1\n1.10,2\n1.2,4\n1.2,8\n", "y ~ 1", "--group", "g", "--format", "csv");
    assertEquals(List.of("1.1", "1.10", "1.2"), groups.column("group"));
    assertTrue(groups.err().contains("1.1 and 1.10 are different levels"));
  }

  @Test
  void flagsSettleWhatCannotBeDetected() {
    assertRead(
        read(
            table("\u0432\u0435\u0441,y", "X,Y").getBytes(Charset.forName("KOI8-R")),
            "y ~ \u0432\u0435\u0441",
            "--encoding",
            "KOI8-R"));
    assertRead(read("x:y\n0:0\n" + table("x:y", "X:Y"), "y ~ x", "--sep", ":", "--skip", "2"));
    assertRead(read(table("2019,2020", "X,Y"), "`2020` ~ `2019`"));
    assertRead(read(table("", "X,Y"), "V2 ~ V1"));
    assertRead(read(table("a,a", "X,Y"), "a.2 ~ a.1"));
    assertRead(read(table("\"\",x,y", "N,X,Y"), "y ~ ."));
  }

  @Test
  void gzipIsUnwrappedAndADamagedOneRefused() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(CLEAN.getBytes(UTF_8));
    }
    assertRead(read(bytes.toByteArray(), "y ~ x"));
    read(Arrays.copyOf(bytes.toByteArray(), bytes.size() - 12), "y ~ x").isRefused("damaged");
  }

  @Test
  void aWorkbooksTableIsFoundByItsColumnsOrChosen() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (Workbook workbook = new Workbook(bytes, "test", null)) {
      workbook.newWorksheet("Notes").value(0, 0, "nothing here");
      Worksheet sheet = workbook.newWorksheet("Data");
      sheet.value(0, 1, "A title");
      sheet.value(2, 1, "x");
      sheet.value(2, 2, "y");
      sheet.value(2, 3, "remark");
      for (int i = 0; i < 6; i++) {
        sheet.value(3 + i, 1, Double.parseDouble(X[i]));
        sheet.value(3 + i, 2, Y[i]);
      }
      sheet.value(4, 3, "checked\ttwice");
    }
    assertRead(read(bytes.toByteArray(), "y ~ x").notes("sheet 'Data'", "skipped 'Notes'"));
    read(bytes.toByteArray(), "u ~ v").isRefused("Notes and Data", "--sheet");
    assertRead(read(bytes.toByteArray(), "y ~ x", "--sheet", "Data"));
    assertRead(read(bytes.toByteArray(), "y ~ x", "--sheet", "2"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "NA", "NaN", "N/A", "#N/A", ".", "?", "*", "NULL", "-999.0", "lost"})
  void missingValuesAreCountedAndTheirRowsKeepTheirNumbers(String mark) {
    Exit outcome = read(CLEAN.replace("2000", mark), "y ~ x", "--na", "-999", "--na", "lost");
    assertEquals(List.of("ok", "missing", "ok", "ok", "ok", "ok"), outcome.column("status"));
    assertTrue(
        outcome.err().contains("Missing in column 'x': 1")
            && outcome.err().contains("1 row left out"),
        outcome.err());
  }

  @Test
  void whatCouldBeMisreadIsRefusedWithTheLineAndTheCure() {
    read(CLEAN.replace("4000", "4ooo"), "y ~ x")
        .isRefused("Line 5 has '4ooo' in column 'x'", "--na", "factor(x)");
    read(CLEAN.replace("4000", "4d"), "y ~ x").isRefused("Line 5 has '4d'");
    read(CLEAN.replace("4000", "0x1p3"), "y ~ x").isRefused("Line 5 has '0x1p3'");
    read(CLEAN.replace("4000", "#DIV/0!"), "y ~ x").isRefused("Line 5 has '#DIV/0!'");
    read(CLEAN.replace("4000", "\"4000,5\""), "y ~ x").isRefused("Line 5", "decimal mark");
    read(CLEAN.replace("4000", "4000,5"), "y ~ x")
        .isRefused("Line 5 has 3 cells where the table has 2");
    read(CLEAN.replace("4000,", ""), "y ~ x").isRefused("Line 5 has 1 cell");
    read(CLEAN.replace("0.5\n", "50%\n"), "y ~ x").isRefused("Line 5 has '50%'", "one unit");
    read(table("x,y,note", "X,Y,a").replace("0.5,a", "0.5,\"a"), "y ~ x")
        .isRefused("Line 5 opens a quote");
    read("x;y\n1,234;1\n2,345;2\n3,456;4\n", "y ~ x").isRefused("'1,234'", "--decimal");
    read("x;y\n1.234;1\n2.345;2\n3.456;4\n", "y ~ x").isRefused("'1.234'", "--decimal");
    read("x,y\n1,5,2\n2,5,3\n4,1,4\n", "y ~ x").isRefused("Line 2 has 3 cells");
    read(table("x,y", "0N/01/2024,Y"), "y ~ x").isRefused("a date");
    read(table("x,x,y", "X,N,Y"), "y ~ x").isRefused("x.1, x.2");
    read(table("x,y", "X,a"), "y ~ x").isRefused("'y' must hold numbers");
    read("", "y ~ x").isRefused("no data");
    read("x,y\n", "y ~ x").isRefused("no data");
    read(new byte[] {(byte) 0x89, 'P', 'N', 'G', 0, 0, 0, 13, 1, 1, 1, 1}, "y ~ x")
        .isRefused("not a text file", "NUL bytes");
  }

  @Test
  void aStrayWordOnLine900000IsNamedToo() {
    StringBuilder file = new StringBuilder("x,y,note\r\n");
    for (int line = 2; line < 950_000; line++) {
      file.append(line == 900_000 ? "oops" : line % 97)
          .append(',')
          .append(line % 13)
          .append(line % 1000 == 1 ? ",\"two\r\nlines\"\r\n" : ",\r\n");
      line += line % 1000 == 1 ? 1 : 0;
    }
    read(file.toString(), "y ~ x").isRefused("Line 900000 has 'oops'");
  }

  @Test
  void anIdentifierIsRefusedAsAFactorAtOnce() {
    String file =
        IntStream.range(0, 5000)
            .mapToObj(i -> "id" + i + "," + i % 7)
            .collect(Collectors.joining("\n", "name,y\n", ""));
    read(file, "y ~ .").isRefused("more than 2000 different values", "--id");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          influence4.txt     | y ~ x                                   | 21   |          | 4.048013 | 21
          prest.csv          | prestige ~ education + income + type    | 98   | 0.834857 | 0.172504 | 2
          Auto.data          | mpg ~ horsepower + weight               | 392  | 0.706375 | 0.037298 | 327
          sale_adv.csv       | sales ~ adv                             | 100  | 0.819843 | 0.102821 | 9
          shelf_stocking.csv | `Time, y (minutes)` ~ `Cases Stocked, x` | 15  | 0.994726 | 0.311938 | 2
          diagnosis.data     | V1 ~ V2 + V3 + V4 + V5 + V6             | 120  | 0.557924 | 0.049308 |
          Concrete_Data.xlsx | CCS ~ .                                 | 1030 | 0.615465 | 0.026995 | 611
          ALASKA_PIPELINE.DAT | V1 ~ V2                                | 107  | 0.894125 | 0.246998 | 55
          ALASKA_PIPELINE.DAT | `Field Defect Size` ~ `Lab Defect Size` | 107 | 0.894125 | 0.246998 | 55
          Algerian_forest_fires_dataset_UPDATE.csv | FFMC ~ Temperature + RH + Ws + Rain | 244 | 0.650564 | 1.04308 | 92
          F-F_Research_Data_Factors.CSV | HML ~ `Mkt-RF` + SMB         | 1167 | 0.053876 | 1.30424  | 73
          """)
  void publicFilesAsTheyWereSavedNeedNoFlags(
      String name, String formula, int used, Double rSquared, BigDecimal cook, Integer row)
      throws IOException {
    String folder = System.getenv("HATSTAND_REFERENCE_DATA");
    assumeTrue(
        folder != null && !folder.isEmpty(),
        "It needs the reference data, and HATSTAND_REFERENCE_DATA is not set.");
    byte[] file = Files.readAllBytes(Path.of(folder, "as-saved", name));
    Exit statistics = Exit.on(file, formula, "--table", "statistics");
    assertEquals(used, statistics.numbers("n")[0]);
    assertTrue(rSquared == null || Math.abs(rSquared - statistics.numbers("r_squared")[0]) <= 5e-7);
    double[] distances =
        Exit.on(file, formula, "--format", "csv", "--measures", "cooks_distance")
            .numbers("cooks_distance");
    double largest = Arrays.stream(distances).filter(Double::isFinite).max().orElseThrow();
    assertEquals(cook.doubleValue(), largest, cook.ulp().doubleValue() / 2);
    assertTrue(row == null || distances[row - 1] == largest);
  }
}
