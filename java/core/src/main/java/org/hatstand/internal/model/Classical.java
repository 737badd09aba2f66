package org.hatstand.internal.model;

import org.hatstand.internal.rows.Rows;

/**
 * The standard errors that the model itself implies, s√Cⱼⱼ. The per-row measures are defined on
 * these, whatever covariance the tests use.
 */
public record Classical(Estimate estimate) implements Inference {
  /** The covariance that gives them. */
  public static final Covariance COVARIANCE = new Own();

  private record Own() implements Covariance {
    @Override
    public Inference of(Estimate estimate, Rows rows) {
      return new Classical(estimate);
    }

    @Override
    public boolean isClassical() {
      return true;
    }
  }

  @Override
  public RowDeleter rowDeleter(Analysis analysis, Followed followed) {
    return analysis.refits().rowDeleter(analysis, followed);
  }

  @Override
  public double error(int position) {
    return error(position, estimate.scale());
  }

  /** Returns the standard error with another scale, such as that of a fit without some rows. */
  public double error(int position, double scale) {
    return scale * estimate.unitError(position);
  }

  @Override
  public double df(int position) {
    return estimate.scaleDf();
  }

  @Override
  public Entries covariances(Rows rows) {
    return (j, k) -> estimate.scale() * estimate.scale() * estimate.unitCovariance(j, k);
  }
}
