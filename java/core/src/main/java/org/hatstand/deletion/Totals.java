package org.hatstand.deletion;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;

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

  /** Guesses at why such rows have leverage one, which if proven make the exact method needless. */
  final List<double[]> guesses = new ArrayList<>();

  /** Under separation each iteration adds about 1 to some linear predictor, and never stops. */
  public boolean pointsToSeparation() {
    return drift > 0.3;
  }

  Totals add(Totals other) {
    guesses.addAll(other.guesses);
    pressRatio += other.pressRatio;
    zeroLeverage += other.zeroLeverage;
    leverageOne += other.leverageOne;
    needsExact |= other.needsExact;
    return this;
  }
}
