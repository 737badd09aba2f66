package org.hatstand.measures;

import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Inference;

/**
 * One line of the coefficient table. Every number is NaN for an aliased column, and for one that
 * separation leaves without a finite estimate; t and p are NaN for a perfect fit.
 *
 * @param term the column's name
 * @param estimate the coefficient
 * @param stdError its standard error
 * @param statistic the estimate over its standard error
 * @param pValue the two-sided p value
 */
public record Coefficient(
    String term, double estimate, double stdError, double statistic, double pValue) {
  /** Tells whether the column has no estimate, as when earlier columns determine it. */
  public boolean isAliased() {
    return Double.isNaN(estimate);
  }

  /**
   * Returns a fit's line for one column.
   *
   * @hidden
   */
  public static Coefficient of(Estimate fit, Inference inference, int column) {
    int j = fit.hasEstimate(column) ? fit.terms().position(column) : -1;
    double estimate = j < 0 ? Double.NaN : fit.coefficient(j);
    // A fit that the user brought keeps the number at which its fitter stopped, but has no test.
    double error = j < 0 || Separation.of(fit).has(column) ? Double.NaN : inference.error(j);
    double t = fit.perfect() ? Double.NaN : estimate / error;
    double p = j < 0 ? Double.NaN : Distributions.twoSidedT(t, inference.df(j));
    return new Coefficient(fit.terms().names().get(column), estimate, error, t, p);
  }
}
