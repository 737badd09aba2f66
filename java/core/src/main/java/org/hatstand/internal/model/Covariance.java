package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.List;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;

/** A way to judge coefficients: the only source of standard errors and of a test's freedom. */
public interface Covariance extends Serializable {
  /** Works out the standard errors of an estimate that was fitted to these rows. */
  Inference of(Estimate estimate, Rows rows);

  /** Tells whether these are the model's own errors, which need no pass over the rows. */
  default boolean isClassical() {
    return false;
  }

  /**
   * Tells whether for this fit they come to the model's own errors, which are quicker to follow.
   */
  default boolean isClassicalFor(Analysis analysis) {
    return isClassical();
  }

  /** Returns the clusters, in none, one or two ways. */
  default List<Grouping> clusters() {
    return List.of();
  }
}
