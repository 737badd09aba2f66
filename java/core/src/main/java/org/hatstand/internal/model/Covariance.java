package org.hatstand.internal.model;

import java.io.Serializable;
import org.hatstand.internal.rows.Rows;

/** A way to judge coefficients: the only source of standard errors and of a test's freedom. */
public interface Covariance extends Serializable {
  /** Works out the standard errors of an estimate that was fitted to these rows. */
  Inference of(Estimate estimate, Rows rows);
}
