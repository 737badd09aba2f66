package org.hatstand.internal.solver;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;

/**
 * Replaces the few columns that earlier ones nearly explain by what is left of them. Cross products
 * of the result are well conditioned, so folding them once more is as accurate as QR and much
 * quicker.
 *
 * @param combinations for each of the columns, its own and the earlier columns' multiples
 */
record Sweep(int[] columns, double[][] combinations) implements Serializable {
  static final Sweep NONE = new Sweep(new int[0], new double[0][]);

  private static final double LEAST_SHARE = 0.01;

  /** Returns none if so many columns need it that QR is as quick. */
  static Sweep of(Cholesky first) {
    int width = first.factor.length;
    int[] columns = IntStream.range(0, width).filter(j -> first.share(j) < LEAST_SHARE).toArray();
    return columns.length > 4 + width / 3
        ? NONE
        : new Sweep(
            columns,
            Arrays.stream(columns).mapToObj(j -> combination(first, j)).toArray(double[][]::new));
  }

  /** Whole multiples are taken where they do as well, since on dummies they cancel exactly. */
  private static double[] combination(Cholesky first, int j) {
    double[] best = first.residual(j);
    double[] whole = Arrays.stream(best).map(Math::rint).toArray();
    return first.squares(whole)
            <= 4 * Math.pow(first.factor[j][j], 2) + 1e-14 * first.products[j][j]
        ? whole
        : best;
  }

  /**
   * Changes a tile's columns, from the last, so that each combination is of columns as they were.
   */
  void apply(double[][] tile, int length) {
    for (int s = columns.length - 1; s >= 0; s--) {
      for (int k = 0; k < columns[s]; k++) {
        if (combinations[s][k] != 0) {
          Columns.addMultiple(combinations[s][k], tile[k], tile[columns[s]], length);
        }
      }
    }
  }

  /** Turns the factor of the changed columns into that of the columns as they were. */
  void undo(double[][] factor) {
    for (int s = 0; s < columns.length; s++) {
      for (int k = 0; k < columns[s]; k++) {
        Columns.addMultiple(-combinations[s][k], factor[k], factor[columns[s]], k + 1);
      }
    }
  }
}
