package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import java.util.BitSet;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Parallel;

/**
 * A generalized inverse of a large semidefinite matrix, found in place by the sweep operator. Only
 * the lower triangle is stored, which is half of what a library's dense factor would take.
 */
final class SweptMatrix {
  /** Pivots whose updates are applied together, so that the matrix is read once for all of them. */
  private static final int BLOCK = 32;

  private final double[][] lower;
  private final BitSet dropped;

  /**
   * Takes over a matrix. {@code scales} are upper bounds on its diagonal. The indices in {@code
   * dropped} are known to be redundant, and it gains those whose relative pivot is below the
   * tolerance.
   */
  SweptMatrix(double[][] lower, double[] scales, BitSet dropped, double tolerance, int threads) {
    this.lower = lower;
    this.dropped = dropped;
    int size = lower.length;
    double[] units =
        Arrays.stream(scales).map(scale -> scale > 0 ? 1 / Math.sqrt(scale) : 0).toArray();
    rescale(units, 1);
    int parts = size < 200 ? 1 : threads;
    for (int first = 0; first < size; first += BLOCK) {
      double[][] columns = new double[BLOCK][size];
      double[] pivots = new double[BLOCK];
      for (int k = first; k < Math.min(size, first + BLOCK); k++) {
        pivots[k - first] = pivot(k, k - first, columns, pivots, tolerance);
      }
      Parallel.forEach(parts, parts, part -> update(part, parts, columns, pivots));
    }
    dropped.stream().forEach(k -> units[k] = 0);
    rescale(units, -1);
  }

  /**
   * Sweeping k takes vv'/d from the matrix and 2 from entry (k, k), where d is that entry and v is
   * column k with d − 1 in its place. Returns −1/d.
   */
  private double pivot(int k, int slot, double[][] columns, double[] pivots, double tolerance) {
    double[] column = columns[slot];
    Arrays.setAll(column, i -> get(i, k));
    for (int earlier = 0; earlier < slot; earlier++) {
      Columns.addMultiple(
          columns[earlier][k] * pivots[earlier], columns[earlier], column, column.length);
    }
    double pivot = column[k];
    if (dropped.get(k) || !(pivot > tolerance)) {
      dropped.set(k);
      return 0;
    }
    column[k] -= 1;
    lower[k][k] -= 2;
    return -1 / pivot;
  }

  private void update(int part, int parts, double[][] columns, double[] pivots) {
    for (int i = part; i < lower.length; i += parts) {
      for (int k = 0; k < BLOCK; k += 4) {
        addFour(
            lower[i],
            columns[k],
            columns[k][i] * pivots[k],
            columns[k + 1],
            columns[k + 1][i] * pivots[k + 1],
            columns[k + 2],
            columns[k + 2][i] * pivots[k + 2],
            columns[k + 3],
            columns[k + 3][i] * pivots[k + 3]);
      }
    }
  }

  private static void addFour(
      double[] to,
      double[] a,
      double fa,
      double[] b,
      double fb,
      double[] c,
      double fc,
      double[] d,
      double fd) {
    for (int j = 0; j < to.length; j++) {
      to[j] += (fa * a[j] + fb * b[j]) + (fc * c[j] + fd * d[j]);
    }
  }

  private void rescale(double[] units, double sign) {
    for (int i = 0; i < lower.length; i++) {
      for (int j = 0; j <= i; j++) {
        lower[i][j] *= sign * units[i] * units[j];
      }
    }
  }

  int rank() {
    return lower.length - dropped.cardinality();
  }

  boolean isDropped(int index) {
    return dropped.get(index);
  }

  double get(int i, int j) {
    return i >= j ? lower[i][j] : lower[j][i];
  }

  /** Returns row i up to the diagonal. Callers must not change it. */
  double[] row(int i) {
    return lower[i];
  }

  double[] times(double[] vector) {
    double[] product = new double[vector.length];
    for (int i = 0; i < lower.length; i++) {
      product[i] += Columns.dot(lower[i], vector, i + 1);
      Columns.addMultiple(vector[i], lower[i], product, i);
    }
    return product;
  }
}
