package org.hatstand.measures;

import static java.lang.Math.log;
import static java.lang.Math.sqrt;

import org.hatstand.deletion.Deletions;
import org.hatstand.fit.Fit;
import org.hatstand.kernel.Columns;
import org.hatstand.rows.Slot;

/**
 * The forms of {@link Measure}'s formulas that need more than a line: to avoid cancellation, or to
 * let the JIT vectorize the measures that nearly every caller asks for.
 */
final class Formulas {
  private Formulas() {}

  static double square(double value) {
    return value * value;
  }

  /** Several times faster than Math.pow for a whole exponent. */
  static double power(double base, int exponent) {
    double result = 1;
    for (int bit = Integer.highestOneBit(exponent); bit > 0; bit >>= 1) {
      result *= (exponent & bit) == 0 ? result : result * base;
    }
    return result;
  }

  static double logOnePlusSquare(double x) {
    return Math.abs(x) > 1e100 ? 2 * log(Math.abs(x)) : Math.log1p(x * x);
  }

  /** Returns √(h/(1−h)). */
  static double reach(Deletions d, int i) {
    return sqrt(d.hat[i]) / d.rootFree[i];
  }

  /** A row with h = 0 moves no prediction, even if its t is infinite. */
  static double dffits(Deletions d, int i) {
    return d.hat[i] == 0 && Double.isInfinite(d.rstudent[i]) ? 0 : d.rstudent[i] * reach(d, i);
  }

  static void rstandard(Deletions d, Constants c, int unusedTerm, double[] out) {
    System.arraycopy(d.rstandard, 0, out, 0, d.size);
    for (int i = 0; i < d.size && d.fit.glm != null; i++) {
      out[i] = d.input(Slot.DEVIANCE, i) / c.s / d.rootFree[i];
    }
  }

  static void dffitsColumn(Deletions d, Constants c, int unusedTerm, double[] out) {
    timesReach(d, d.rstudent, out);
    // A generalized linear model's rstudent need not be e/(s₍ᵢ₎√(1−h)).
    for (int i = 0; i < d.size && d.fit.glm != null; i++) {
      // As in R, the deviance definition follows the mean, and Pearson's the linear predictor.
      double side = d.fit.glm.pearson() ? 1 : d.fit.glm.direction();
      out[i] = side * d.residual[i] / (c.s * d.sigmaRatio(i) * d.rootFree[i]) * reach(d, i);
    }
  }

  static void timesReach(Deletions d, double[] residuals, double[] out) {
    double[] hat = d.hat;
    double[] rootFree = d.rootFree;
    for (int i = 0; i < d.size; i++) {
      out[i] = residuals[i] * sqrt(hat[i]) / rootFree[i];
    }
    for (int i = 0; i < d.size && d.fit.exact != null; i++) {
      out[i] = hat[i] == 0 && Double.isInfinite(residuals[i]) ? 0 : out[i];
    }
  }

  static void cooksDistance(Deletions d, Constants c, int unusedTerm, double[] out) {
    double[] rstandard = d.rstandard;
    double[] hat = d.hat;
    double[] rootFree = d.rootFree;
    double perTerm = 1 / c.p;
    for (int i = 0; i < d.size; i++) {
      double ratio = rstandard[i] / rootFree[i];
      out[i] = ratio * ratio * hat[i] * perTerm;
    }
  }

  /**
   * With v the ratio of the variance estimates, (1−b)·n/(n−1), the distance is n(log v + 1/v − 1).
   * Near v = 1 that cancels, so a series in 1/v − 1 takes over.
   */
  static double varianceDistance(Deletions d, Constants c, int i) {
    if (c.df < 2) {
      return Double.NaN;
    }
    double excess = ((c.n - 1) / (c.df - 1) * square(d.rstudent[i]) - 1) / c.n;
    if (Math.abs(excess) < 1e-3) {
      return c.n
          * square(excess)
          * (1 / 2.0 - excess * (1 / 3.0 - excess * (1 / 4.0 - excess / 5)));
    }
    return Double.isInfinite(excess) ? excess : c.n * (excess - Math.log1p(excess));
  }

  /** Uses 1 − d = h + (1−h)·RSS₍ᵢ₎/RSS, which does not cancel. */
  static double hadi(Deletions d, Constants c, int i) {
    double rest = d.hat[i] + square(d.rootFree[i] * d.rootShare[i]);
    return square(reach(d, i)) + c.p * square(d.rstandard[i]) / c.df / rest;
  }

  static double weightedSquaredDistance(Deletions d, Constants c, int i) {
    Fit fit = d.fit;
    if (!fit.hasIntercept() || !(d.weight(i) > 0) || fit.totalNorm() == 0) {
      return Double.NaN;
    }
    double total = fit.totalNorm();
    double sum = 0;
    for (int j = 0; j < fit.rank(); j++) {
      if (fit.kept[j] != fit.interceptColumn()) {
        sum += square(fit.coefficients[j] * d.details.centred(j, i) / total);
      }
    }
    return sum * (c.n - 1) / c.n * (fit.weightSum / d.weight(i));
  }

  static void dfbetasInternal(Deletions d, Constants c, int term, double[] out) {
    Columns.multiple(1 / (c.s * d.fit.unitErrors[term]), d.details.dfbeta(term), out, d.size);
  }

  static void dfbetas(Deletions d, Constants c, int term, double[] out) {
    dfbetasInternal(d, c, term, out);
    double[] rootShare = d.rootShare;
    double correction = c.df > 1 ? sqrt((c.df - 1) / c.df) : Double.NaN;
    if (d.fit.exact == null) {
      for (int i = 0; i < d.size; i++) {
        out[i] = out[i] * correction / rootShare[i];
      }
      return;
    }
    for (int i = 0; i < d.size; i++) {
      // When the other rows fit perfectly, a change that is only rounding must not become infinite.
      boolean unmoved = rootShare[i] == 0 && Math.abs(out[i]) < 1e-12;
      out[i] = unmoved ? 0 * correction : out[i] * correction / rootShare[i];
    }
  }
}
