package org.hatstand.internal.model;

import java.io.Serializable;

/**
 * How many rows and parameters a fit has. The last two counts take a second pass, so they are zero
 * for a {@linkplain Estimate#refit refit}.
 *
 * @param rows the rows in the input
 * @param used the rows that were fitted
 * @param missing the rows with a missing value
 * @param parameters the degrees of freedom that the fit spends
 * @param leverageOne the rows without which the model loses rank
 * @param zeroLeverage the rows in the fit whose leverage is zero
 */
public record Counts(
    long rows, long used, long missing, long parameters, long leverageOne, long zeroLeverage)
    implements Serializable {
  /** Returns the residual degrees of freedom. */
  public long df() {
    return used - parameters;
  }
}
