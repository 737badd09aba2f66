package org.hatstand.internal.step;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;

/** What only a second pass can tell of all rows. */
public final class RowTotals implements Serializable {
  private static final long serialVersionUID = 1;

  /** False if there has been no second pass. */
  public boolean isChecked = true;

  /** PRESS/RSS. */
  public double pressRatio;

  /** The numbers of rows with a leverage of zero, and of one. */
  public long zeroLeverage, leverageOne;

  /** The sums that the solver's totals must confirm. */
  public final SelfCheck sums = new SelfCheck();

  /** The positions of rows that cancel more digits than the fit has to spare. */
  public final List<Long> doubtful = new ArrayList<>();

  /** Combinations of the columns that may show why such rows have leverage one. */
  public final List<double[]> guesses = new ArrayList<>();

  /** Returns what is known of a fit that has had no second pass. */
  public static RowTotals unknown() {
    RowTotals totals = new RowTotals();
    totals.isChecked = false;
    return totals;
  }

  /** Adds the totals of later rows. */
  public RowTotals add(RowTotals other) {
    sums.merge(other.sums);
    doubtful.addAll(other.doubtful);
    guesses.addAll(other.guesses);
    pressRatio += other.pressRatio;
    zeroLeverage += other.zeroLeverage;
    leverageOne += other.leverageOne;
    return this;
  }
}
