package org.hatstand.internal.model.glm;

import java.io.Serializable;

/** Sums over the rows of a generalized linear model, at some coefficients. */
final class GlmSums implements Serializable {
  private static final long serialVersionUID = 1;

  /** The sums of the squared deviance residuals and of the squared Pearson residuals. */
  double deviance, pearsonSquares;

  /** The rows' frequencies, their prior weights, and those times the response. */
  double observations, priorSum, responseSum;

  /** Σwη², which sets the size of a step's rounding error. */
  double predictorSquares;

  /** The rows with an impossible mean, and those all but perfectly predicted. */
  long invalid, atEdge;

  /** The rows whose mean is below zero, and above it. */
  long negative, positive;

  /** The rows whose share, times their weight, is no whole number. */
  long fractional;

  /** Σ log of the rows' room to a {@link Boundary}, and the least in standard deviations. */
  double logRoom, leastRoom = Double.POSITIVE_INFINITY;

  /** Of the user's own fit: how far one more iteration would move a linear predictor. */
  double drift;

  /** Of the same: Σ Pearson × working residual, which has the sign of the link's slope. */
  double agreement;

  boolean hasMeansOfBothSigns() {
    return negative > 0 && positive > 0;
  }

  GlmSums add(GlmSums other) {
    drift = Math.max(drift, other.drift);
    agreement += other.agreement;
    deviance += other.deviance;
    pearsonSquares += other.pearsonSquares;
    observations += other.observations;
    priorSum += other.priorSum;
    responseSum += other.responseSum;
    predictorSquares += other.predictorSquares;
    invalid += other.invalid;
    atEdge += other.atEdge;
    negative += other.negative;
    positive += other.positive;
    fractional += other.fractional;
    logRoom += other.logRoom;
    leastRoom = Math.min(leastRoom, other.leastRoom);
    return this;
  }
}
