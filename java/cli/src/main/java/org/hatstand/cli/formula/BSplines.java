package org.hatstand.cli.formula;

import java.util.Arrays;

/** The B-splines of one degree. Beyond a boundary, the outermost polynomial pieces continue. */
final class BSplines {
  final int degree;
  final double lower;
  final double upper;
  private final double[] knots;

  /** Takes sorted inner knots, from {@code lower} up to but not including {@code upper}. */
  BSplines(int degree, double lower, double[] inner, double upper) {
    this.degree = degree;
    this.lower = lower;
    this.upper = upper;
    knots = new double[inner.length + 2 * (degree + 1)];
    Arrays.fill(knots, 0, degree + 1, lower);
    System.arraycopy(inner, 0, knots, degree + 1, inner.length);
    Arrays.fill(knots, size(), knots.length, upper);
  }

  int size() {
    return knots.length - degree - 1;
  }

  /**
   * Writes a derivative of the degree + 1 splines that can differ from 0 at x, and returns the
   * index of the first.
   */
  int evaluate(double x, int derivative, double[] into) {
    int piece = piece(Math.max(x, lower));
    into[0] = 1;
    // The Cox-de Boor recurrence raises the degree by one; its last steps differentiate instead.
    for (int d = 1; d <= degree; d++) {
      boolean differentiate = d > degree - derivative;
      double carried = 0;
      for (int k = 0; k < d; k++) {
        double start = knots[piece + k + 1 - d];
        double end = knots[piece + k + 1];
        double share = into[k] / (end - start);
        into[k] = carried + share * (differentiate ? -d : end - x);
        carried = share * (differentiate ? d : x - start);
      }
      into[d] = carried;
    }
    return piece - degree;
  }

  /** Returns the last knot at or below x that starts a piece. */
  private int piece(double x) {
    int low = degree;
    int high = size() - 1;
    while (low < high) {
      int middle = (low + high + 1) >>> 1;
      if (knots[middle] <= x) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }
}
