package org.hatstand.deletion;

import java.io.Serializable;

/** Sums over all rows that only the second pass can give. */
public final class Totals implements Serializable {
  private static final long serialVersionUID = 1;

  /** PRESS/RSS. */
  public double pressRatio;

  /** Rows in the fit whose leverage is zero. */
  public long zeroLeverage;

  /** Rows without which the model loses rank. */
  public long leverageOne;

  /** For a generalized linear model, how far one more iteration would move a linear predictor. */
  public double drift;

  /** Whether some row cancels more digits than the fit has to spare. */
  boolean needsExact;

  Totals add(Totals other) {
    pressRatio += other.pressRatio;
    zeroLeverage += other.zeroLeverage;
    leverageOne += other.leverageOne;
    needsExact |= other.needsExact;
    return this;
  }
}
