package org.hatstand.cli;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Nothing is said to hold, or to be absent, unless it was computed. The numbers are R's. */
class ReassuranceTest {
  private static final String[] ALL_CLEAR = {
    "onclusion holds", "onclusions hold", "changes a test", "nothing influential", "No coefficient"
  };

  private static final String LINE = "y,x\n1,1\n2,2\n3,3\n4,4\n5,5\n6,6\n7,7\n8,8\n";

  @TempDir Path folder;

  private static String[] flags(String options) {
    return options.split(" ", -1);
  }

  private static void assertRange(Exit table, int line, double least, double most) {
    assertEquals(least, table.numbers("estimate_min")[line], 1e-7);
    assertEquals(most, table.numbers("estimate_max")[line], 1e-7);
  }

  @Test
  void aTermWithoutAJackknifeErrorIsUntested() {
    String formula = "y ~ x + treat | firm + year", options = "--cluster firm --vcov CR3";
    Exit.onFault("panel", formula, flags(options))
        .says(
            "treat has no test, because CR3 needs",
            "The conclusion on x holds without any one firm or row")
        .says("runs from 0.0644 to 0.258", "treat cannot be estimated without firm f00.")
        .neverSays(ALL_CLEAR);
    Exit table = Exit.onFault("panel", formula, flags(options + " --table stability"));
    assertEquals(List.of("none", "untested"), table.column("changes"));
    assertRange(table, 1, -0.4400858499, 1.7677625853);
  }

  @Test
  void aNegativeVarianceTestsNothingInAnySection() throws IOException {
    Path report = folder.resolve("report.html");
    Exit.onFault(
            "negvar",
            "y ~ x",
            flags("--cluster g,h --group g --without 1 --fragility x --report " + report))
        .says("x has no test, because the two-way variance is negative.")
        .says("without one g", "-0.143 to 0.098")
        .says("no test of (Intercept) and x with all rows, because the two-way variance is")
        .says("It has no test to overturn, because the two-way variance is negative.")
        .neverSays(ALL_CLEAR)
        .neverSays("nothing is left", "changes its significance");
    String page = Files.readString(report);
    assertTrue(page.contains("x has no test, because") && page.contains("untested"));
    List.of(ALL_CLEAR).forEach(phrase -> assertFalse(page.contains(phrase), phrase));
  }

  /** Only the fit without g = 1 has a positive variance. */
  @Test
  void theRangeOfPIsThatOfTheRefitsThatHaveOne() {
    Exit table =
        Exit.onFault("negvar", "y ~ x", flags("--cluster g,h --group g --table stability"));
    assertEquals(List.of("untested"), table.column("changes"));
    assertRange(table, 0, -0.14285714286, 0.097995545657);
    assertArrayEquals(new double[] {0.80420567234}, table.numbers("p_min"), 1e-9);
    assertArrayEquals(new double[] {0.80420567234}, table.numbers("p_max"), 1e-9);
  }

  @Test
  void aSeparatedTermIsUntestedAndItsRowsAreNotJudged() {
    Exit.onFault("panel", "cnt ~ x + d", flags("--family poisson --cluster firm"))
        .says("d has no test, because the data separate.")
        .says("10 rows cannot be judged, because of separation.")
        .neverSays(ALL_CLEAR);
    Exit table = Exit.onFault("panel", "cnt ~ x + d", flags("--family poisson --table stability"));
    assertEquals("untested", table.column("changes").get(1));
    assertRange(table, 0, 0.10089133731, 0.20538508432);
  }

  @Test
  void aRefitOnABoundaryDoesNotCountAsHolding() {
    String options = "--family binomial --link log";
    Exit.onFault("logbin_hard", "y ~ x", flags(options + " --without 21"))
        .says("x has no test without row 21, because then the fit is on a boundary.")
        .says("Its estimate goes from 0.322 to 0.385.")
        .says("without these rows, because then the fit is on a boundary.")
        .neverSays(ALL_CLEAR)
        .neverSays("cannot be estimated");
    Exit table = Exit.onFault("logbin_hard", "y ~ x", flags(options + " --table stability"));
    assertEquals(List.of("untested"), table.column("changes"));
    assertEquals(0.3852102851, table.numbers("estimate_max")[0], 1e-7);
  }

