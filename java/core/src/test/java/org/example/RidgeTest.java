package org.example;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.QRDecomposition;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.hatstand.Flat;
import org.hatstand.FlatAnswer;
import org.hatstand.internal.specification.Models;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A real model from another package, through the flat API and against literal refits. */
class RidgeTest {
  private static final double PENALTY = 4;
  private static final int P = 3, CLUSTERS = 10;

  static {
    Models.REGISTRY.add("ridge", request -> new Ridge(request.number("penalty", 0)));
  }

  /**
   * Weighted rows in clusters, of which row 4 is missing. The last one alone gives x2 its effect.
   */
  private record Sample(double[][] x, double[] y, double[] weights, double[] cluster) {
    static Sample of(int n) {
      Random random = new Random(3);
      Sample data =
          new Sample(
              new double[n][], new double[n], random.doubles(n, 0.5, 2).toArray(), new double[n]);
      for (int i = 0; i < n; i++) {
        data.x[i] =
            new double[] {
              1, random.nextGaussian(), i == n - 1 ? Math.sqrt(n) : random.nextGaussian()
            };
        data.y[i] = 1 + 2 * data.x[i][1] + (i == n - 1 ? 9 : random.nextGaussian());
        data.cluster[i] = i % CLUSTERS;
      }
      data.y[4] = Double.NaN;
      return data;
    }

    FlatAnswer ask(String settings, double... without) {
      Map<String, double[]> arrays = new LinkedHashMap<>(Map.of("y", y, "weights", weights));
      arrays.put(
          "x",
          IntStream.range(0, 2 * y.length)
              .mapToDouble(k -> x[k % y.length][1 + k / y.length])
              .toArray());
      if (settings.contains("vcov CR")) {
        arrays.put("cluster_1", cluster);
      }
      if (settings.contains("group")) {
        arrays.put("groups", cluster);
      }
      if (without.length > 0) {
        arrays.put("without", without);
      }
      return Flat.ask(
          ("model ridge penalty 4 add_intercept (Intercept) " + settings.replace(" groups", ""))
              .split(" ", -1),
          arrays.keySet().toArray(String[]::new),
          arrays.values().toArray(double[][]::new));
    }

    /** Ridge is least squares with a row of √λ for each coefficient. */
    ByHand without(String vcov, IntPredicate gone) {
      int[] rows =
          IntStream.range(0, y.length).filter(i -> !gone.test(i) && !Double.isNaN(y[i])).toArray();
      int n = rows.length;
      RealMatrix design = MatrixUtils.createRealMatrix(n + P, P);
      RealVector response = MatrixUtils.createRealVector(new double[n + P]);
      for (int k = 0; k < n; k++) {
        double root = Math.sqrt(weights[rows[k]]);
        design.setRow(k, Arrays.stream(x[rows[k]]).map(value -> root * value).toArray());
        response.setEntry(k, root * y[rows[k]]);
      }
      IntStream.range(0, P).forEach(j -> design.setEntry(n + j, j, Math.sqrt(PENALTY)));
      RealVector beta = new QRDecomposition(design).getSolver().solve(response);
      RealVector e = response.subtract(design.operate(beta)).getSubVector(0, n);
      RealMatrix bread = MatrixUtils.inverse(design.transpose().multiply(design));
      RealMatrix scores = MatrixUtils.createRealMatrix(vcov.equals("CR1") ? CLUSTERS : n, P);
      for (int k = 0; k < n; k++) {
        int unit = vcov.equals("CR1") ? (int) cluster[rows[k]] : k;
        double size = vcov.equals("classical") ? e.getNorm() / Math.sqrt(n - P) : e.getEntry(k);
        scores.setRowVector(
            unit, scores.getRowVector(unit).add(design.getRowVector(k).mapMultiply(size)));
      }
      double g = (double) Arrays.stream(rows).mapToDouble(i -> cluster[i]).distinct().count();
      double factor =
          vcov.equals("CR1")
              ? g / (g - 1) * (n - 1) / (n - P)
              : vcov.equals("HC1") ? (double) n / (n - P) : 1;
      RealMatrix influence = scores.multiply(bread);
      return new ByHand(
          beta.toArray(),
          influence.transpose().multiply(influence).scalarMultiply(factor),
          vcov.equals("CR1") ? g - 1 : n - P);
    }
  }

  private record ByHand(double[] beta, RealMatrix covariance, double df) {
    double error(int j) {
      return Math.sqrt(covariance.getEntry(j, j));
    }

