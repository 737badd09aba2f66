package org.hatstand.internal.model;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.LongFunction;
import org.hatstand.internal.model.Facet.Updated;
import org.hatstand.internal.model.Facet.Updates;
import org.hatstand.internal.model.RowDeleter.Deletion;
import org.hatstand.internal.rows.Parallel;

/**
 * Deletes rows or groups by a model's {@link Updates}, and refits where those will not do.
 *
 * @param vectors the number of vectors of the rows' length that one outcome takes
 * @param outcome works out the errors under some covariance, or asks for a refit
 */
public record Updater(
    Refitter refitter,
    Updates updates,
    int vectors,
    BiFunction<Long, Updated, Optional<Deletion>> outcome)
    implements RowDeleter {
  @Override
  public double cost() {
    return updates.cost(1, vectors);
  }

  /** Returns the operations for one of so many groups. */
  public double cost(int groups) {
    return Math.min(
        refitter.cost(),
        updates.cost((double) refitter.analysis().counts().used() / groups, vectors));
  }

  @Override
  public List<Deletion> delete(long[] rows) {
    return delete(rows, row -> new long[] {row});
  }

  /** Deletes each of some units, whose rows {@code members} gives in order. */
  public List<Deletion> delete(long[] units, LongFunction<long[]> members) {
    Map<Long, Deletion> done = new ConcurrentHashMap<>();
    Parallel.forEach(
        units.length,
        refitter.analysis().rows().threads(),
        k ->
            updates
                .without(members.apply(units[k]))
                .flatMap(fit -> outcome.apply(units[k], fit))
                .ifPresent(one -> done.put(units[k], one)));
    return refitter.completing(done, units, members);
  }
}
