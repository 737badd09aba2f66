package org.hatstand.internal.model;

import java.io.Serializable;

/** One estimate's standard errors under one {@link Covariance}. Immutable. */
public interface Inference extends Serializable {
  /** Returns the standard error of the coefficient at a position. */
  double error(int position);

  /** Returns the degrees of freedom of its t statistic. */
  double df();

  /** Returns a coefficient's t statistic without row i. */
  double statisticWithout(RowEffects rows, int position, int i);
}
