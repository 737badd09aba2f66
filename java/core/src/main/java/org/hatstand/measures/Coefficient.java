package org.hatstand.measures;

import org.hatstand.fit.Fit;

/**
 * One line of the coefficient table. Every number is NaN for an aliased column; t and p are NaN for
 * a perfect fit.
 *
 * @param term the column's name
 * @param estimate the coefficient
 * @param stdError its standard error
 * @param statistic the estimate over its standard error
 * @param pValue the two-sided p value
 */
public record Coefficient(
    String term, double estimate, double stdError, double statistic, double pValue) {
  /** Tells whether the column was left out because earlier columns determine it. */
  public boolean isAliased() {
    return Double.isNaN(estimate);
  }

  /**
   * Returns a fit's line for one column.
   *
   * @hidden
   */
  public static Coefficient of(Fit fit, int column) {
    int j = fit.position(column);
    double estimate = j < 0 ? Double.NaN : fit.coefficients[j];
    double error = j < 0 ? Double.NaN : fit.sigma() * fit.unitErrors[j];
    double t = fit.perfect() ? Double.NaN : estimate / error;
    return new Coefficient(
        fit.names.get(column), estimate, error, t, Distributions.twoSidedT(t, testDf(fit)));
  }

  /**
   * Returns the degrees of freedom of the statistic, which is normal if the dispersion is known.
   *
   * @hidden
   */
  public static double testDf(Fit fit) {
    return fit.glm != null && fit.glm.fixedDispersion()
        ? Distributions.NORMAL_DF
        : (double) fit.df();
  }
}
