package org.hatstand.internal.model;

import org.hatstand.rows.InputException;

/** Something that a model may offer, and that a measure or a query may need. */
public enum Quantity {
  /** {@link RowEffects#fitted} and {@link RowEffects#plainResidual}. */
  FITTED_VALUES("fitted values"),
  /** {@link RowEffects#hat} and {@link RowEffects#rootFree}. */
  LEVERAGE("leverages"),
  /** The residuals of {@link RowEffects}, and the change in the scale. */
  STUDENTIZED_RESIDUALS("studentized residuals"),
  /** A Pearson residual that is not the one in {@link RowEffects#rstandard}. */
  PEARSON_RESIDUALS("Pearson residuals of its own"),
  /** An outlier test whose statistic is {@link RowEffects#rstudent}. */
  TEST_OF_RSTUDENT("an outlier test of rstudent"),
  /** {@link RowEffects#dfbeta}. */
  COEFFICIENT_CHANGES("each row's change in the coefficients"),
  /** {@link Estimate#solution}, {@link RowEffects#whitened} and {@link RowEffects#direction}. */
  FACTOR("a least-squares factor"),
  /** That no parameter is absorbed, so that the columns are the whole model. */
  EVERY_COEFFICIENT("a coefficient for every parameter"),
  /** {@link RowEffects#partialHat}. */
  ABSORBED_EFFECTS("absorbed effects"),
  /** That {@link Estimate#refit} is a real fit, on which a conclusion can rest. */
  REFITS("real refits"),
  /** That the solution is the fit itself, so its sums of squares and deletion formulas hold. */
  LEAST_SQUARES("the exact deletion formulas of least squares");

  private final String words;

  Quantity(String words) {
    this.words = words;
  }

  /** Says that something needs this quantity, and that a kind of model lacks it. */
  public InputException refusal(String what, String kind) {
    return new InputException(
        what
            + (this == LEAST_SQUARES ? " is for linear models only" : " is not offered here")
            + ": it needs "
            + words
            + ", which "
            + kind
            + " does not have.");
  }
}