    double p(int j) {
      return 2 * new TDistribution(null, df).cumulativeProbability(-Math.abs(beta[j]) / error(j));
    }
  }

  private static final Sample DATA = Sample.of(40);

  private static void assertClose(double expected, double actual) {
    assertEquals(expected, actual, 1e-9 * Math.abs(expected));
  }

  @ParameterizedTest
  @ValueSource(strings = {"classical", "HC1", "CR1"})
  void theFitAndTheFitWithoutRowsAreLiteralOnes(String vcov) {
    FlatAnswer answer = DATA.ask("vcov " + vcov + " query without", 7, 39);
    Map<String, ByHand> fits =
        Map.of(
            "",
            DATA.without(vcov, i -> false),
            "_without",
            DATA.without(vcov, i -> i == 7 || i == 39));
    fits.forEach(
        (suffix, fit) -> {
          for (int j = 0; j < P; j++) {
            assertClose(fit.beta[j], answer.numbers("without", "estimate" + suffix)[j]);
            assertClose(fit.error(j), answer.numbers("without", "std_error" + suffix)[j]);
            assertClose(fit.p(j), answer.numbers("without", "p_value" + suffix)[j]);
          }
        });
    assertFalse(List.of(answer.columns("without")).contains("separation"));
    assertEquals(Double.NaN, answer.numbers("without_test", "p_value")[0]);
  }

  @Test
  void eachGroupIsALiteralRefitAndTheirSpreadIsCR3() {
    FlatAnswer answer = DATA.ask("vcov CR3 query by_group query model");
    ByHand full = DATA.without("classical", i -> false);
    double[] slopes = new double[CLUSTERS];
    for (int g = 0; g < CLUSTERS; g++) {
      int group = g;
      ByHand rest = DATA.without("classical", i -> DATA.cluster[i] == group);
      slopes[g] = rest.beta[2];
      assertClose(slopes[g], answer.numbers("groups", "coef_deleted[x2]")[g]);
      RealVector move =
          MatrixUtils.createRealVector(full.beta).subtract(MatrixUtils.createRealVector(rest.beta));
      assertClose(
          move.dotProduct(MatrixUtils.inverse(full.covariance).operate(move)) / P,
          answer.numbers("groups", "cooks_distance")[g]);
    }
    double mean = Arrays.stream(slopes).average().orElseThrow();
    double squares = Arrays.stream(slopes).map(slope -> Math.pow(slope - mean, 2)).sum();
    assertClose(
        Math.sqrt(squares * (CLUSTERS - 1) / CLUSTERS),
        answer.numbers("coefficients", "std_error")[2]);
  }

  @ParameterizedTest
  @CsvSource({"classical,false", "classical,true", "HC1,false", "CR1,false", "CR1,true"})
  void stabilityIsTheRangeOfLiteralRefits(String vcov, boolean groups) {
    FlatAnswer answer = DATA.ask("vcov " + vcov + " query stability" + (groups ? " groups" : ""));
    List<ByHand> refits =
        IntStream.range(0, groups ? CLUSTERS : 40)
            .filter(unit -> groups || unit != 4)
            .mapToObj(unit -> DATA.without(vcov, i -> (groups ? DATA.cluster[i] : i) == unit))
            .toList();
    for (int line = 0; line < 2; line++) {
      int j = line + 1;
      assertClose(
          refits.stream().mapToDouble(fit -> fit.beta[j]).min().orElseThrow(),
          answer.numbers("stability", "estimate_min")[line]);
      assertClose(
          refits.stream().mapToDouble(fit -> fit.beta[j]).max().orElseThrow(),
          answer.numbers("stability", "estimate_max")[line]);
      assertClose(
          refits.stream().mapToDouble(fit -> fit.p(j)).min().orElseThrow(),
          answer.numbers("stability", "p_min")[line]);
      assertClose(
          refits.stream().mapToDouble(fit -> fit.p(j)).max().orElseThrow(),
          answer.numbers("stability", "p_max")[line]);
      assertEquals(1, answer.numbers("stability", "exhaustive")[line]);
    }
    assertFalse(List.of(answer.columns("stability")).contains("separation"));
  }

