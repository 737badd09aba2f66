package org.hatstand.internal.solver;

import java.util.Arrays;

/**
 * A sum in twice double precision, for work that {@link Wide} would make a hundred times as slow.
 */
final class TwoDoubles {
  private double high, low;

  /**
   * Returns a·b less its rounded value, by Dekker's splitting. Without hardware for it, fma is
   * extremely slow.
   */
  static double productError(double a, double b, double product) {
    if (Math.abs(a) > 1e290 || Math.abs(b) > 1e290) {
      return Math.fma(a, b, -product);
    }
    double aSplit = 134217729.0 * a, bSplit = 134217729.0 * b;
    double aHigh = aSplit - (aSplit - a), bHigh = bSplit - (bSplit - b);
    double aLow = a - aHigh, bLow = b - bHigh;
    return ((aHigh * bHigh - product) + aHigh * bLow + aLow * bHigh) + aLow * bLow;
  }

  /** Returns the values' leading doubles, and then what those leave. */
  static double[][] split(Wide[] values) {
    double[] high = Arrays.stream(values).mapToDouble(Wide::toDouble).toArray();
    double[] low = new double[values.length];
    Arrays.setAll(low, j -> values[j].minus(Wide.of(high[j])).toDouble());
    return new double[][] {high, low};
  }

  /** Adds a·(b + c), where c is far smaller than b. */
  void add(double a, double b, double c) {
    double term = a * b;
    double sum = high + term;
    double part = sum - high;
    low += (high - (sum - part)) + (term - part) + productError(a, b, term) + a * c;
    high = sum;
  }

  Wide value() {
    return Wide.of(high).plus(Wide.of(low));
  }
}
