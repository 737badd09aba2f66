package org.hatstand;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.hatstand.internal.io.AtomicFile;
import org.hatstand.measures.Measure;
import org.hatstand.measures.Question;
import org.hatstand.report.ReportOptions;
import org.hatstand.rules.RuleSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ReportTest {
  @TempDir Path folder;

  @Test
  void theSummarySaysWhatRow21DoesInTheUsersUnits() throws IOException {
    String text = RulesTest.example(4).summary(ReportOptions.DEFAULT);
    assertTrue(
        text.lines()
            .findFirst()
            .orElseThrow()
            .contains("without row 21, the slope of x goes from 3.32 to 5.12"),
        text);
    assertTrue(text.contains("Row 21 is an outlier with high leverage, and is influential"), text);
    assertTrue(
        RulesTest.example(3)
            .summary(ReportOptions.DEFAULT)
            .contains("no outlier, nothing influential, 1 row with high leverage"));
  }

  @ParameterizedTest
  @EnumSource(value = Question.class, names = "FIT", mode = EnumSource.Mode.EXCLUDE)
  void aFocusLeadsWithItsRecommendedMeasureAndRanksByIt(Question question) {
    Diagnosis d = Problem.random(3, 200, 3).diagnose();
    Measure measure = question.recommended().orElseThrow();
    double[] values = measure.isPerTerm() ? d.values(measure, "x3") : d.values(measure);
    double centre = measure == Measure.CDR || measure == Measure.COVRATIO ? 1 : 0;
    int top =
        IntStream.range(0, 200)
            .boxed()
            .max(Comparator.comparingDouble(i -> Math.abs(values[i] - centre)))
            .orElseThrow();
    String text = d.summary(ReportOptions.DEFAULT.withFocus(question).withTerm("x3"));
    assertTrue(
        Pattern.compile("\n  row +" + measure.label() + ".*\n  " + (top + 1) + " ")
            .matcher(text)
            .find(),
        text);
  }

  @Slow
  @Test
  void aMillionRowsStayOnOneScreenAndUnderTwoMegabytesWithTheTopRows() throws IOException {
    Problem data = Problem.random(4, 1_000_000, 8);
    IntStream.range(0, 3000).forEach(k -> data.y[k * 300] += 9);
    Diagnosis d = data.diagnose();
    assertTrue(d.summary(ReportOptions.DEFAULT).lines().count() <= 40);
    String html = report(d);
    assertTrue(html.getBytes(UTF_8).length < 2_000_000);
    for (Measure measure :
        List.of(Measure.COOKS_DISTANCE, Measure.HAT, Measure.RSTUDENT, Measure.CDR)) {
      double[] sizes = Arrays.stream(d.values(measure)).map(measure::size).toArray();
      double fiftieth =
          Arrays.stream(sizes).sorted().skip(sizes.length - 50).findFirst().orElseThrow();
      IntStream.range(0, sizes.length)
          .filter(i -> sizes[i] >= fiftieth)
          .forEach(i -> assertTrue(html.contains("<title>Row " + (i + 1) + "</title>")));
    }
  }

  @Test
  void everyDegenerateFitStillGetsAReportWithoutBrokenCoordinates() throws IOException {
    double[] x = {1, 2, 3, 4, 5, 10};
    List<Regression> fits =
        List.of(
            Regression.of(x, new double[] {3, 5, 7, 9, 11, 21}),
            Regression.of(x, new double[] {3, 5, 9, 9, 11, 21}),
            Regression.of(x, new double[] {1, 3, 1e300, 5, 4, 12}),
            Regression.of(x, new double[6]),
            Regression.of(new double[] {0, 0, 0, 0, 0, 1}, x),
            Regression.of(new double[] {0, 0, 0, 0, 0, 1}, x).withoutIntercept(),
            Regression.of(new double[6][0], x),
            Regression.of(new double[] {1, 2, 3}, new double[] {1, 3, 2}),
            Regression.of(new double[] {1, 2}, new double[] {1, 3}),
            Regression.of(new double[1][0], new double[] {1}));
    for (Regression fit : fits) {
      String html = report(fit.diagnose());
      assertTrue(html.contains("Verdict") && html.endsWith("</html>\n"));
      assertFalse(
          Pattern.compile("=\"[^\"]*(NaN|Infinity|\\dE\\d|\\d{6})")
              .matcher(html.replaceAll("aria-label=\"[^\"]*\"", ""))
              .find(),
          html);
      fit.diagnose().flags(RuleSet.named("sahinler-bek"));
    }
  }

  @Test
  void theHeadlineDoesNotCallDataCleanThatOneRowDecides() {
    String text =
        Regression.of(new double[] {8, 8, 8, 8, 19}, new double[] {6, 5, 7, 8, 12})
            .diagnose()
            .summary(ReportOptions.DEFAULT);
    assertTrue(
        text.contains("Verdict: no outlier, 1 row that the model cannot be fitted without"), text);
  }

  @Test
  void aFailedWriteLeavesTheEarlierFileAndNoDraft() throws IOException {
    Path file = Files.writeString(folder.resolve("old.html"), "earlier");
    assertThrows(
        UncheckedIOException.class,
        () ->
            AtomicFile.write(
                file,
                out -> {
                  out.write(1);
                  throw new IOException("disk full");
                }));
    assertEquals("earlier", Files.readString(file));
    assertArrayEquals(new String[] {"old.html"}, folder.toFile().list());
  }

  private String report(Diagnosis d) throws IOException {
    d.report(folder.resolve("report.html"), ReportOptions.DEFAULT);
    return Files.readString(folder.resolve("report.html"));
  }
}