  @Test
  void theSummaryNamesTheRowThatTurnsATestAndClearsNoRowThatItCannotJudge() {
    ByHand full = DATA.without("classical", i -> false),
        rest = DATA.without("classical", i -> i == 39);
    assertTrue(full.p(2) < 0.05 && rest.p(2) > 0.05);
    String summary = String.join(" ", DATA.ask("query summary").texts("sentences", "text"));
    assertTrue(summary.startsWith("x2 is significant"), summary);
    assertTrue(
        summary.contains("but not without row 40 (" + Words.pBeside(rest.p(2), 0.05) + ")"),
        summary);
    assertTrue(
        summary.contains(
            "from "
                + Words.significant(full.beta[2], 3)
                + " to "
                + Words.significant(rest.beta[2], 3)),
        summary);
    assertTrue(summary.contains("a ridge regression"), summary);
    assertFalse(summary.contains("no outlier") || summary.contains("nothing influential"), summary);
  }

  @Test
  void theSummarySaysThatATermHoldsOnlyIfEveryRefitAgrees() {
    assertTrue(
        IntStream.range(0, 40).allMatch(row -> DATA.without("CR1", i -> i == row).p(1) < 0.05));
    assertTrue(
        IntStream.range(0, CLUSTERS)
            .allMatch(g -> DATA.without("CR1", i -> DATA.cluster[i] == g).p(1) < 0.05));
    String summary =
        String.join(" ", DATA.ask("vcov CR1 query summary term x1").texts("sentences", "text"));
    assertTrue(summary.startsWith("The conclusion holds without any one cluster or row"), summary);
  }

  @Test
  void amongTooManyRowsToRefitTheScoresFindTheOneThatMatters() {
    Sample large = Sample.of(12_000);
    FlatAnswer answer = large.ask("query stability term x2");
    assertEquals(11_999, answer.numbers("stability", "row")[0]);
    assertClose(
        large.without("classical", i -> i == 11_999).beta[2],
        answer.numbers("stability", "estimate_without")[0]);
    assertEquals(0, answer.numbers("stability", "exhaustive")[0]);
  }

  @ParameterizedTest
  @ValueSource(strings = {"classical", "HC1"})
  void amongTooManyRowsAFarRowOnTheLineIsFoundAlthoughItsScoreIsNothing(String vcov) {
    Sample large = Sample.of(12_000);
    large.y[11_999] = 1 + 2 * large.x[11_999][1];
    large.x[7000] = new double[] {1, 0, 3000};
    large.y[7000] = 31;
    ByHand rest = large.without(vcov, i -> i == 7000);
    assertTrue(large.without(vcov, i -> false).p(2) < 1e-9 && rest.p(2) > 0.05);
    FlatAnswer answer = large.ask("vcov " + vcov + " query stability term x2");
    assertArrayEquals(new String[] {"significance"}, answer.texts("stability", "changes"));
    assertClose(rest.p(2), answer.numbers("stability", "p_without")[0]);
  }

  @ParameterizedTest
  @ValueSource(ints = {40, 12_000})
  void aDummyOfOneRowIsNeverSaidToHold(int n) {
    Sample data = Sample.of(n);
    IntStream.range(0, n).forEach(i -> data.x[i][2] = i == n - 1 ? 1 : 0);
    FlatAnswer answer = data.ask("query stability term x2");
    assertArrayEquals(new String[] {"untested"}, answer.texts("stability", "changes"));
    assertEquals(0, answer.numbers("stability", "estimate_min")[0]);
  }

  @Test
  void aSettingOfAnotherModelIsNotIgnored() {
    String message =
        assertThrows(InputException.class, () -> DATA.ask("family poisson query model"))
            .getMessage();
    assertTrue(message.contains("no use for the setting 'family'"), message);
  }

  @ParameterizedTest
  @CsvSource({
    "query measures measure all, The measure",
    "query measures measure hat, hat",
    "query measures measure cooks_distance, cooks_distance",
    "vcov HC3 query model, HC3",
    "query verdict, verdict",
    "query checks, checks",
    "query outlier_test, outlier_test",
    "query likelihood, likelihood",
    "query masked_outliers, masked_outliers",
    "query plot which influence, plot",
    "query fragility fragility x1, fragility"
  })
  void whatItLacksIsRefusedByName(String settings, String name) {
    String message = assertThrows(InputException.class, () -> DATA.ask(settings)).getMessage();
    assertTrue(message.startsWith(name) && message.contains("a ridge regression"), message);
  }

  @Test
  void itTakesOneShortFile() throws IOException {
    assertTrue(Files.readAllLines(Path.of("src/test/java/org/example/Ridge.java")).size() < 150);
  }
}
