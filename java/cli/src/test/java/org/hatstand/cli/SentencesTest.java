package org.hatstand.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A sentence has the numbers of the tables, which are R's, and a file the format of its name. */
class SentencesTest {
  /** The last row makes z an alias of x. */
  private static final String MISSING_VALUE_CODE =
      """
      x,z,y,w
      1,1.4,0.3,1.2
      2,1.7,-0.9,0.5
      3,3.5,1.4,0.1
      4,3.6,-1.1,1.7
      5,5.2,0.7,1.3
      6,6.4,1.2,0.9
      7,6.5,-1.5,0.4
      8,8.3,0.8,1.6
      9,8.6,-0.7,0.8
      10,10.5,1.9,1.1
      11,10.8,-0.6,1.5
      12,12.1,0.5,0.3
      999999999,999999999,5,0.4
      """;

  @TempDir Path folder;

  /** With z still left out, lm gives -0.0942. */
  @Test
  void aRowsEffectIsThatOfARefitInWhichAColumnComesBack() {
    Exit.on(MISSING_VALUE_CODE, "y ~ x + z + w", "--term", "w")
        .says("without it the coefficient of w goes from -0.0852 to -0.0946.");
  }

  /** The count of 90 is set aside to see whether the fault lingers. */
  @Test
  void theOverdispersionThatIsToldIsThatOfTheTable() {
    int[] counts = {0, 9, 1, 14, 2, 0, 17, 3, 21, 1, 11, 0, 2, 1, 16, 19, 0, 4, 90, 25};
    String data =
        IntStream.range(0, counts.length)
            .mapToObj(i -> counts[i] + "," + (i % 10 + 1))
            .collect(Collectors.joining("\n", "y,x\n", "\n"));
    Exit table = Exit.on(data, "y ~ x", "--family", "poisson", "--table", "checks");
    assertEquals(19.711155365, table.numbers("statistic")[0], 1e-6);
    Exit.on(data, "y ~ x", "--family", "poisson").says("they vary 19.7 times as much");
  }

  /** The errors are skewed to the left, and the last row alone turns that round. */
  @Test
  void adviceThatTheTableWouldContradictNamesTheRowsSetAside() {
    String data =
        IntStream.range(0, 200)
            .mapToObj(i -> (i == 199 ? 100 : Math.log((i * 37 % 199 + 0.5) / 199)) + "," + i % 7)
            .collect(Collectors.joining("\n", "y,x\n", "\n"));
    Exit table = Exit.on(data, "y ~ x", "--table", "checks");
    assertEquals(
        13.634016621, table.numbers("statistic")[table.column("check").indexOf("skewness")], 1e-8);
    table.says("Without row 200, the residuals are skewed to the left");
  }

  @Test
  void separatedRowsAddNothingToTheDispersion() {
    Exit table = Exit.onFault("panel", "cnt ~ x + d", "--family", "poisson", "--table", "checks");
    assertEquals(0.6249563996, table.numbers("statistic")[0], 1e-7);
  }

  @ParameterizedTest
  @ValueSource(strings = {"x.docx", "x.tex", "x.PDF", "x.md", "x.csv"})
  void aReportIsNotWrittenUnderTheNameOfAnotherFormat(String name) {
    Path file = folder.resolve(name);
    Exit.onFault("panel", "y ~ x", "--report", file.toString()).isRefused("a report is HTML");
    assertFalse(Files.exists(file));
  }

  @ParameterizedTest
  @ValueSource(strings = {"x.html", "x.htm", "x", "model.v2"})
  void aReportMayHaveAnyOtherName(String name) {
    Path file = folder.resolve(name);
    assertEquals(0, Exit.onFault("panel", "y ~ x", "--report", file.toString()).code());
    assertTrue(Files.exists(file));
  }

  @Test
  void aWholeNumberNamesItsClusterWithoutADecimal() {
    String data =
        "y,t,id\n1,0,7.0\n3,0,7.0\n2,0,8.0\n6,0,8.0\n4,0,410565.0\n9,1,410565.0\n7,1,410565.0\n";
    // Without cluster 8 the controls' mean is 8/3, and without cluster 7 it is 4.
    Exit.on(data, "y ~ t", "--cluster", "id")
        .says(
            "t cannot be estimated without id 410565. A clustered test that rests on one cluster is"
                + " not valid.\n")
        .says("goes from 4.8 to 5.33.", "goes from 4.8 to 4.\n");
  }

  /** One cluster of 200 has nearly all of the spread in x, which calls for a warning. */
  @Test
  void aPValueBeyondTheRangeOfDoublesHasOneSign() {
    String data =
        IntStream.range(0, 800)
            .mapToObj(
                i -> {
                  int x = i % 4 * (i < 4 ? 1000 : 1);
                  return (x + (i % 3 - 1) * 0.01) + "," + x + "," + i / 4;
                })
            .collect(Collectors.joining("\n", "y,x,g\n", "\n"));
    Exit fit = Exit.on(data, "y ~ x", "--cluster", "g", "--table", "coefficients");
    assertEquals(1, fit.numbers("estimate")[1], 1e-5);
    assertTrue(fit.err().contains("(p < 1e-300)") && !fit.err().contains("= <"), fit.err());
  }
}
