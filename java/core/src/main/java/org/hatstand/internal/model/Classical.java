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
  public RowDeleter rowDeleter(Analysis analysis, int[] columns) {
    return estimate.rowDeleter(analysis, columns);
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
  public double df() {
    return estimate.scaleDf();
  }

  /** Returns the standard error without row i, whose deletion adds (Cx)ⱼ²·w/(1 − h) to Cⱼⱼ. */
  @Override
  public double errorWithout(RowEffects rows, int position, int i) {
    double added =
        rows.residual[i] == 0
            ? rows.direction(position, i) / rows.rootFree[i]
            : rows.dfbeta(position)[i] * rows.rootFree[i] / rows.residual[i];
    double share = added / estimate.unitError(position);
    return error(position) * rows.likelySigmaRatio(i) * Math.sqrt(1 + share * share);
  }
}
