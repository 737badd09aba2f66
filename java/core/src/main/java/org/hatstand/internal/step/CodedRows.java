package org.hatstand.internal.step;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.internal.solver.Solution;

/**
 * The second pass for tiles whose dummies are codes. Every quantity is a combination of the
 * columns, which takes one look-up for each factor, and is computed only when it is asked for.
 */
final class CodedRows {
  /** What all threads share. Each combination has a multiple for each column, and last for y. */
  record Combinations(
      double[][] whitening, double[][] directions, double[][] inverseProducts, int[] delicate) {
    static Combinations of(Solution fit) {
      int[] delicate = fit.delicate();
      int rank = fit.terms().rank(), width = fit.terms().width() + 1;
      double[][] whitening =
          IntStream.rangeClosed(0, rank).mapToObj(fit::whitening).toArray(double[][]::new);
      double[][] directions = new double[rank][width], inverseProducts = new double[width][width];
      for (int j = 0; j < rank; j++) {
        int column = fit.terms().column(j);
        for (int k = j; k < rank; k++) {
          Columns.addMultiple(fit.inverse(j, k), whitening[k], directions[j], width);
          if (Arrays.binarySearch(delicate, k) < 0) {
            Columns.addMultiple(whitening[k][column], whitening[k], inverseProducts[column], width);
          }
        }
      }
      return new Combinations(whitening, directions, inverseProducts, delicate);
    }
  }

  private final RowTile tile;
  private final Combinations of;
  private final double[] scratch;

  CodedRows(RowTile tile, Combinations combinations) {
    this.tile = tile;
    of = combinations;
    scratch = new double[tile.roots.length];
  }

  /** Sets entry j of R⁻ᵀx√w, or at j = rank the residual. */
  void whitened(int j, double[] out) {
    tile.combine(of.whitening[j], 1, out);
  }

  /** Sets √w times the shifted fitted value. */
  void fitted(double[] out) {
    double[] coefficients = of.whitening[of.whitening.length - 1].clone();
    Columns.multiple(-1, coefficients, coefficients, coefficients.length);
    coefficients[coefficients.length - 1] = 0;
    tile.combine(coefficients, 1, out);
  }

  /** Sets entry j of Cx√w. */
  void direction(int j, double[] out) {
    tile.combine(of.directions[j], 1, out);
  }

  /**
   * Sets h = w·x'Cx from the entries of C that a row meets. The few entries of R⁻ᵀx that would
   * cancel there are left out of C, and squared apart.
   */
  void hat(double[] out) {
    int size = tile.size();
    int[][] codes = tile.codes();
    double[][] inverse = of.inverseProducts;
    Arrays.fill(out, 0);
    for (int f = 0; f < codes.length; f++) {
      for (int g = 0; g <= f; g++) {
        double times = g == f ? 1 : 2;
        for (int i = 0; i < size; i++) {
          out[i] += times * inverse[codes[f][i]][codes[g][i]];
        }
      }
    }
    Columns.scale(out, tile.roots, size);
    Columns.scale(out, tile.roots, size);
    for (int k = 0; k < tile.dense().length - 1; k++) {
      double[] column = tile.columns[tile.dense()[k]];
      tile.combine(inverse[tile.dense()[k]], 2, scratch);
      for (int i = 0; i < size; i++) {
        out[i] += column[i] * scratch[i];
      }
    }
    for (int j : of.delicate) {
      whitened(j, scratch);
      for (int i = 0; i < size; i++) {
        out[i] += scratch[i] * scratch[i];
      }
    }
  }
}
