package org.hatstand.internal.kernel;

import java.util.function.DoubleUnaryOperator;
import org.apache.commons.math3.analysis.UnivariateFunction;
import org.apache.commons.math3.analysis.solvers.BrentSolver;
import org.apache.commons.math3.special.Beta;
import org.apache.commons.math3.special.Gamma;
import org.apache.commons.math3.util.ContinuedFraction;

/**
 * Tail probabilities and quantiles of t, F and χ².
 *
 * <p>Built on commons-math3's special functions rather than its distribution classes. Those pass
 * df/(df + t²) alone to the incomplete beta function, which loses log₁₀(df) digits, and they find
 * upper quantiles from 1 − p, which loses the far tail.
 */
public final class Distributions {
  /** With this many degrees of freedom, t is normal to double precision. */
  public static final double NORMAL_DF = 1e20;

  /** Quantiles are sought between e^−LOG_RANGE and e^LOG_RANGE. */
  private static final double LOG_RANGE = 709;

  private Distributions() {}

  /** Returns P(|T| &gt; |t|). */
  public static double twoSidedT(double t, double df) {
    return Math.exp(logUpperF(2 * Math.log(Math.abs(t)), 1, df));
  }

  /** Returns the t with P(|T| &gt; t) = p. */
  public static double criticalT(double p, double df) {
    return df > 0 ? invert(logT -> logUpperF(2 * logT, 1, df), p) : Double.NaN;
  }

  /** Returns P(F &gt; f). */
  public static double upperF(double f, double df1, double df2) {
    return Math.exp(logUpperF(Math.log(f), df1, df2));
  }

  /** Returns the f with P(F &gt; f) = p. */
  public static double criticalF(double p, double df1, double df2) {
    return df1 > 0 && df2 > 0 ? invert(logF -> logUpperF(logF, df1, df2), p) : Double.NaN;
  }

  /** Returns P(χ² &gt; x). */
  public static double upperChiSquared(double x, double df) {
    return x == Double.POSITIVE_INFINITY ? 0 : Gamma.regularizedGammaQ(df / 2, x / 2);
  }

  /** Returns the x with P(χ² &gt; x) = p. */
  public static double upperChiSquaredQuantile(double p, double df) {
    return df > 0 ? invert(logX -> Math.log(gamma(df, logX, true)), p) : Double.NaN;
  }

  /** Returns the x with P(χ² &lt; x) = p. */
  public static double lowerChiSquaredQuantile(double p, double df) {
    return df > 0
        ? 1 / invert(logInverse -> Math.log(gamma(df, -logInverse, false)), p)
        : Double.NaN;
  }

  private static double gamma(double df, double logX, boolean upper) {
    // Far beyond any quantile, and short of where the library's continued fraction overflows.
    double half = Math.min(Math.exp(logX), 1e4 * (df + 1)) / 2;
    return upper ? Gamma.regularizedGammaQ(df / 2, half) : Gamma.regularizedGammaP(df / 2, half);
  }

  /** Solves logTail(log x) = log p, where the tail falls as x grows. */
  private static double invert(DoubleUnaryOperator logTail, double p) {
    if (p >= 1) {
      return 0;
    }
    double target = Math.log(p);
    if (logTail.applyAsDouble(LOG_RANGE) > target) {
      return Double.POSITIVE_INFINITY;
    }
    if (logTail.applyAsDouble(-LOG_RANGE) < target) {
      return 0;
    }
    // On a log-log scale the tail is nearly straight, so few steps are needed.
    double goal = Math.log(-target);
    UnivariateFunction miss =
        logX -> Math.log(Math.min(1e4, Math.max(1e-300, -logTail.applyAsDouble(logX)))) - goal;
    return Math.exp(new BrentSolver(1e-16, 1e-15, 0).solve(2000, miss, -LOG_RANGE, LOG_RANGE, 0));
  }

  /** Returns log P(F &gt; f), which is log Iₓ(df2/2, df1/2) at x = df2/(df2 + df1·f). */
  private static double logUpperF(double logF, double df1, double df2) {
    if (Double.isNaN(logF) || !(df1 > 0 && df2 > 0)) {
      return Double.NaN;
    }
    double logOdds = logF + Math.log(df1 / df2);
    double rest = Math.log1p(Math.exp(-Math.abs(logOdds)));
    double logX = -Math.max(logOdds, 0) - rest;
    double logY = Math.min(logOdds, 0) - rest;
    double a = df2 / 2;
    double b = df1 / 2;
    return logOdds > Math.log((b + 1) / (a + 1))
        ? logIncompleteBeta(a, b, logX, logY)
        : Math.log1p(-Math.exp(logIncompleteBeta(b, a, logY, logX)));
  }

  /** The continued fraction of DiDonato and Morris, which takes x and y = 1 − x separately. */
  private static double logIncompleteBeta(double a, double b, double logX, double logY) {
    double y = Math.exp(logY);
    double lambda = a * y - b * Math.exp(logX) + 1;
    ContinuedFraction fraction =
        new ContinuedFraction() {
          @Override
          protected double getA(int m, double x) {
            double last = (a + m) * (lambda + m * (1 + y)) / (a + 2 * m + 1);
            return m == 0 ? last : m + m * (b - m) * x / (a + 2 * m - 1) + last;
          }

          @Override
          protected double getB(int m, double x) {
            double step = x / (a + 2 * m - 1);
            return (a + m - 1) * (a + b + m - 1) * m * (b - m) * step * step;
          }
        };
    double logFraction = Math.log(fraction.evaluate(Math.exp(logX), 1e-15));
    return a * logX + b * logY - Beta.logBeta(a, b) - logFraction;
  }
}
