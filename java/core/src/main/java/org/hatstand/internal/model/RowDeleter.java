package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Deletes single rows exactly where no closed form gives all of them at once. */
public interface RowDeleter {
  /** The operations, about three seconds' worth, that one question may spend on exact deletions. */
  double BUDGET = 6e9;

  /** Returns the operations that deleting one row takes. */
  double cost();

  /** Returns proven bounds on each standard error after a deletion, if there are any. */
  default Optional<Bounds> bounds() {
    return Optional.empty();
  }

  /** Returns the fit without each of these rows, which are in the fit and in order. */
  List<Deletion> delete(long[] rows);

  /**
   * What is {@link Followed} after a deletion, in its order.
   *
   * @param estimates NaN for one that is lost, and infinite for one that runs off
   * @param converged false if the estimates are lacking because the refit did not converge
   */
  record Deletion(long unit, double[] estimates, double[] errors, double[] df, boolean converged) {
    /** Takes a converged fit whose tests share their degrees of freedom. */
    public Deletion(long unit, double[] estimates, double[] errors, double df) {
      this(unit, estimates, errors, Arrays.stream(errors).map(any -> df).toArray(), true);
    }
  }

  /** Bounds on a standard error without each row of a tile. */
  @FunctionalInterface
  interface Bounds extends Serializable {
    /** Fills in the bounds for the k-th coefficient that was asked for. */
    void fill(RowEffects rows, int k, double[] low, double[] high);
  }
}
