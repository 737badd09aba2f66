package org.hatstand.internal.solver;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.regression.OLSMultipleLinearRegression;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.Rows;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each method beside commons-math's regression, with which it shares no code. */
class FitterTest {
  /** More than one chunk, and too many for the exact method to take over unasked. */
  private static final int N = 9000;

  private final Random random = new Random(1);
  private final double[] ones = IntStream.range(0, N).mapToDouble(i -> 1).toArray();
  private final double[] a = normal(), b = normal(), noise = normal();
  private final double[] y =
      IntStream.range(0, N).mapToDouble(i -> 1 + 2 * a[i] - b[i] + noise[i]).toArray();
  private final double[] weights = random.doubles(N, 0.1, 10).toArray();

  @ParameterizedTest
  @EnumSource(SolverMethod.class)
  void eachMethodGivesTheWeightedFit(SolverMethod method) {
    Solution fit = fit(method, ones, a, b);
    assertEquals(method, fit.method());
    assertFits(fit, 1e-11, ones, a, b);
  }

  @ParameterizedTest
  @EnumSource(SolverMethod.class)
  void theLastOfSomeDependentColumnsIsAliased(SolverMethod method) {
    double[] sum = IntStream.range(0, N).mapToDouble(i -> 3 + 2 * a[i]).toArray();
    Solution fit = fit(method, ones, a, sum, b);
    assertArrayEquals(new int[] {0, 1, 3}, fit.terms().kept().toArray());
    assertFits(fit, 1e-11, ones, a, b);
  }

  @ParameterizedTest
  @EnumSource(SolverMethod.class)
  void collinearColumnsLoseNoMoreDigitsThanQrWould(SolverMethod method) {
    // The normal equations would be off by about 1e-6 here.
    double[] near = IntStream.range(0, N).mapToDouble(i -> a[i] + 1e-5 * b[i]).toArray();
    assertFits(fit(method, ones, a, near), 1e-8, ones, a, near);
  }

  @ParameterizedTest
  @EnumSource(SolverMethod.class)
  void aRowWithAMissingValueCountsAsNone(SolverMethod method) {
    double[] holed = a.clone();
    holed[5000] = Double.NaN;
    Solution fit = fit(method, ones, holed, b);
    assertEquals(List.of(N - 1L, 1L), List.of(fit.used(), fit.missing()));
    weights[5000] = 0;
    assertFits(fit, 1e-11, ones, a, b);
  }

  private double[] normal() {
    return IntStream.range(0, N).mapToDouble(i -> random.nextGaussian()).toArray();
  }

  private Solution fit(SolverMethod method, double[]... columns) {
    double[] x = Arrays.stream(columns).flatMapToDouble(Arrays::stream).toArray();
    Rows rows =
        new LocalRows(
            new ArrayRows(ArrayRows.defaultNames(columns.length), x, y, weights, new double[0]), 2);
    return Fitter.fit(rows, FitOptions.DEFAULT.startingFrom(method));
  }

  private void assertFits(Solution fit, double tolerance, double[]... columns) {
    double[][] x = new double[N][];
    Arrays.setAll(
        x,
        i ->
            Arrays.stream(columns)
                .mapToDouble(column -> Math.sqrt(weights[i]) * column[i])
                .toArray());
    OLSMultipleLinearRegression other = new OLSMultipleLinearRegression();
    other.setNoIntercept(true);
    other.newSampleData(
        IntStream.range(0, N).mapToDouble(i -> Math.sqrt(weights[i]) * y[i]).toArray(), x);
    double[] beta = other.estimateRegressionParameters();
    double[][] inverse = other.estimateRegressionParametersVariance();
    for (int j = 0; j < columns.length; j++) {
      assertEquals(1, fit.coefficient(j) / beta[j], tolerance);
      assertEquals(1, fit.unitError(j) / Math.sqrt(inverse[j][j]), tolerance);
    }
    assertEquals(
        1, fit.residualNorm() / Math.sqrt(other.calculateResidualSumOfSquares()), tolerance);
  }
}
