package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.RowDeleter.Deletion;
import org.hatstand.internal.rows.Parallel;

/** Deletes rows or groups by literal refits, which any model and any covariance allow. */
public record Refitter(Analysis analysis, Followed followed) implements RowDeleter {
  @Override
  public double cost() {
    return (analysis.refits().cost() + 4 * analysis.rows().passCost())
        * analysis.inference().passes();
  }

  @Override
  public List<Deletion> delete(long[] rows) {
    return delete(rows, row -> new long[] {row});
  }

  /** Deletes each of some units, whose rows {@code members} gives. */
  public List<Deletion> delete(long[] units, LongFunction<long[]> members) {
    Deletion[] outcomes = new Deletion[units.length];
    // A large refit uses the threads itself, and two of them might not fit the heap.
    int threads = analysis.refits().cost() < 2e7 ? analysis.rows().threads() : 1;
    Parallel.forEach(
        units.length, threads, k -> outcomes[k] = without(units[k], members.apply(units[k])));
    return List.of(outcomes);
  }

  /** Returns a deletion for each unit, and refits for those that are not {@code done}. */
  public List<Deletion> completing(
      Map<Long, Deletion> done, long[] units, LongFunction<long[]> members) {
    long[] left = Arrays.stream(units).filter(unit -> !done.containsKey(unit)).toArray();
    delete(left, members).forEach(one -> done.put(one.unit(), one));
    return Arrays.stream(units).mapToObj(done::get).toList();
  }

  private Deletion without(long unit, long[] rows) {
    int[] columns = followed.columns();
    double[] estimates = new double[columns.length];
    Arrays.fill(estimates, Double.NaN);
    double[] errors = estimates.clone(), df = estimates.clone();
    Analysis rest = analysis.ifFittedWithout(rows).orElse(null);
    if (rest == null) {
      return followed.withTestsBy(
          new Deletion(unit, estimates, errors, df, true), block -> Double.NaN);
    }
    Estimate refit = rest.estimate();
    BitSet lost = refit.unidentified(rest.rows(), analysis.terms());
    Separation separation = Separation.of(refit);
    for (int k = 0; k < columns.length; k++) {
      if (separation.has(columns[k])) {
        estimates[k] = Double.POSITIVE_INFINITY;
      } else if (!lost.get(columns[k]) && refit.converged()) {
        int j = rest.terms().position(columns[k]);
        estimates[k] = refit.coefficient(j);
        errors[k] = rest.inference().error(j);
        df[k] = rest.inference().df(j);
      }
    }
    return followed.withTestsBy(
        new Deletion(unit, estimates, errors, df, refit.converged()),
        block -> Wald.rootF(rest, Arrays.stream(block).map(k -> columns[k]).toArray()));
  }
}
