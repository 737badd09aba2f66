package org.hatstand.fit;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.hatstand.kernel.Columns;
import org.hatstand.kernel.Kernel;
import org.hatstand.kernel.Kernels;
import org.hatstand.rows.Pass;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.Rows;

/** Folds the rows into a square matrix: their cross products, or a triangular QR factor. */
final class FoldPass implements Pass<FoldPass.Folded> {
  private final Frame frame;
  private final List<String> names;
  private final long rows;
  private final Method method;
  private final int width;

  FoldPass(Frame frame, Rows rows, Method method) {
    this.frame = frame;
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
    Panel panel = new Panel(frame, names, kernel, rows);
    return block -> {
      Folded folded = new Folded(width);
      for (int from = 0; from < block.size(); from += Panel.ROWS) {
        int size = Math.min(Panel.ROWS, block.size() - from);
        panel.load(block, from, size, false);
        folded.used += panel.used();
        folded.missing += panel.missing();
        folded.interceptHolds &= panel.interceptHolds(size);
        folded.countNonZero(panel.columns, names.size(), size);
        if (method == Method.GRAM) {
          kernel.addCrossProducts(panel.columns, panel.length(), folded.matrix);
        } else {
          reflect(kernel, panel.columns, panel.length(), folded.matrix);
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
