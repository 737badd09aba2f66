package org.hatstand.internal.solver;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What a pass has folded the rows into, and what it saw on the way. */
final class Folded implements Serializable {
  private static final long serialVersionUID = 1;

  /** The upper triangle of a row-major matrix. */
  final double[] matrix;

  final int width;

  /** How many values of each shifted column are not zero; counting may stop at two per chunk. */
  final long[] nonZero;

  /** The rows that were too large to fold in with the others. */
  final List<PickedRow> apart = new ArrayList<>();

  /** For a column that a sweep has changed, a row in which it is not zero. */
  final Map<Integer, PickedRow> witnesses = new TreeMap<>();

  long used, missing;
  boolean interceptHolds = true;

  Folded(int width) {
    this.width = width;
    matrix = new double[width * width];
    nonZero = new long[width];
  }

  /** Adds to the entry for two columns, in either order. */
  void add(int j, int k, double value) {
    matrix[Math.min(j, k) * width + Math.max(j, k)] += value;
  }

  /** Adds one row's cross products. */
  void addRow(double[] row) {
    for (int j = 0; j < row.length; j++) {
      for (int k = j; k < row.length; k++) {
        matrix[j * width + k] += row[j] * row[k];
      }
    }
  }

  /** Returns the first columns of the upper triangle, in arrays of some length. */
  double[][] columns(int count, int length) {
    double[][] columns = new double[count][length];
    for (int i = 0; i < count; i++) {
      for (int j = i; j < count; j++) {
        columns[j][i] = matrix[i * width + j];
      }
    }
    return columns;
  }
}
