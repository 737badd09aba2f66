package org.hatstand.internal.solver;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.rows.Pass;
import org.hatstand.rows.RowBlock;

/**
 * Folds the rows into a square matrix: their cross products, or a triangular QR factor. Without a
 * sweep the pass finds the rows to keep apart. With one, they are {@code known}.
 */
record FoldPass(
    Origin origin,
    List<String> names,
    long rows,
    SolverMethod method,
    Sweep sweep,
    List<PickedRow> known)
    implements Pass<Folded> {
  /** The most rows that stay apart while the others are folded. */
  private static final int MOST_APART = 256;

  private int width() {
    return Kernel.pad(names.size() + 1, Kernel.TILE);
  }

  @Override
  public Function<RowBlock, Folded> worker() {
    Kernel kernel = Kernels.chosen();
    RowTile tile = new RowTile(origin, names, kernel, rows);
    return block -> {
      Folded folded = new Folded(width());
      CodedProducts coded = null;
      for (int from = 0; from < block.size(); from += RowTile.ROWS) {
        prepare(tile, block, from, folded);
        if (method != SolverMethod.GRAM) {
          reflect(kernel, tile.columns, tile.length(), folded.matrix);
        } else if (!isSparse(tile)) {
          kernel.addCrossProducts(tile.columns, tile.length(), folded.matrix);
        } else {
          coded = coded == null ? new CodedProducts(tile, written(tile), kernel) : coded;
          coded.add(tile, folded);
        }
      }
      if (coded != null) {
        coded.finish(folded);
      }
      return folded;
    };
  }

  private boolean isSparse(RowTile tile) {
    return tile.codes().length > 0 && method == SolverMethod.GRAM;
  }

  /** Returns the columns that the tile holds as numbers, in order. */
  private int[] written(RowTile tile) {
    if (!isSparse(tile)) {
      return IntStream.rangeClosed(0, names.size()).toArray();
    }
    IntStream both = IntStream.concat(Arrays.stream(tile.dense()), Arrays.stream(sweep.columns()));
    return both.distinct().sorted().toArray();
  }

  private void prepare(RowTile tile, RowBlock block, int from, Folded folded) {
    tile.load(block, from, Math.min(RowTile.ROWS, block.size() - from), false);
    folded.used += tile.used();
    folded.missing += tile.missing();
    folded.interceptHolds &= tile.interceptHolds();
    boolean keepsApart = method == SolverMethod.GRAM && !Solution.isSmall(rows, names.size());
    BitSet gross = keepsApart ? GrossRows.of(tile, rows) : new BitSet();
    if (!isSparse(tile)) {
      tile.writeOut();
    }
    sweep.apply(tile);
    countNonZero(tile, folded);
    for (int j : sweep.columns()) {
      boolean wanted = folded.nonZero[j] == 1 && !folded.witnesses.containsKey(j);
      for (int i = 0; i < tile.size() && wanted; i++) {
        if (tile.columns[j][i] != 0) {
          folded.witnesses.put(j, PickedRow.of(block, from + i));
          break;
        }
      }
    }
    for (int i : gross.stream().toArray()) {
      PickedRow row = PickedRow.of(block, from + i);
      if (sweep.columns().length == 0 || known.stream().anyMatch(row::isSame)) {
        folded.apart.add(row);
        tile.drop(i);
      }
    }
  }

  private void countNonZero(RowTile tile, Folded folded) {
    long[] counts = folded.nonZero;
    boolean denseOnly = sweep.columns().length == 0 && method == SolverMethod.GRAM;
    for (int j : denseOnly ? tile.dense() : written(tile)) {
      for (int i = 0; i < tile.size() && counts[j] < 2; i++) {
        counts[j] += tile.columns[j][i] == 0 ? 0 : 1;
      }
    }
    for (int[] codes : isSparse(tile) ? tile.codes() : new int[0][]) {
      for (int i = 0; i < tile.size(); i++) {
        counts[codes[i]] += tile.roots[i] == 0 ? 0 : 1;
      }
    }
  }

  /**
   * If many rows are apart, folds them in after all, but for those that hold a large share of some
   * column's squares.
   */
  void keepDominant(Folded folded) {
    List<PickedRow> picked = List.copyOf(folded.apart);
    List<double[]> shifted = picked.stream().map(row -> row.shifted(origin)).toList();
    double[] totals = new double[names.size() + 1];
    IntToDoubleFunction apart = j -> shifted.stream().mapToDouble(row -> row[j] * row[j]).sum();
    Arrays.setAll(totals, j -> folded.matrix[j * folded.width + j] + apart.applyAsDouble(j));
    folded.apart.clear();
    double share = picked.size() <= ApartRows.MOST ? 0 : 0.25;
    for (int k = 0; k < picked.size(); k++) {
      double[] row = shifted.get(k);
      if (folded.apart.size() < ApartRows.MOST
          && IntStream.range(0, totals.length).anyMatch(j -> row[j] * row[j] > share * totals[j])) {
        folded.apart.add(picked.get(k));
      } else {
        folded.addRow(row);
      }
    }
  }

  @Override
  public Folded merge(Folded earlier, Folded later) {
    earlier.used += later.used;
    earlier.missing += later.missing;
    earlier.interceptHolds &= later.interceptHolds;
    earlier.witnesses.putAll(later.witnesses);
    earlier.apart.addAll(later.apart);
    if (earlier.apart.size() > MOST_APART && sweep.columns().length == 0) {
      keepDominant(earlier);
    }
    Arrays.setAll(earlier.nonZero, j -> earlier.nonZero[j] + later.nonZero[j]);
    if (method == SolverMethod.GRAM) {
      Columns.addMultiple(1, later.matrix, earlier.matrix, earlier.matrix.length);
    } else {
      int length = Kernel.pad(width(), Kernel.ROW_STEP);
      Kernel kernel = Kernels.chosen();
      reflect(kernel, later.columns(width(), length), length, earlier.matrix);
    }
    return earlier;
  }

  /** Updates R to the factor of R stacked on the columns, by Householder reflections. */
  private void reflect(Kernel kernel, double[][] columns, int length, double[] r) {
    int width = width();
    for (int j = 0; j <= names.size(); j++) {
      double[] v = columns[j];
      double below = kernel.dot(v, v, length);
      // Squares this small have lost digits, and columns that small are left to the exact method.
      if (below < 1e-290) {
        continue;
      }
      double diagonal = r[j * width + j];
      // The sign opposite to the diagonal's keeps the subtraction below from cancelling.
      double norm = -Math.copySign(Math.sqrt(diagonal * diagonal + below), diagonal);
      double head = diagonal - norm;
      double scale = 1 / (norm * head);
      r[j * width + j] = norm;
      for (int k = j + 1; k <= names.size(); k++) {
        double step = scale * (head * r[j * width + k] + kernel.dot(v, columns[k], length));
        r[j * width + k] += step * head;
        Columns.addMultiple(step, v, columns[k], length);
      }
    }
  }
}
