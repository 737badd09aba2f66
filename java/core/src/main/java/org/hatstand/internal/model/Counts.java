package org.hatstand.internal.model;

import java.io.Serializable;

/**
 * How many rows and parameters a fit has. The last two counts take a second pass, so they are zero
 * for a fit that has had none.
 *
 * @param rows the rows in the input
 * @param used the rows that were fitted
 * @param missing the rows with a missing value
 * @param parameters the degrees of freedom that the fit spends
 * @param observations the rows that were fitted, each counted as often as it occurs
 * @param leverageOne the rows without which the model loses rank
 * @param zeroLeverage the rows in the fit whose leverage is zero
 */
public record Counts(
    long rows,
    long used,
    long missing,
    long parameters,
    double observations,
    long leverageOne,
    long zeroLeverage)
    implements Serializable {
  /** Takes the counts of a model without leverages, in which a row is one observation. */
  public Counts(long rows, long used, long missing, long parameters) {
    this(rows, used, missing, parameters, (double) used, 0, 0);
  }

  public long df() {
    return used - parameters;
  }

  /** Returns them with each row counted as often as it occurs. */
  public double freedom() {
    return observations - parameters;
  }
}
