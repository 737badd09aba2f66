package org.hatstand.internal.solver;

import java.util.BitSet;

/**
 * Finds the few rows of a tile that could hold most of some column's sum of squares in all rows.
 */
final class GrossRows {
  /** Where more of a tile's rows are large, none of them stands alone. */
  private static final int MOST = 16;

  private GrossRows() {}

  /** Takes the number of rows in the whole data. */
  static BitSet of(RowTile tile, long rows) {
    BitSet gross = new BitSet();
    int size = tile.size();
    double ratio = Math.max(4096, (double) rows);
    for (int k = 0; k < tile.dense().length && size > 2 * MOST; k++) {
      double[] column = tile.columns[tile.dense()[k]];
      double squares = tile.squares(tile.dense()[k]);
      // Five values give the scale well enough to pass over nearly every tile.
      double glance = glance(column, size);
      if (squares > ratio * (glance > 0 ? glance : 1)) {
        examine(column, size, ratio, gross);
      }
    }
    return gross;
  }

  /** Returns the second largest square among five values. */
  private static double glance(double[] column, int size) {
    double largest = 0, second = 0;
    for (int k = 1; k < 10; k += 2) {
      double square = column[k * size / 10] * column[k * size / 10];
      second = square > largest ? largest : square > second ? square : second;
      largest = square > largest ? square : largest;
    }
    return second;
  }

  private static void examine(double[] column, int size, double ratio, BitSet gross) {
    double[] largest = new double[MOST + 1];
    for (int i = 0; i < size; i++) {
      double square = column[i] * column[i];
      int at = 0;
      for (; at <= MOST && square > largest[at]; at++) {
        largest[Math.max(0, at - 1)] = largest[at];
      }
      if (at > 0) {
        largest[at - 1] = square;
      }
    }
    double limit = ratio / 4 * (largest[0] > 0 ? largest[0] : 1);
    for (int i = 0; i < size; i++) {
      if (column[i] * column[i] > limit) {
        gross.set(i);
      }
    }
  }
}
