package org.hatstand.measures;

import org.hatstand.deletion.Analysis;
import org.hatstand.fit.Fit;

/** A linear model's normal log-likelihood, with the criteria that count σ as a parameter. */
public record Likelihood(double log, double aic, double bic) {
  /** Takes one pass, for the weights. */
  public static Likelihood of(Analysis analysis) {
    Fit fit = analysis.fit();
    double n = (double) fit.used;
    double logWeights = analysis.sum(rows -> i -> Math.log(rows.weight(i)));
    double log =
        (logWeights - n * (Math.log(2 * Math.PI / n) + 1 + 2 * Math.log(fit.residualNorm))) / 2;
    return new Likelihood(
        log, 2 * (fit.rank() + 1 - log), Math.log(n) * (fit.rank() + 1) - 2 * log);
  }
}
