package org.hatstand.internal.solver;

import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.rows.RowBlock;

/**
 * A cache-sized run of rows of √w·[X | y], shifted, validated and zero-padded for the kernels. One
 * thread reuses one tile.
 */
public final class RowTile {
  /** Rows at a time: 200 columns of them fit a 1 MB level-2 cache. */
  public static final int ROWS = 512;

  /** The columns of X, then y, then zeros up to a whole number of tiles. */
  public final double[][] columns;

  /** Each row's weight; NaN for a row with a missing value. */
  public final double[] weights;

  /** What each row was multiplied by. */
  public final double[] roots;

  private final Origin origin;
  private final List<String> names;
  private final Kernel kernel;
  private int length;
  private int used;
  private int missing;
  private boolean unitWeights;

  /** Makes a tile for data of {@code rows} rows. */
  RowTile(Origin origin, List<String> names, Kernel kernel, long rows) {
    this.origin = origin;
    this.names = names;
    this.kernel = kernel;
    int capacity = capacity(rows);
    columns = new double[Kernel.pad(names.size() + 1, Kernel.TILE)][capacity];
    weights = new double[capacity];
    roots = new double[capacity];
  }

  /** Returns the length of a tile's arrays for data of this many rows. */
  public static int capacity(long rows) {
    return Kernel.pad((int) Math.min(ROWS, rows), Kernel.ROW_STEP);
  }

  /** Returns the padded number of rows. */
  public int length() {
    return length;
  }

  /** Returns the number of rows that take part in the fit. */
  public int used() {
    return used;
  }

  /** Returns the number of rows with a missing value. */
  public int missing() {
    return missing;
  }

  /**
   * Loads {@code size} rows. A missing row becomes zeros; so does a row of weight zero, unless it
   * is to be predicted, in which case it is loaded with weight one.
   */
  public void load(RowBlock block, int from, int size, boolean predictZeroWeight) {
    int p = names.size();
    length = Kernel.pad(size, Kernel.ROW_STEP);
    boolean finite = true;
    for (int j = 0; j < p; j++) {
      finite &= copy(block, j, from, origin.shifts[j], columns[j], size);
    }
    finite &= loadResponse(block, from, size);
    int weightSlot = block.slot(Role.WEIGHTS);
    boolean weighted = block.array(weightSlot) != null;
    if (weighted) {
      finite &= copy(block, weightSlot, from, 0, weights, size);
    } else if (!unitWeights) {
      Arrays.fill(weights, 1);
      Arrays.fill(roots, 1);
    }
    unitWeights = finite && !weighted;
    used = size;
    missing = 0;
    if (!unitWeights) {
      weigh(block, from, size, finite, predictZeroWeight);
    }
    for (int j = 0; j <= p && size < length; j++) {
      Arrays.fill(columns[j], size, length, 0);
    }
  }

  /** Tells whether the column taken for the intercept is constant over the rows in use. */
  boolean interceptHolds(int size) {
    if (origin.intercept < 0) {
      return true;
    }
    double[] column = columns[origin.intercept];
    for (int i = 0; i < size; i++) {
      if (column[i] != origin.constant * roots[i]) {
        return false;
      }
    }
    return true;
  }

  private boolean copy(RowBlock block, int slot, int from, double shift, double[] to, int size) {
    return kernel.subtract(block.array(slot), block.start(slot) + from, shift, to, size);
  }

  private boolean loadResponse(RowBlock block, int from, int size) {
    int p = names.size();
    if (block.array(block.slot(Role.OFFSET)) == null) {
      return copy(block, p, from, origin.shifts[p], columns[p], size);
    }
    for (int i = 0; i < size; i++) {
      columns[p][i] = RowCheck.response(block, from + i);
    }
    return kernel.subtract(columns[p], 0, origin.shifts[p], columns[p], size);
  }

  private void weigh(
      RowBlock block, int from, int size, boolean finite, boolean predictZeroWeight) {
    int p = names.size();
    // Zero times NaN or Inf is NaN, so this marks the few rows that need a closer look.
    Arrays.fill(roots, 0);
    if (!finite) {
      for (int j = 0; j <= p; j++) {
        Columns.addMultiple(0, columns[j], roots, size);
      }
    }
    for (int i = 0; i < size; i++) {
      if (roots[i] != 0 || !(weights[i] >= 0 && weights[i] <= Double.MAX_VALUE)) {
        weights[i] = RowCheck.weight(block, from + i, names);
      }
      if (weights[i] > 0) {
        roots[i] = Math.sqrt(weights[i]);
        continue;
      }
      used--;
      missing += Double.isNaN(weights[i]) ? 1 : 0;
      roots[i] = predictZeroWeight && weights[i] == 0 ? 1 : 0;
      for (int j = 0; j <= p && roots[i] == 0; j++) {
        columns[j][i] = 0;
      }
    }
    for (int j = 0; j <= p; j++) {
      Columns.scale(columns[j], roots, size);
    }
  }
}
