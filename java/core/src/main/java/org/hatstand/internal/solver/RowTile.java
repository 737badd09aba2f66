package org.hatstand.internal.solver;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.rows.Dummies;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.rows.RowBlock;

/**
 * A cache-sized run of rows of √w·[X | y], shifted, validated and zero-padded for the kernels. A
 * factor's dummies stay as codes until {@link #writeOut} is called. One thread reuses one tile.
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
  private final double[] squares;
  private int[] dense = {};
  private int[][] codes = {};
  private List<Dummies> factors = List.of();
  private int size, length, used, missing;
  private boolean unitWeights, writtenOut;

  /** Makes a tile for data of {@code rows} rows. */
  RowTile(Origin origin, List<String> names, Kernel kernel, long rows) {
    this.origin = origin;
    this.names = names;
    this.kernel = kernel;
    int capacity = capacity(rows);
    columns = new double[Kernel.pad(names.size() + 1, Kernel.TILE)][capacity];
    weights = new double[capacity];
    roots = new double[capacity];
    squares = new double[names.size() + 1];
  }

  /** Returns the length of a tile's arrays for data of this many rows. */
  public static int capacity(long rows) {
    return Kernel.pad((int) Math.min(ROWS, rows), Kernel.ROW_STEP);
  }

  public int size() {
    return size;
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

  /** Returns the columns that are not coded, with y last. Callers must not change them. */
  public int[] dense() {
    return dense;
  }

  /**
   * Returns, for each coded factor, the column in which each row has its root, or y's if it has
   * none.
   */
  public int[][] codes() {
    return codes;
  }

  /**
   * Loads {@code count} rows. A missing row becomes zeros; so does a row of weight zero, unless it
   * is to be predicted, in which case it is loaded with weight one.
   */
  public void load(RowBlock block, int from, int count, boolean predictZeroWeight) {
    int p = names.size();
    size = count;
    length = Kernel.pad(size, Kernel.ROW_STEP);
    boolean complete = loadCodes(block, from);
    double sum = 0;
    for (int j : dense) {
      squares[j] =
          j < p || block.array(block.slot(Role.OFFSET)) == null
              ? copy(block, j, from, origin.shifts()[j], columns[j])
              : loadLessOffset(block, from);
      sum += squares[j];
    }
    int weightSlot = block.slot(Role.WEIGHTS);
    boolean weighted = block.array(weightSlot) != null;
    if (weighted) {
      sum += copy(block, weightSlot, from, 0, weights);
    } else if (!unitWeights) {
      Arrays.fill(weights, 1);
      Arrays.fill(roots, 1);
    }
    boolean finite = complete && Double.isFinite(sum);
    unitWeights = finite && !weighted;
    used = size;
    missing = 0;
    if (!unitWeights) {
      weigh(block, from, finite, predictZeroWeight);
    }
    for (int k = 0; k < dense.length && size < length; k++) {
      Arrays.fill(columns[dense[k]], size, length, 0);
    }
  }

  /** Returns false if a level is missing. */
  private boolean loadCodes(RowBlock block, int from) {
    int p = names.size();
    factors = origin.keepsDummies() ? block.dummies() : List.of();
    if (dense.length == 0 || codes.length != factors.size()) {
      dense =
          IntStream.rangeClosed(0, p).filter(j -> factors.isEmpty() || !block.isDummy(j)).toArray();
      codes = new int[factors.size()][weights.length];
    }
    writtenOut = false;
    int least = 0;
    for (int f = 0; f < codes.length; f++) {
      int[] levels = factors.get(f).levels();
      int start = factors.get(f).start() + from, first = factors.get(f).first();
      for (int i = 0; i < size; i++) {
        least = Math.min(least, levels[start + i]);
        codes[f][i] = levels[start + i] < 0 ? p : first + levels[start + i];
      }
    }
    return least > Dummies.MISSING;
  }

  /** Fills in the coded columns too. */
  public void writeOut() {
    for (int f = 0; f < codes.length && !writtenOut; f++) {
      for (int j = 0; j < factors.get(f).count(); j++) {
        Arrays.fill(columns[factors.get(f).first() + j], 0);
      }
      for (int i = 0; i < size; i++) {
        if (codes[f][i] < names.size()) {
          columns[codes[f][i]][i] = roots[i];
        }
      }
    }
    writtenOut = true;
  }

  /** Returns the number of columns in X. */
  int width() {
    return names.size();
  }

  /** Sets a combination of the columns and last of y, with the coded ones' multiples scaled. */
  public void combine(double[] multiples, double timesCoded, double[] out) {
    Arrays.fill(out, 0);
    if (codes.length > 0) {
      // A row without a level has y's column as its code, and must add nothing for it.
      double[] table =
          multiples[width()] == 0
              ? multiples
              : Arrays.copyOf(Arrays.copyOf(multiples, width()), width() + 1);
      for (int[] factor : codes) {
        for (int i = 0; i < size; i++) {
          out[i] += table[factor[i]];
        }
      }
      for (int i = 0; i < size; i++) {
        out[i] *= timesCoded * roots[i];
      }
    }
    for (int j : dense) {
      if (multiples[j] != 0) {
        Columns.addMultiple(multiples[j], columns[j], out, size);
      }
    }
  }

  /** Gives a column other values, after which no code stands for it. */
  void replace(int column, double[] values) {
    System.arraycopy(values, 0, columns[column], 0, length);
    for (int[] factor : codes) {
      for (int i = 0; i < size; i++) {
        factor[i] = factor[i] == column ? width() : factor[i];
      }
    }
  }

  /** Returns the sum of the squares of a column that is not coded. */
  double squares(int column) {
    return unitWeights ? squares[column] : kernel.dot(columns[column], columns[column], length);
  }

  /** Turns a row into zeros. */
  void drop(int row) {
    unitWeights = false;
    roots[row] = 0;
    for (double[] column : columns) {
      column[row] = 0;
    }
  }

  /** Tells whether the column taken for the intercept is constant over the rows in use. */
  boolean interceptHolds() {
    if (origin.intercept() < 0) {
      return true;
    }
    double[] column = columns[origin.intercept()];
    for (int i = 0; i < size; i++) {
      if (column[i] != origin.constant() * roots[i]) {
        return false;
      }
    }
    return true;
  }

  private double copy(RowBlock block, int slot, int from, double shift, double[] to) {
    return kernel.subtract(block.array(slot), block.start(slot) + from, shift, to, size);
  }

  private double loadLessOffset(RowBlock block, int from) {
    int p = names.size();
    for (int i = 0; i < size; i++) {
      columns[p][i] = RowCheck.response(block, from + i);
    }
    return kernel.subtract(columns[p], 0, origin.shifts()[p], columns[p], size);
  }

  private void weigh(RowBlock block, int from, boolean finite, boolean predictZeroWeight) {
    Arrays.fill(roots, 0);
    if (!finite) {
      markDoubtful(from);
    }
    boolean plain = finite;
    for (int i = 0; i < size && plain; i++) {
      plain = weights[i] > 0;
    }
    if (plain) {
      for (int i = 0; i < size; i++) {
        roots[i] = Math.sqrt(weights[i]);
      }
    } else {
      weighEach(block, from, predictZeroWeight);
    }
    for (int j : dense) {
      Columns.scale(columns[j], roots, size);
    }
  }

  /** Zero times NaN or Inf is NaN, so this marks the few rows that need a closer look. */
  private void markDoubtful(int from) {
    for (int j : dense) {
      if (!Double.isFinite(squares[j])) {
        Columns.addMultiple(0, columns[j], roots, size);
      }
    }
    for (Dummies factor : factors) {
      for (int i = 0; i < size; i++) {
        roots[i] =
            factor.levels()[factor.start() + from + i] == Dummies.MISSING ? Double.NaN : roots[i];
      }
    }
  }

  private void weighEach(RowBlock block, int from, boolean predictZeroWeight) {
    for (int i = 0; i < size; i++) {
      if (roots[i] != 0 || !(weights[i] >= 0 && weights[i] <= Double.MAX_VALUE)) {
        weights[i] = RowCheck.weight(block, from + i, names);
      }
      if (weights[i] > 0) {
        roots[i] = weights[i] == 1 ? 1 : Math.sqrt(weights[i]);
        continue;
      }
      used--;
      missing += Double.isNaN(weights[i]) ? 1 : 0;
      roots[i] = predictZeroWeight && weights[i] == 0 ? 1 : 0;
      for (int k = 0; k < dense.length && roots[i] == 0; k++) {
        columns[dense[k]][i] = 0;
      }
      if (roots[i] != 0 && origin.intercept() >= 0) {
        reshift(i, block.get(origin.intercept(), from + i) / origin.constant() - 1);
      }
    }
  }

  /**
   * A shift stands for a multiple of the constant column, which need not be constant outside the
   * fit.
   */
  private void reshift(int row, double excess) {
    for (int k = 0; k < dense.length && excess != 0; k++) {
      columns[dense[k]][row] -= excess * origin.shifts()[dense[k]];
    }
  }
}
