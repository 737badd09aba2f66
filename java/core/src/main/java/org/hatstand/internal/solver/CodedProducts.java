package org.hatstand.internal.solver;

import java.util.Arrays;
import org.hatstand.internal.kernel.Kernel;

/**
 * Adds the cross products of tiles whose dummies are codes, in time that does not grow with the
 * levels.
 */
final class CodedProducts {
  private final Kernel kernel;
  private final int[] dense;
  private final int response;
  private final double[][] columns;
  private final double[] among;

  /** For each dense column, and last for the roots, its products with the dummies. */
  private final double[][] across;

  /** Takes the columns that are not codes, with y last. */
  CodedProducts(RowTile tile, int[] dense, Kernel kernel) {
    this.kernel = kernel;
    this.dense = dense;
    response = dense[dense.length - 1];
    double[] zeros = new double[tile.roots.length];
    columns = new double[Kernel.pad(dense.length, Kernel.TILE)][];
    Arrays.setAll(columns, k -> k < dense.length ? tile.columns[dense[k]] : zeros);
    among = new double[columns.length * columns.length];
    across = new double[dense.length + 1][response + 1];
  }

  void add(RowTile tile, Folded folded) {
    kernel.addCrossProducts(columns, tile.length(), among);
    int[][] codes = tile.codes();
    double[] roots = tile.roots;
    int size = tile.size();
    for (int f = 0; f < codes.length; f++) {
      for (int k = 0; k <= dense.length; k++) {
        scatter(codes[f], roots, k < dense.length ? columns[k] : roots, across[k], size);
      }
      for (int g = 0; g < f; g++) {
        for (int i = 0; i < size; i++) {
          if (codes[f][i] < response && codes[g][i] < response) {
            folded.add(codes[f][i], codes[g][i], roots[i] * roots[i]);
          }
        }
      }
    }
  }

  private static void scatter(
      int[] codes, double[] roots, double[] values, double[] sums, int size) {
    for (int i = 0; i < size; i++) {
      sums[codes[i]] += roots[i] * values[i];
    }
  }

  /** Moves the sums into the chunk's matrix. */
  void finish(Folded folded) {
    for (int k = 0; k < dense.length; k++) {
      for (int l = k; l < dense.length; l++) {
        folded.add(dense[k], dense[l], among[k * columns.length + l]);
      }
      for (int j = 0; j < response; j++) {
        folded.add(dense[k], j, across[k][j]);
      }
    }
    for (int j = 0; j < response; j++) {
      folded.add(j, j, across[dense.length][j]);
    }
  }
}
