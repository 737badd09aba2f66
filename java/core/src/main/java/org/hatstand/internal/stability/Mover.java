package org.hatstand.internal.stability;

import java.util.List;
import org.hatstand.measures.Coefficient;

/**
 * One, two or three rows that move a coefficient further than clean data would.
 *
 * @param rows their positions, in order
 * @param column the coefficient's column
 * @param with the coefficient in the full fit
 * @param without the coefficient in a refit without the rows
 */
public record Mover(List<Long> rows, int column, Coefficient with, Coefficient without) {
  /** Returns the move, in standard errors of the full fit. */
  public double shift() {
    return Math.abs(with.estimate() - without.estimate()) / with.stdError();
  }

  /** Tells whether the p value crosses a level. */
  public boolean turns(double alpha) {
    return with.pValue() < alpha != without.pValue() < alpha && !Double.isNaN(without.pValue());
  }

  public long[] positions() {
    return rows.stream().mapToLong(Long::longValue).toArray();
  }
}
