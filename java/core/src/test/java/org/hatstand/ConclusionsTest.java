package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.checks.Check;
import org.hatstand.internal.text.Words;
import org.hatstand.report.ReportOptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConclusionsTest {
  @Slow
  @ParameterizedTest
  @CsvSource({"45, 3, 300", "45, 8, 100", "500, 4, 100", "10000, 4, 30"})
  void cleanDataSeldomHasASetOfRowsOrAFault(int n, int p, int sets) {
    int together = 0;
    int faults = 0;
    for (long seed : new SplittableRandom(n + p).longs(sets).toArray()) {
      Diagnosis d = Problem.random(seed, n, p).diagnose();
      String text = d.summary(ReportOptions.DEFAULT.withMaskedOutliers(false));
      together += text.contains(" together, ") ? 1 : 0;
      faults += d.checks().stream().anyMatch(Check::found) ? 1 : 0;
    }
    assertTrue(together <= 0.05 * sets && faults <= 0.05 * sets, together + " and " + faults);
  }

  @Test
  void threeRowsThatCoverForEachOtherAreNamed() {
    Problem data = Problem.random(2, 200, 2);
    for (int i = 0; i < 3; i++) {
      data.x[i][1] = 6 + i / 10.0;
      data.y[i] = 4.5;
    }
    String first =
        data.diagnose()
            .summary(ReportOptions.DEFAULT.withMaskedOutliers(false))
            .lines()
            .findFirst()
            .orElseThrow();
    double slope = new Oracle(data.select(IntStream.range(3, 200).toArray()), 40).coefficient(1);
    assertTrue(
        first.contains("rows 1, 2 and 3 together")
            && first.contains(" to " + Words.significant(slope, 3)),
        first);
  }

  @Test
  void aSlightFaultInVeryManyRowsIsSignificantButNotFound() {
    Problem data = Problem.random(1, 200_000, 2);
    Arrays.setAll(data.y, i -> data.y[i] + 0.03 * Math.pow(data.x[i][1], 2));
    Check curve = check(data, "curvature");
    assertTrue(curve.pValue() < 1e-20 && !curve.found(), curve.toString());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "non_constant_variance",
        "curved_predictor",
        "skewness",
        "heavy_tails",
        "collinearity",
        "binary_response",
        "count_response",
        "piled_response"
      })
  void eachFaultIsFound(String name) {
    Problem data = Problem.random(3, 1000, 3);
    for (int i = 0; i < data.n(); i++) {
      double x = data.x[i][1];
      double e = data.y[i] - 1 - x - data.x[i][2];
      data.y[i] =
          switch (name) {
            case "non_constant_variance" -> x + e * Math.exp(x / 3);
            case "curved_predictor" -> 5 * x + Math.pow(data.x[i][2], 2) + e;
            case "skewness" -> x + Math.exp(e);
            case "heavy_tails" -> x + e * Math.abs(e);
            case "binary_response" -> x > e ? 1 : 0;
            case "count_response" -> Math.floor(Math.exp(e));
            case "piled_response" -> Math.max(0, x + e);
            default -> data.y[i];
          };
      data.x[i][2] = name.equals("collinearity") ? x + data.x[i][2] / 10 : data.x[i][2];
    }
    assertTrue(check(data, name).found());
  }

  @Test
  void dummiesThatCameWithoutAFormulaAreStillNoTermsOfInterest() {
    Problem data = Problem.random(1, 240, 13);
    for (int i = 0; i < data.n(); i++) {
      for (int j = 2; j < 13; j++) {
        data.x[i][j] = i % 12 == j - 1 ? 1 : 0;
      }
    }
    assertEquals(
        List.of("x2"),
        data.diagnose().stability().stream().map(line -> line.with().term()).toList());
  }

  @Test
  void labelsThatStartAlikeStayApartWhenShortened() {
    List<String> labels =
        Stream.of("north", "south", "south, upper floor of the annex")
            .map(end -> "Regional hospital, ward " + end)
            .toList();
    List<String> shortened = Words.shortenApart(labels, 18);
    assertEquals(3, Set.copyOf(shortened).size(), shortened.toString());
    assertTrue(shortened.stream().allMatch(label -> label.length() <= 18));
  }

  private static Check check(Problem data, String name) {
    return data.diagnose().checks().stream()
        .filter(check -> check.name().equals(name))
        .findFirst()
        .orElseThrow();
  }
}
