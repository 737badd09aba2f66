package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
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

  @Slow
  @Test
  void aMillionRowsAreStillExhaustive() {
    Problem data = Problem.random(1, 1_000_000, 3);
    assertTrue(
        Regression.of(data.x, data.y).withVcov("HC1").diagnose().stability().stream()
            .allMatch(Stability::exhaustive));
  }
}
