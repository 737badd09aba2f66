package org.hatstand.internal.model.linear;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.hatstand.internal.model.SelfCheck;

/** Sums over all rows that only the second pass can give. */
final class Totals implements Serializable {
  private static final long serialVersionUID = 1;

  /** PRESS/RSS. */
  double pressRatio;

  final SelfCheck sums = new SelfCheck();

  long zeroLeverage;
  long leverageOne;

  /** Whether some row cancels more digits than the fit has to spare. */
  boolean needsExact;

  /** Guesses at why such rows have leverage one, which if proven make the exact method needless. */
  final List<double[]> guesses = new ArrayList<>();

  Totals add(Totals other) {
    sums.merge(other.sums);
    guesses.addAll(other.guesses);
    pressRatio += other.pressRatio;
    zeroLeverage += other.zeroLeverage;
    leverageOne += other.leverageOne;
    needsExact |= other.needsExact;
    return this;
  }
}
