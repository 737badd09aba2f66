package org.hatstand.internal.kernel;

import java.util.Arrays;

/** Element-wise loops, each small enough for the JIT to vectorize by itself. */
public final class Columns {
  private Columns() {}

  /** Sets {@code to += factor × from}. */
  public static void addMultiple(double factor, double[] from, double[] to, int length) {
    for (int i = 0; i < length; i++) {
      to[i] += factor * from[i];
    }
  }

  /** Multiplies {@code column} by {@code factors}, element by element. */
  public static void scale(double[] column, double[] factors, int length) {
    for (int i = 0; i < length; i++) {
      column[i] *= factors[i];
    }
  }

  /** Sets {@code to = a × b}, element by element. */
  public static void product(double[] a, double[] b, double[] to, int length) {
    for (int i = 0; i < length; i++) {
      to[i] = a[i] * b[i];
    }
  }

  /** Sets {@code to = factor × from}. */
  public static void multiple(double factor, double[] from, double[] to, int length) {
    for (int i = 0; i < length; i++) {
      to[i] = factor * from[i];
    }
  }

  /** Sets {@code sums} to the row sums of squares of the first {@code count} columns. */
  public static void sumSquares(double[][] columns, int count, double[] sums, int length) {
    Arrays.fill(sums, 0, length, 0);
    for (int j = 0; j < count; j++) {
      addSquares(columns[j], sums, length);
    }
  }

  private static void addSquares(double[] column, double[] sums, int length) {
    for (int i = 0; i < length; i++) {
      sums[i] += column[i] * column[i];
    }
  }

  /** Returns the Euclidean norm, without overflow or underflow in the squares. */
  public static double norm(double... values) {
    double largest = 0;
    for (double value : values) {
      largest = Math.max(largest, Math.abs(value));
    }
    if (largest == 0 || !Double.isFinite(largest)) {
      return largest;
    }
    double sum = 0;
    for (double value : values) {
      sum += (value / largest) * (value / largest);
    }
    return largest * Math.sqrt(sum);
  }

  /** Returns Σ a·b. Four running sums, since the JIT may not reorder one. */
  public static double dot(double[] a, double[] b, int length) {
    double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
    int i = 0;
    for (; i + 4 <= length; i += 4) {
      s0 += a[i] * b[i];
      s1 += a[i + 1] * b[i + 1];
      s2 += a[i + 2] * b[i + 2];
      s3 += a[i + 3] * b[i + 3];
    }
    for (; i < length; i++) {
      s0 += a[i] * b[i];
    }
    return (s0 + s1) + (s2 + s3);
  }
}
