package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.hatstand.internal.rows.Rows;

/** One estimate's standard errors under one {@link Covariance}. Immutable. */
public interface Inference extends Serializable {
  /** Returns the standard error of the coefficient at a position. */
  double error(int position);

  /** Returns why this covariance leaves a coefficient without an error, as a clause, if it does. */
  default Optional<String> whyNoError(int position) {
    return Optional.empty();
  }

  /** Returns the degrees of freedom of its t statistic. */
  double df(int position);

  /** Returns the covariances of those coefficients that have an error, given the fit's rows. */
  Entries covariances(Rows rows);

  /** The lower triangle of a symmetric matrix. */
  @FunctionalInterface
  interface Entries {
    /** Returns the entry for two positions, k ≤ j. */
    double at(int j, int k);
  }

  /**
   * Returns the standard error without row i, closely enough to rank the rows. Unless a covariance
   * knows better, it changes as the model's own does.
   */
  default double errorWithout(RowEffects rows, int position, int i) {
    return error(position) * rows.likelyErrorRatio(position, i);
  }

  /** Returns what to call the errors, such as "HC1"; nothing for the model's own. */
  default Optional<String> name() {
    return Optional.empty();
  }

  /** Returns the number of clusters that it counts in each way of clustering. */
  default int[] clusters() {
    return new int[0];
  }

  /** Tells whether the errors hold even if the model's variance is wrong. */
  default boolean isRobust() {
    return false;
  }

  /** Returns how many fits' worth of work a fit with these errors is. */
  default double passes() {
    return 1;
  }

  /** Returns the best way to recompute some coefficients and their errors without single rows. */
  default RowDeleter rowDeleter(Analysis analysis, Followed followed) {
    return updater(analysis, followed)
        .<RowDeleter>map(own -> own)
        .orElseGet(() -> new Refitter(analysis, followed));
  }

  /** Returns the way to have these errors from the model's updates, if it has any. */
  default Optional<Updater> updater(Analysis analysis, Followed followed) {
    return Optional.empty();
  }

  /** Recomputes them without each of some groups, whose rows {@code members} gives in order. */
  default List<RowDeleter.Deletion> withoutGroups(
      Analysis analysis, Followed followed, long[] groups, LongFunction<long[]> members) {
    return updater(analysis, followed)
        .map(own -> own.delete(groups, members))
        .orElseGet(() -> new Refitter(analysis, followed).delete(groups, members));
  }

  /** Returns reasons to distrust the errors of the terms of interest, which are found on demand. */
  default List<String> warnings(Analysis analysis, Supplier<int[]> ofInterest) {
    return List.of();
  }
}
