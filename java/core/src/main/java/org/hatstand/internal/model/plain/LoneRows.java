package org.hatstand.internal.model.plain;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.RowBlock;

/**
 * Proves leverage one without the exact method, for the common cause: a factor level with one row.
 * If that is the reference level no single column shows it, but a whole-number combination of
 * columns, the intercept less the dummies, is zero in every other row.
 */
final class LoneRows {
  /** One per factor is usual. */
  private static final int MOST_COMBINATIONS = 16;

  /** Sums of products of whole numbers below this are exact in a double. */
  private static final double LARGEST = 1 << 20;

  /**
   * Below this the exact method takes milliseconds, and its fit is the same on any partitioning.
   */
  private static final double CHEAP_EXACT_WORK = 2e6;

  private LoneRows() {}

  /** If h is one, X·(Cxw) is this row's indicator. Returns Cxw if it looks like whole numbers. */
  static Optional<double[]> guess(StepRows rows, int i) {
    double p = rows.fit.solution.terms().rank();
    if (p * p * (rows.fit.solution.used() + 100 * p) < CHEAP_EXACT_WORK) {
      return Optional.empty();
    }
    double[] combination = new double[(int) p];
    for (int j = 0; j < combination.length; j++) {
      double value = rows.direction(j, i) * Math.sqrt(rows.weight(i));
      combination[j] = Math.rint(value);
      if (!(Math.abs(value - combination[j]) < 1e-6 && Math.abs(value) < LARGEST)) {
        return Optional.empty();
      }
    }
    return Math.abs(1 - rows.hat[i]) < 1e-8 ? Optional.of(combination) : Optional.empty();
  }

  /** Returns a row's value of the combination, or NaN if it cannot be computed exactly. */
  static double apply(double[] combination, Terms terms, RowBlock block, int row) {
    double sum = 0;
    for (int j = 0; j < combination.length; j++) {
      if (combination[j] != 0) {
        double x = block.get(terms.column(j), row);
        sum += x == Math.rint(x) && Math.abs(x) < LARGEST ? combination[j] * x : Double.NaN;
      }
    }
    return sum;
  }

  /** Tells whether there are a few combinations, each zero in all rows in use but one. */
  static boolean allHold(Rows rows, Terms terms, List<double[]> combinations) {
    return combinations.size() <= MOST_COMBINATIONS
        && combinations.stream()
            .allMatch(
                one ->
                    rows.reduce(Pass.of(() -> block -> notZero(one, terms, block), Long::sum))
                        == 1);
  }

  /** Counts the rows in use in which a combination is not zero. */
  private static long notZero(double[] combination, Terms terms, RowBlock block) {
    return IntStream.range(0, block.size())
        .filter(i -> apply(combination, terms, block, i) != 0)
        .filter(i -> RowCheck.weight(block, i, terms.names()) > 0)
        .count();
  }
}
