package org.hatstand.fit;

import java.io.Serializable;
import java.util.List;

/**
 * What a generalized linear model's own fitter found. The rows hold its working weights, its
 * working response and both kinds of residual.
 *
 * @param pearson whether deletion measures are built on Pearson residuals, not deviance residuals
 * @param dispersion φ; NaN to estimate it by Pearson's χ² over the degrees of freedom
 * @param fixedDispersion whether φ is known, as for the binomial and Poisson families
 * @param converged whether the fitter said so
 * @param coefficients one per column, NaN if aliased
 * @param deviance the sum of the squared deviance residuals; filled in from the rows
 * @param pearsonSquares the sum of the squared Pearson residuals; filled in from the rows
 * @param direction 1 if the link rises with the mean and −1 if it falls; filled in from the rows
 */
public record Glm(
    boolean pearson,
    double dispersion,
    boolean fixedDispersion,
    boolean converged,
    List<Double> coefficients,
    double deviance,
    double pearsonSquares,
    double direction)
    implements Serializable {

  /** Returns this model for a step on other rows, whose working residuals estimate φ anew. */
  public Glm after(Fit step) {
    double estimate = fixedDispersion ? dispersion : Math.pow(step.residualNorm, 2) / step.df();
    return new Glm(
        pearson,
        estimate,
        fixedDispersion,
        converged,
        coefficients,
        Double.NaN,
        Double.NaN,
        direction);
  }

  /** Returns this model with what the rows show. */
  public Glm withSums(double newDeviance, double newPearsonSquares, boolean falls, long df) {
    return new Glm(
        pearson,
        Double.isNaN(dispersion) ? newPearsonSquares / df : dispersion,
        fixedDispersion,
        converged,
        coefficients,
        newDeviance,
        newPearsonSquares,
        falls ? -1 : 1);
  }
}
