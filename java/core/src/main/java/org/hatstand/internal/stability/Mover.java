package org.hatstand.internal.stability;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.measures.Coefficient;

/**
 * One, two or three rows, or one group, that move an estimate further than clean data would.
 *
 * @param rows their positions, in order, or the group's number
 * @param hypothesis the coefficient or the combination
 * @param with the coefficient in the full fit
 * @param without the coefficient in a refit without the rows
 */
public record Mover(List<Long> rows, Hypothesis hypothesis, Coefficient with, Coefficient without) {
  /** Returns the deletion that moves an estimate furthest. Some deletion must leave one. */
  public static Mover furthest(Sensitivity term) {
    double full = term.full().estimate();
    Sensitivity.Deleted one =
        Collections.max(
            term.notable(), Comparator.comparingDouble(other -> Math.abs(other.estimate() - full)));
    return new Mover(List.of(one.unit()), term.hypothesis, term.line(term.full()), term.line(one));
  }

  public int column() {
    return hypothesis.column();
  }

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
