package org.hatstand.internal.model;

import java.io.Serializable;

/** One estimate's standard errors under one {@link Covariance}. Immutable. */
public interface Inference extends Serializable {
  /** Returns the standard error of the coefficient at a position. */
  double error(int position);

  /** Tells whether the errors hold even if the model's variance is wrong. */
  default boolean isRobust() {
    return false;
  }

  /** Returns the degrees of freedom of its t statistic. */
  double df();
}
