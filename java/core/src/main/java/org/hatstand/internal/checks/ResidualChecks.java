package org.hatstand.internal.checks;

import static org.hatstand.internal.checks.ResidualSums.ONE;
import static org.hatstand.internal.checks.ResidualSums.SQUARED_RESIDUAL;

import java.util.Optional;
import org.apache.commons.math3.special.Erf;
import org.apache.commons.math3.util.FastMath;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Estimate;

/** The checks of a linear model's variance, and of the shape of its residuals. */
final class ResidualChecks {
  /** The least that matters of the variance's spread over its mean. */
  private static final double VARIANCE_SPREAD = 0.3;

  /** The least skewness and excess kurtosis that matter. */
  private static final double SKEWNESS = 1, KURTOSIS = 2;

  static final String UNEQUAL = "The error variance is not constant.";

  static final String WITH_MEAN = "variance_with_mean";

  private final ResidualSums sums;
  private final Remedies remedies;
  private final Optional<String> shrinking;
  private final double n, df, rank;

  ResidualChecks(Estimate fit, ResidualSums sums, Remedies remedies, Optional<String> shrinking) {
    this.sums = sums;
    this.remedies = remedies;
    this.shrinking = shrinking;
    n = (double) fit.counts().used();
    df = (double) fit.counts().df();
    rank = fit.terms().rank();
  }

  /** Koenker's form of the Breusch–Pagan test: nR² of e² on a constant and the model's columns. */
  Sign variance() {
    double mean = df / n;
    double explained =
        sums.explained(SQUARED_RESIDUAL, SQUARED_RESIDUAL)
            - 2 * mean * sums.explained(SQUARED_RESIDUAL, ONE)
            + mean * mean * sums.explained(ONE, ONE);
    double constantLeft = n - sums.explained(ONE, ONE);
    boolean hasConstant = constantLeft < 1e-9 * n;
    if (!hasConstant) {
      explained +=
          Math.pow(sums.explained(SQUARED_RESIDUAL, ONE) - mean * sums.explained(ONE, ONE), 2)
              / constantLeft;
    }
    double freedom = hasConstant ? rank - 1 : rank;
    return breuschPagan("non_constant_variance", explained, freedom, remedies.robustErrors());
  }

  /** Takes the part of e²'s variation that some columns explain, and their number. */
  private Sign breuschPagan(String name, double explained, double freedom, String advice) {
    double mean = df / n;
    double total = sums.squares(SQUARED_RESIDUAL) - n * mean * mean;
    double statistic =
        freedom > 0 && total > 1e-12 * n ? n * Math.max(0, explained) / total : Double.NaN;
    double spread = Math.sqrt(Math.max(0, explained - freedom * total / n) / n) / mean;
    double p =
        Double.isNaN(statistic) ? statistic : Distributions.upperChiSquared(statistic, freedom);
    return new Sign(name, statistic, p, spread / VARIANCE_SPREAD, UNEQUAL + advice);
  }

  /** The same test against the fitted values alone, which finds a funnel among many columns. */
  Sign varianceWithMean() {
    double slope = sums.varianceSlope(n);
    String trend = " It " + (slope > 0 ? "grows" : "falls") + " with the fitted values.";
    String remedy =
        shrinking
            .filter(any -> slope > 0)
            .map(log -> " Try " + log + " as the response.")
            .orElseGet(remedies::robustErrors);
    return breuschPagan(WITH_MEAN, slope * slope, 1, trend + remedy);
  }

  /** Returns the residuals' central moment of order 2, 3 or 4. */
  private double moment(int order) {
    double mean = sums.withResidual(ONE) / n;
    double second = df / n;
    double third = sums.withResidual(SQUARED_RESIDUAL) / n;
    double fourth = sums.squares(SQUARED_RESIDUAL) / n;
    return switch (order) {
      case 2 -> second - mean * mean;
      case 3 -> third - 3 * mean * second + 2 * Math.pow(mean, 3);
      default -> fourth - 4 * mean * third + 6 * mean * mean * second - 3 * Math.pow(mean, 4);
    };
  }

  /** D'Agostino's test. */
  Sign skewness() {
    double skewness = moment(3) / Math.pow(moment(2), 1.5);
    double y = skewness * Math.sqrt((n + 1) * (n + 3) / (6 * (n - 2)));
    double beta =
        3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9));
    double w = Math.sqrt(2 * (beta - 1)) - 1;
    double z = FastMath.asinh(y * Math.sqrt((w - 1) / 2)) / Math.sqrt(Math.log(w) / 2);
    double p = Distributions.twoSidedT(z, Distributions.NORMAL_DF);
    String side = skewness > 0 ? "right" : "left";
    String fault =
        "The residuals are skewed to the " + side + ", so rows in that tail look like outliers.";
    String remedy =
        skewness > 0 && shrinking.isPresent()
            ? " Try " + shrinking.get() + " as the response."
            : "";
    return new Sign("skewness", skewness, p, Math.abs(skewness) / SKEWNESS, fault + remedy);
  }

  /** Anscombe and Glynn's test, on the side of heavy tails. */
  Sign heavyTails() {
    double kurtosis = moment(4) / Math.pow(moment(2), 2);
    double variance = 24 * n * (n - 2) * (n - 3) / ((n + 1) * (n + 1) * (n + 3) * (n + 5));
    double x = (kurtosis - 3 * (n - 1) / (n + 1)) / Math.sqrt(variance);
    double ratio = 6 * (n * n - 5 * n + 2) / ((n + 7) * (n + 9));
    double skew = ratio * Math.sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)));
    double a = 6 + 8 / skew * (2 / skew + Math.sqrt(1 + 4 / (skew * skew)));
    double root = Math.cbrt((1 - 2 / a) / Math.max(0, 1 + x * Math.sqrt(2 / (a - 4))));
    double z = (1 - 2 / (9 * a) - root) / Math.sqrt(2 / (9 * a));
    double p = Erf.erfc(z / Math.sqrt(2)) / 2;
    double excess = kurtosis - 3;
    String fault = "The residuals have heavy tails, so some outliers are to be expected.";
    return new Sign("heavy_tails", excess, p, excess / KURTOSIS, fault);
  }
}
