package org.hatstand.internal.solver;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.Rows;
import org.hatstand.rows.RowBlock;

/** Folds the rows into a square matrix: their cross products, or a triangular QR factor. */
final class FoldPass implements Pass<FoldPass.Folded> {
  private final Origin origin;
  private final List<String> names;
  private final long rows;
  private final Method method;
  private final int width;

  FoldPass(Origin origin, Rows rows, Method method) {
    this.origin = origin;
    this.names = rows.columnNames();
    this.rows = rows.count();
    this.method = method;
    this.width = Kernel.pad(names.size() + 1, Kernel.TILE);
  }

  /** The upper triangle of a row-major matrix, and what was seen on the way. */
  static final class Folded implements Serializable {
    final double[] matrix;
    final int width;

    /** How many values of each shifted column are not zero; counting stops at two per chunk. */
    final long[] nonZero;

    long used;
    long missing;
    boolean interceptHolds = true;

    Folded(int width) {
      this.width = width;
      matrix = new double[width * width];
      nonZero = new long[width];
    }

    private void countNonZero(double[][] columns, int count, int size) {
      for (int j = 0; j < count; j++) {
        for (int i = 0; i < size && nonZero[j] < 2; i++) {
          nonZero[j] += columns[j][i] == 0 ? 0 : 1;
        }
      }
    }
  }

  @Override
  public Function<RowBlock, Folded> worker() {
    Kernel kernel = Kernels.choose(rows, names.size());
    RowTile tile = new RowTile(origin, names, kernel, rows);
    return block -> {
      Folded folded = new Folded(width);
      for (int from = 0; from < block.size(); from += RowTile.ROWS) {
        int size = Math.min(RowTile.ROWS, block.size() - from);
        tile.load(block, from, size, false);
        folded.used += tile.used();
        folded.missing += tile.missing();
        folded.interceptHolds &= tile.interceptHolds(size);
        folded.countNonZero(tile.columns, names.size(), size);
        if (method == Method.GRAM) {
          kernel.addCrossProducts(tile.columns, tile.length(), folded.matrix);
        } else {
          reflect(kernel, tile.columns, tile.length(), folded.matrix);
        }
      }
      return folded;
    };
  }

  @Override
  public Folded merge(Folded earlier, Folded later) {
    earlier.used += later.used;
    earlier.missing += later.missing;
    earlier.interceptHolds &= later.interceptHolds;
    Arrays.setAll(earlier.nonZero, j -> earlier.nonZero[j] + later.nonZero[j]);
    if (method == Method.GRAM) {
      Columns.addMultiple(1, later.matrix, earlier.matrix, earlier.matrix.length);
    } else {
      int length = Kernel.pad(width, Kernel.ROW_STEP);
      double[][] columns = new double[width][length];
      for (int i = 0; i < width; i++) {
        for (int j = i; j < width; j++) {
          columns[j][i] = later.matrix[i * width + j];
        }
      }
      reflect(Kernels.choose(rows, names.size()), columns, length, earlier.matrix);
    }
    return earlier;
  }

  /** Updates R to the factor of R stacked on the columns, by Householder reflections. */
  private void reflect(Kernel kernel, double[][] columns, int length, double[] r) {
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