  /** The line goes through 0 at x = 0, so the slope is Σy/Σx = 22/15. */
  @Test
  void aFitOnABoundaryJudgesNoRow() {
    Exit.on(
            "y,x\n0,0\n0,1\n0,1\n1,2\n5,3\n9,4\n7,4\n",
            "y ~ x",
            flags("--family poisson --link identity"))
        .says("x has no test, because the fit is on a boundary.", "1.46667")
        .says("Verdict: the rows cannot be judged, because the fit is on a boundary.")
        .neverSays(ALL_CLEAR)
        .neverSays("no outlier", "usual");
  }

  @ParameterizedTest
  @ValueSource(strings = {"treat", "factor(treat)"})
  void aTreatmentOfOneClusterRestsOnItAmongDummiesToo(String term) {
    String formula = "y ~ x + " + term + " + firm + factor(year)";
    String options = "--cluster firm --alpha 1e-9 --term " + term;
    Exit.onFault("panel", formula, flags(options))
        .says("cannot be estimated without firm f00.", "0.525 to 0.739")
        .neverSays("No single firm", "any one firm", "nothing influential");
    Exit table = Exit.onFault("panel", formula, flags(options + " --group firm --table stability"));
    assertEquals(List.of("untested"), table.column("changes"));
    assertRange(table, 0, 0.52517212649, 0.73896289695);
  }

  @Test
  void aPerfectFitIsNoEvidenceOfAnything() {
    Exit.on(LINE, "y ~ x", flags("--masked --without 2"))
        .says("x has no test, because the fit is perfect.", "1 to 1", "not judged")
        .says("outliers and influence cannot be judged, because the fit is perfect.")
        .says("No row can be tested against a robust fit")
        .neverSays(ALL_CLEAR)
        .neverSays("no outlier", "usual", "every row agrees");
  }

  /** The last row is 1 above the line, which adds 3.5/42 to the slope. */
  @Test
  void aDeletionThatLeavesAPerfectFitLeavesNoTest() {
    Exit.on(LINE.replace("8,8", "9,8"), "y ~ x")
        .says("x has no test without row 8, because then the fit is perfect.")
        .says("Its estimate goes from 1.08 to 1.")
        .neverSays(ALL_CLEAR);
  }

  @Test
  void threeRowsAreTooFewForAnOutlierOrATestWithoutOne() {
    Exit.on("y,x\n1,1\n2,2\n7,3\n", "y ~ x")
        .says("x has no test without row 1, because then nothing is left to estimate the error")
        .says("Its test also rests on 2 other rows.", "1 to 5")
        .says("Outliers cannot be judged, because there are too few rows.")
        .neverSays(ALL_CLEAR);
  }

  /** Row 21 has an rstudent of 6.69. */
  @Test
  void rulesThatSeekNoOutlierDoNotDenyOne() {
    Exit.run(new byte[0], "../../conformance/data/influence2.txt", "y ~ x", "--rules", "r")
        .says("Outliers cannot be judged, because the rule set 'r' has no rule for that.", "6.690")
        .neverSays("no outlier");
  }

  @Test
  void aCheckWithoutAStatisticIsNotTested() throws IOException {
    String data = "y,x\n1,0\n3,0\n2,0\n5,0\n4,0\n6,1\n9,1\n7,1\n8,1\n11,1\n10,1\n";
    Path report = folder.resolve("report.html");
    Exit.on(data, "y ~ x", "--report", report.toString()).says("5.5");
    assertTrue(Double.isNaN(Exit.on(data, "y ~ x", "--table", "checks").numbers("statistic")[1]));
    assertTrue(
        Files.readString(report)
            .matches("(?s).*>a curve in the fitted values<[^\n]*>not tested<.*"));
  }

  @Test
  void aFactorThatWasTakenForAControlIsNamed() {
    String formula = "y ~ x + firm + factor(year)",
        passedOver = "Not tested: 11 coefficients of firm.";
    Exit.onFault("panel", formula).says(passedOver);
    Exit.onFault("panel", formula, flags("--term firm")).neverSays("Not tested");
    Exit table = Exit.onFault("panel", formula, flags("--group firm --table stability"));
    assertFalse(table.column("term").contains("firmf01"));
    assertEquals(0.0457682, table.numbers("estimate_min")[0], 1e-7);
  }

  @Test
  void aOneWayJackknifeBesideTwoWayErrorsIsCalledThat() {
    String warning = Exit.onFault("panel", "y ~ x", flags("--cluster firm,year")).err();
    assertTrue(
        warning.contains(
            "x is 0.0597 (p = 0.0012), against 0.159 (p = 0.037) by CR3 on year alone."),
        warning);
  }
}
