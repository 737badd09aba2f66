package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.kernel.Distributions;
import org.junit.jupiter.api.Test;

class DistributionsTest {
  private static final String GRID =
      """
      dfs <- c(1, 2, 3, 7, 30, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9)
      ps <- c(0.999, 0.9, 0.5, 0.05, 1e-3, 1e-8, 1e-20, 1e-50, 1e-100, 1e-200, 1e-300)
      """;

  @Test
  void tAgreesWithRFromOneToABillionDegreesOfFreedom() throws Exception {
    List<double[]> lines =
        LiveR.numbers(
            GRID
                + """
                for (df in dfs) for (p in ps) {
                  t <- qt(p / 2, df, lower.tail = FALSE)
                  show(c(df, t, 2 * pt(-t, df)))
                }\
                """);
    assertEquals(143, lines.size());
    for (double[] line : lines) {
      close(line[2], Distributions.twoSidedT(line[1], line[0]), line);
      close(line[1], Distributions.criticalT(line[2], line[0]), line);
    }
  }

  /** Quantiles are checked as the inverse of pf: above 4e5 df, R's qf is a χ² approximation. */
  @Test
  void fAgreesWithRWhicheverDegreesOfFreedomAreLarge() throws Exception {
    List<double[]> lines =
        LiveR.numbers(
            GRID
                + """
                for (few in c(1, 2, 11, 200, 2000)) for (many in dfs) for (p in ps) {
                  for (df in list(c(few, many), c(many, few))) {
                    f <- suppressWarnings(qf(p, df[1], df[2], lower.tail = FALSE))
                    tail <- pf(f, df[1], df[2], lower.tail = FALSE)
                    if (f < 1e290 && tail > 1e-301 && tail < 1) show(c(df, f, tail))
                  }
                }\
                """);
    assertTrue(lines.size() > 1200);
    for (double[] line : lines) {
      close(line[3], Distributions.upperF(line[2], line[0], line[1]), line);
      close(line[2], Distributions.criticalF(line[3], line[0], line[1]), line);
    }
  }

  @Test
  void chiSquaredQuantilesAgreeWithRInBothTails() throws Exception {
    List<double[]> lines =
        LiveR.numbers(
            GRID
                + "for (df in dfs) for (p in ps) show(c(df, p, qchisq(p, df), qchisq(p, df,"
                + " lower.tail = FALSE)))");
    assertEquals(143, lines.size());
    for (double[] line : lines) {
      close(line[2], Distributions.lowerChiSquaredQuantile(line[1], line[0]), line);
      close(line[3], Distributions.upperChiSquaredQuantile(line[1], line[0]), line);
    }
  }

  @Test
  void theNormalIsTheLimitOfT() throws Exception {
    for (double[] line :
        LiveR.numbers("for (z in c(0, 0.01, 1, 1.96, 5, 37)) show(c(z, 2 * pnorm(-z)))")) {
      close(line[1], Distributions.twoSidedT(line[0], Distributions.NORMAL_DF), line);
    }
    assertEquals(0, Distributions.twoSidedT(Double.NEGATIVE_INFINITY, 3));
  }

  private static void close(double expected, double actual, double[] line) {
    assertEquals(expected, actual, 1e-8 * expected + Double.MIN_NORMAL, Arrays.toString(line));
  }
}
