package org.hatstand.deletion;

import java.util.Locale;

/** Says why some of a row's measures are undefined. Supported API. */
public enum Status {
  /** The row was fitted, and its measures are defined. */
  OK,
  /** The row has a missing value and was left out. */
  MISSING,
  /** The row has weight zero: it has a fitted value and a residual, but no influence. */
  ZERO_WEIGHT,
  /** The model cannot be fitted without this row, so deletion measures are undefined. */
  LEVERAGE_ONE,
  /** The model fits exactly, so measures that divide by s are undefined. */
  PERFECT_FIT,
  /** Without a row no degree of freedom is left, so measures that need s₍ᵢ₎ are undefined. */
  NO_DF,
  /** Separation predicts the row perfectly, so it has no influence to measure. */
  SEPARATED,
  /** The fit has some mean at the limit of its range, where no deletion measure holds. */
  BOUNDARY,
  /**
   * Without this row an endogenous coefficient is not identified, so deletion measures are
   * undefined.
   */
  UNIDENTIFIED;

  private final String label = name().toLowerCase(Locale.ROOT);

  /** Returns the name used in tables, such as {@code leverage_one}. */
  public String label() {
    return label;
  }
}
