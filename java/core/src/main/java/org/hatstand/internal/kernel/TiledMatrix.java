package org.hatstand.internal.kernel;

import java.io.Serializable;

/** A matrix packed four columns at a time, without each tile's leading and trailing zero rows. */
public final class TiledMatrix implements Serializable {
  private static final long serialVersionUID = 1;

  final double[][] tiles;
  final int[] firstRows;

  /** The number of entries that are kept. */
  final int entries;

  /** Packs a matrix given by its columns. */
  public TiledMatrix(double[][] columns) {
    int count = Kernel.pad(columns.length, Kernel.TILE) / Kernel.TILE;
    tiles = new double[count][];
    firstRows = new int[count];
    int kept = 0;
    for (int t = 0; t < count; t++) {
      int left = t * Kernel.TILE;
      int right = Math.min(left + Kernel.TILE, columns.length);
      int first = columns[0].length - 1;
      int last = 0;
      for (int j = left; j < right; j++) {
        for (int k = 0; k < columns[j].length; k++) {
          if (columns[j][k] != 0) {
            first = Math.min(first, k);
            last = Math.max(last, k);
          }
        }
      }
      firstRows[t] = Math.min(first, last);
      tiles[t] = new double[(last - firstRows[t] + 1) * Kernel.TILE];
      kept += tiles[t].length;
      for (int j = left; j < right; j++) {
        for (int k = firstRows[t]; k <= last; k++) {
          tiles[t][(k - firstRows[t]) * Kernel.TILE + j - left] = columns[j][k];
        }
      }
    }
    entries = kept;
  }

  /** Returns the number of columns, padding included. */
  public int paddedWidth() {
    return tiles.length * Kernel.TILE;
  }
}
