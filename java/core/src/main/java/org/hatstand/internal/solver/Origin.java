package org.hatstand.internal.solver;

import java.io.Serializable;

/**
 * The origin that columns are measured from. With an intercept, subtracting a typical value from
 * each later column changes no residual or leverage, and removes the cancellation that a large
 * common offset causes. Earlier columns stay as they are, which keeps the factor triangular.
 *
 * @param intercept the intercept's column, or −1
 * @param constant the value that the intercept's column holds
 * @param shifts what is subtracted from each column, and last from the response
 * @param keepsDummies whether the columns that came as a factor's codes are not shifted, and so
 *     stay sparse
 */
record Origin(int intercept, double constant, double[] shifts, boolean keepsDummies)
    implements Serializable {

  /** Returns the origin that shifts nothing and expects no intercept. */
  static Origin none(int columns) {
    return new Origin(-1, 1, new double[columns + 1], false);
  }
}
