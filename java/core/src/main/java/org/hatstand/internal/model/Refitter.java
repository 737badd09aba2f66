package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.LongFunction;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.rows.InputException;

/** Deletes rows or groups by literal refits, which any model and any covariance allow. */
public record Refitter(Analysis analysis, int[] columns) implements RowDeleter {
  @Override
  public double cost() {
    return (analysis.estimate().refitCost() + 4 * analysis.rows().passCost())
        * analysis.inference().passes();
  }

  @Override
  public List<Outcome> delete(long[] rows) {
    return delete(rows, row -> new long[] {row});
  }

  /** Deletes each of some units, whose rows {@code members} gives. */
  public List<Outcome> delete(long[] units, LongFunction<long[]> members) {
    Outcome[] outcomes = new Outcome[units.length];
    // A large refit uses the threads itself, and two of them might not fit the heap.
    int threads = analysis.estimate().refitCost() < 2e7 ? analysis.rows().threads() : 1;
    Parallel.forEach(
        units.length, threads, k -> outcomes[k] = without(units[k], members.apply(units[k])));
    return List.of(outcomes);
  }

  private Outcome without(long unit, long[] rows) {
    double[] estimates = new double[columns.length];
    Arrays.fill(estimates, Double.NaN);
    double[] errors = estimates.clone();
    try {
      Analysis rest = analysis.without(rows);
      BitSet lost = rest.estimate().unidentified(rest.rows(), analysis.terms());
      for (int k = 0; k < columns.length; k++) {
        if (rest.estimate().separated().get(columns[k])) {
          estimates[k] = Double.POSITIVE_INFINITY;
        } else if (!lost.get(columns[k]) && rest.estimate().converged()) {
          int j = rest.terms().position(columns[k]);
          estimates[k] = rest.estimate().coefficient(j);
          errors[k] = rest.inference().error(j);
        }
      }
      return new Outcome(unit, estimates, errors, rest.inference().df());
    } catch (InputException nothingLeftToFit) {
      return new Outcome(unit, estimates, errors, Double.NaN);
    }
  }
}
