package org.hatstand.internal.formulas;

import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** What the formulas share across rows. Quantiles are found when a measure first needs them. */
public final class Constants {
  /** The rows used, the parameters, their difference and s. */
  public final double n, p, df, s;

  /** √RSS, √SST and Σw, for least squares. */
  public final double residualNorm, totalNorm, weightSum;

  private final double alpha;
  private final double testDf;
  private double bonferroniFloor = Double.NaN;
  private double ellipsoidTerm = Double.NaN;

  /** Takes the level α that {@code cook_weisberg} depends on. */
  public Constants(Estimate fit, double alpha) {
    this.alpha = checkAlpha(alpha);
    n = (double) fit.counts().used();
    p = (double) fit.counts().parameters();
    df = n - p;
    s = fit.scale();
    testDf = outlierTestDf(fit);
    SumsOfSquares squares = SumsOfSquares.of(fit);
    residualNorm = squares.residualNorm();
    totalNorm = squares.totalNorm();
    weightSum = squares.weightSum();
  }

  /** Returns the degrees of freedom of the outlier test, which is normal if φ is known. */
  public static double outlierTestDf(Estimate fit) {
    return fit.scaleDf() - 1;
  }

  /** Returns α if it is a probability. */
  public static double checkAlpha(double alpha) {
    if (!(alpha > 0 && alpha < 1)) {
      throw new InputException(
          "alpha is " + Words.number(alpha) + ": it must lie between 0 and 1.");
    }
    return alpha;
  }

  /** Returns min(1, n·P(|T| &gt; |t|)). Nearly every row is at 1, and skips the distribution. */
  public double bonferroni(double t) {
    if (df < 2) {
      return Double.NaN;
    }
    if (Double.isNaN(bonferroniFloor)) {
      bonferroniFloor = Distributions.criticalT(1 / n, testDf);
    }
    return Math.abs(t) < bonferroniFloor ? 1 : Math.min(1, n * Distributions.twoSidedT(t, testDf));
  }

  /** Returns (p/2)·log[F(1−α; p, n−p)/F(1−α; p, n−p−1)]. */
  public double ellipsoidTerm() {
    if (Double.isNaN(ellipsoidTerm)) {
      double ratio =
          Distributions.criticalF(alpha, p, df) / Distributions.criticalF(alpha, p, df - 1);
      ellipsoidTerm = p / 2 * Math.log(ratio);
    }
    return ellipsoidTerm;
  }
}
