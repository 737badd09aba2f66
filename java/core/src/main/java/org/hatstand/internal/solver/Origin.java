package org.hatstand.internal.solver;

import java.io.Serializable;

/**
 * The origin that columns are measured from. With an intercept, subtracting a typical value from
 * each later column changes no residual or leverage, and removes the cancellation that a large
 * common offset causes. Earlier columns stay as they are, which keeps the factor triangular.
 */
final class Origin implements Serializable {
  private static final long serialVersionUID = 1;

  /** The intercept's column, or -1. */
  final int intercept;

  /** The value that the intercept's column holds. */
  final double constant;

  /** What is subtracted from each column, and last from the response. */
  final double[] shifts;

  /** Whether the columns that came as a factor's codes are not shifted, and so stay sparse. */
  final boolean keepsDummies;

  Origin(int intercept, double constant, double[] shifts, boolean keepsDummies) {
    this.keepsDummies = keepsDummies;
    this.intercept = intercept;
    this.constant = constant;
    this.shifts = shifts;
  }

  /** Returns the origin that shifts nothing and expects no intercept. */
  static Origin none(int columns) {
    return new Origin(-1, 1, new double[columns + 1], false);
  }
}
