package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.hatstand.measures.Coefficient;
import org.hatstand.subsets.Stability;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** At sizes where only a few rows are deleted exactly, the bounds must still find the extremes. */
class RobustErrorsTest {
  @ParameterizedTest
  @CsvSource({"HC1, false", "HC3, false", "CR1, false", "HC0, true", "CR1, true"})
  void theScreenFindsWhatARefitWithoutEveryRowFinds(String vcov, boolean absorbs) {
    int n = 1500;
    SplittableRandom random = new SplittableRandom(vcov.hashCode());
    int[] firms = random.ints(n, 0, 60).toArray();
    double[][] x = new double[n][2];
    double[] y = new double[n];
    for (int i = 0; i < n; i++) {
      x[i][0] = Math.exp(random.nextGaussian());
      x[i][1] = random.nextGaussian();
      y[i] = 0.1 * x[i][0] + Math.sin(firms[i]) + random.nextGaussian() * Math.sqrt(x[i][0]);
    }
    Regression regression = Regression.of(x, y).withVcov(vcov);
    regression = absorbs ? regression.withEffects("firm", firms) : regression;
    Regression model = vcov.startsWith("CR") ? regression.withClusters("firm", firms) : regression;
    java.util.DoubleSummaryStatistics p =
        IntStream.range(0, n)
            .mapToDouble(
                row -> {
                  double[] weights =
                      IntStream.range(0, n).mapToDouble(i -> i == row ? 0 : 1).toArray();
                  return model
                      .withWeights(weights)
                      .diagnose()
                      .model()
                      .coefficients()
                      .get(absorbs ? 0 : 1)
                      .pValue();
                })
            .summaryStatistics();
    Stability found = model.diagnose().stability("x1").get(0);
    assertTrue(found.exhaustive());
    assertEquals(p.getMin(), found.pMin(), 1e-8 * p.getMin());
    assertEquals(p.getMax(), found.pMax(), 1e-8 * p.getMax());
  }

  /** The unit is far from the others in one predictor, and may carry that one's whole effect. */
  @ParameterizedTest
  @CsvSource({"0.1, NONE", "0, SIGNIFICANCE"})
  void amongTooManyUnitsToRefitTheOneThatMattersIsFound(double slope, Stability.Change change) {
    int units = 5000, n = 8 * units;
    SplittableRandom random = new SplittableRandom(3);
    int[] unit = IntStream.range(0, n).map(i -> i / 8).toArray();
    int[] year = IntStream.range(0, n).map(i -> i % 8).toArray();
    double[][] x = new double[n][2];
    double[] y = new double[n];
    for (int i = 0; i < n; i++) {
      x[i][0] = random.nextGaussian();
      x[i][1] = random.nextGaussian();
      // Without it there is an effect of 0.03 more, which its noise hides.
      y[i] =
          (slope + 0.03) * x[i][0] + random.nextGaussian() - (unit[i] == 1234 ? 90 * x[i][0] : 0);
    }
    Regression model =
        Regression.of(x, y)
            .withEffects("unit", unit)
            .withEffects("year", year)
            .withClusters("unit", unit);
    double[] weights = IntStream.range(0, n).mapToDouble(i -> unit[i] == 1234 ? 0 : 1).toArray();
    Coefficient refit = model.withWeights(weights).diagnose().model().coefficients().get(0);
    Stability found = model.diagnose().stability(unit, "x1").get(0);
    assertFalse(found.exhaustive());
    assertEquals(change, found.changes());
    assertEquals(1234, found.deleted());
    assertEquals(refit.estimate(), found.estimateMax(), 1e-12);
    assertEquals(refit.stdError(), found.without().stdError(), 1e-12);
  }

  /**
   * Only 200 firms vary in x1. Another distorts the coefficient of x2, and so their residuals, but
   * leaves the estimate as it is. Ten more are grosser still, in x3, and have no bearing on x1.
   */
  @ParameterizedTest
  @CsvSource({"CR1, false", "CR1, true", "HC1, false", "HC1, true"})
  void aGroupThatOnlyInflatesTheErrorIsFoundBehindGrosserOnes(String vcov, boolean absorbs) {
    int n = 4 * 6000, culprit = 200;
    SplittableRandom random = new SplittableRandom(5);
    int[] firm = IntStream.range(0, n).map(i -> i / 4).toArray();
    double[][] x = new double[n][3];
    double[] y = new double[n];
    for (int i = 0; i < n; i++) {
      double side = i % 2 == 0 ? 1 : -1;
      y[i] = random.nextGaussian();
      if (firm[i] < culprit) {
        x[i][0] = side;
        x[i][1] = firm[i] % 2 == 0 ? side : -side;
        y[i] += 0.25 * side;
      } else if (firm[i] == culprit) {
        x[i][1] = 8 * side;
        y[i] += 200 * side;
      } else if (firm[i] <= culprit + 10) {
        x[i][2] = 100 * side;
        y[i] += (firm[i] % 2 == 0 ? 900 : -900) * side;
      }
    }
    Regression model = Regression.of(x, y).withVcov(vcov);
    model = vcov.equals("CR1") ? model.withClusters("firm", firm) : model;
    model = absorbs ? model.withEffects("firm", firm) : model;
    double[] weights = IntStream.range(0, n).mapToDouble(i -> firm[i] == culprit ? 0 : 1).toArray();
    Coefficient refit =
        model.withWeights(weights).diagnose().model().coefficients().get(absorbs ? 0 : 1);
    Stability found = model.diagnose().stability(firm, "x1").get(0);
    assertFalse(found.exhaustive());
    assertEquals(Stability.Change.SIGNIFICANCE, found.changes());
    assertEquals(culprit, found.deleted());
    assertEquals(refit.pValue(), found.pMin(), 1e-8 * refit.pValue());
  }

  @Slow
  @Test
  void aMillionRowsAreStillExhaustive() {
    Problem data = Problem.random(1, 1_000_000, 3);
    assertTrue(
        Regression.of(data.x, data.y).withVcov("HC1").diagnose().stability().stream()
            .allMatch(Stability::exhaustive));
  }
}
