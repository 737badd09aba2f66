package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.List;

/** Something to know about a fit that its numbers do not show. It is worded elsewhere. */
public sealed interface Caveat extends Serializable {
  /** The rounding of the input leaves the residuals only so many good digits. */
  record FewDigits(long digits) implements Caveat {}

  /** The fit has this family and link. {@code theta} is NaN unless it is held fixed. */
  record KnownFamily(String family, String link, double theta) implements Caveat {}

  /** Each row's measures are one step from the fit, on Pearson or on deviance residuals. */
  record OneStepMeasures(boolean pearson) implements Caveat {}

  /** A row stands for several observations. */
  record RepeatedRows() implements Caveat {}

  /** Some mean is at a limit that this link has and the family's usual one lacks. */
  record AtLimit(String link, String usualLink) implements Caveat {}

  /** The means have both signs under the inverse link, where the likelihood has many optima. */
  record AcrossPole() implements Caveat {}

  /** The response has one value, at the edge of its range. */
  record ConstantResponse(double value) implements Caveat {}

  /** Some shares are no whole number of successes. */
  record FractionalSuccesses() implements Caveat {}

  /** Another iteration would still move the coefficients far. */
  record StillGrowing() implements Caveat {}

  /**
   * Of the instruments that were given, the fit has left out those that are absorbed or aliased.
   */
  record TwoStages(
      List<String> endogenous,
      List<String> given,
      List<String> instruments,
      List<String> absorbed,
      List<String> aliased)
      implements Caveat {}

  /** The instruments do not identify the model, so none of its coefficients has a meaning. */
  record Unidentified() implements Caveat {}
}
