package org.hatstand.deletion;

import java.util.Optional;

/**
 * Proves leverage one without the exact method, for the common cause: a factor level with one row.
 * If that is the reference level no single column shows it, but a whole-number combination of
 * columns, the intercept less the dummies, is zero in every other row.
 */
final class LoneRows {
  /** One per factor is usual. */
  static final int MOST_COMBINATIONS = 16;

  /** Sums of products of whole numbers below this are exact in a double. */
  private static final double LARGEST = 1 << 20;

  /**
   * Below this the exact method takes milliseconds, and its fit is the same on any partitioning.
   */
  private static final double CHEAP_EXACT_WORK = 2e6;

  private LoneRows() {}

  /** If h is one, X·(Cxw) is this row's indicator. Returns Cxw if it looks like whole numbers. */
  static Optional<double[]> guess(Deletions rows, int i) {
    double p = rows.fit.rank();
    if (p * p * (rows.fit.used + 100 * p) < CHEAP_EXACT_WORK) {
      return Optional.empty();
    }
    double[] combination = new double[rows.fit.rank()];
    for (int j = 0; j < combination.length; j++) {
      double value = rows.details.direction(j, i) * Math.sqrt(rows.weight(i));
      combination[j] = Math.rint(value);
      if (!(Math.abs(value - combination[j]) < 1e-6 && Math.abs(value) < LARGEST)) {
        return Optional.empty();
      }
    }
    return Math.abs(1 - rows.hat[i]) < 1e-8 && apply(combination, rows, i) == 1
        ? Optional.of(combination)
        : Optional.empty();
  }

  /** Returns a row's value of the combination, or NaN if it cannot be computed exactly. */
  static double apply(double[] combination, Deletions rows, int i) {
    double sum = 0;
    for (int j = 0; j < combination.length; j++) {
      if (combination[j] != 0) {
        double x = rows.input(rows.fit.kept[j], i);
        sum += x == Math.rint(x) && Math.abs(x) < LARGEST ? combination[j] * x : Double.NaN;
      }
    }
    return sum;
  }

  /** Tells whether the combination is zero in all rows in use but one. */
  static boolean holds(Analysis analysis, double[] combination) {
    return analysis.sum(rows -> i -> apply(combination, rows, i) == 0 ? 0 : 1) == 1;
  }
}
