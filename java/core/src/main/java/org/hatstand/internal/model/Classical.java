package org.hatstand.internal.model;

/**
 * The standard errors that the model itself implies, s√Cⱼⱼ. The per-row measures are defined on
 * these, whatever covariance the tests use.
 */
public record Classical(Estimate estimate) implements Inference {
  /** The covariance that gives them. */
  public static final Covariance COVARIANCE = (estimate, rows) -> new Classical(estimate);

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

  @Override
  public double statisticWithout(RowEffects rows, int position, int i) {
    double change = rows.dfbeta(position)[i];
    // Deleting a row adds (Cx)ⱼ²·w/(1 − h) to Cⱼⱼ.
    double added =
        rows.residual[i] == 0
            ? 0
            : change * rows.rootFree[i] / rows.residual[i] / estimate.unitError(position);
    double error = error(position);
    return (estimate.coefficient(position) / error - change / error)
        / (rows.sigmaRatio(i) * Math.sqrt(1 + added * added));
  }
}
