package org.hatstand.internal.solver;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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

  /** Returns none if so many columns need it that QR is as quick. */
  static Sweep of(Cholesky first) {
    int width = first.factor.length;
    int[] columns = worst(first.amplifications());
    if (columns.length > 4 + width / 3) {
      return NONE;
    }
    Stream<double[]> combinations = Arrays.stream(columns).mapToObj(j -> combination(first, j));
    return new Sweep(columns, combinations.toArray(double[][]::new));
  }

  /**
   * Returns the fewest columns without which the amplification of errors is well within its limit.
   */
  static int[] worst(double[] amplifications) {
    double left = TriangleSolver.GRAM_ERROR_LIMIT / Solution.ROUNDOFF / 4;
    BitSet columns = new BitSet();
    Stream<Integer> all = IntStream.range(0, amplifications.length).boxed();
    for (int j : all.sorted(Comparator.comparingDouble(k -> amplifications[k])).toList()) {
      left -= amplifications[j];
      columns.set(j, !(left >= 0));
    }
    return columns.stream().toArray();
  }

  /** Whole multiples are taken where they do as well, since on dummies they cancel exactly. */
  private static double[] combination(Cholesky first, int j) {
    double[] best = first.residual(j);
    double[] whole = Arrays.stream(best).map(Math::rint).toArray();
    double allowed = 4 * Math.pow(first.factor[j][j], 2) + 1e-14 * first.products[j][j];
    return first.squares(whole) <= allowed ? whole : best;
  }

  /**
   * Changes a tile's columns, from the last, so that each combination is of columns as they were.
   */
  void apply(RowTile tile) {
    if (columns.length > 0) {
      double[] changed = new double[tile.roots.length];
      for (int s = columns.length - 1; s >= 0; s--) {
        tile.combine(Arrays.copyOf(combinations[s], tile.width() + 1), 1, changed);
        tile.replace(columns[s], changed);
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
