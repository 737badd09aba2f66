package org.hatstand.internal.formulas;

import static java.lang.Math.log;
import static java.lang.Math.sqrt;

import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.AllCoefficients;
import org.hatstand.internal.model.RowEffects;

/**
 * The forms of the measures' formulas that need more than a line: to avoid cancellation, or to let
 * the JIT vectorize the measures that nearly every caller asks for.
 */
public final class Formulas {
  private Formulas() {}

  public static double square(double value) {
    return value * value;
  }

  /**
   * Raises to the power p by squaring, a whole tile at a time, which Math.pow is far too slow for.
   */
  public static void covratio(RowEffects d, Constants c, int unusedTerm, double[] out) {
    int size = d.size();
    int exponent = (int) c.p;
    double[] ratios = new double[size];
    Columns.multiple(c.df > 1 ? sqrt(c.df / (c.df - 1)) : Double.NaN, d.rootShare, ratios, size);
    System.arraycopy(ratios, 0, out, 0, size);
    for (int bit = Integer.highestOneBit(exponent) >> 1; bit > 0; bit >>= 1) {
      Columns.scale(out, out, size);
      if ((exponent & bit) != 0) {
        Columns.scale(out, ratios, size);
      }
    }
    double[] rootFree = d.rootFree;
    for (int i = 0; i < size; i++) {
      out[i] = square(out[i] / rootFree[i]);
    }
  }

  public static double logOnePlusSquare(double x) {
    return Math.abs(x) > 1e100 ? 2 * log(Math.abs(x)) : Math.log1p(x * x);
  }

  /** Returns √(h/(1−h)). */
  public static double reach(RowEffects d, int i) {
    return sqrt(d.hat[i]) / d.rootFree[i];
  }

  /** A row with h = 0 moves no prediction, even if its t is infinite. */
  public static double dffits(RowEffects d, int i) {
    return d.hat[i] == 0 && Double.isInfinite(d.rstudent[i]) ? 0 : d.rstudent[i] * reach(d, i);
  }

  /**
   * With v the ratio of the variance estimates, (1−b)·n/(n−1), the distance is n(log v + 1/v − 1).
   * Near v = 1 that cancels, so a series in 1/v − 1 takes over.
   */
  public static double varianceDistance(RowEffects d, Constants c, int i) {
    if (c.df < 2) {
      return Double.NaN;
    }
    double excess = ((c.n - 1) / (c.df - 1) * square(d.rstudent[i]) - 1) / c.n;
    if (Math.abs(excess) < 1e-3) {
      double series = 1 / 2.0 - excess * (1 / 3.0 - excess * (1 / 4.0 - excess / 5));
      return c.n * square(excess) * series;
    }
    return Double.isInfinite(excess) ? excess : c.n * (excess - Math.log1p(excess));
  }

  /** Uses 1 − d = h + (1−h)·RSS₍ᵢ₎/RSS, which does not cancel. */
  public static double hadi(RowEffects d, Constants c, int i) {
    double rest = d.hat[i] + square(d.rootFree[i] * d.rootShare[i]);
    return square(reach(d, i)) + c.p * square(d.rstandard[i]) / c.df / rest;
  }

  public static void weightedSquaredDistance(
      RowEffects d, Constants c, int unusedTerm, double[] out) {
    Estimate fit = d.estimate;
    AllCoefficients columns = fit.require(AllCoefficients.class, "wssd");
    for (int i = 0; i < d.size(); i++) {
      double sum =
          fit.terms().hasIntercept() && d.weight(i) > 0 && c.totalNorm > 0 ? 0 : Double.NaN;
      for (int j = 0; j < fit.terms().rank(); j++) {
        if (fit.terms().column(j) != fit.terms().intercept()) {
          sum += square(fit.coefficient(j) * columns.centred(d, j, i) / c.totalNorm);
        }
      }
      out[i] = sum * (c.n - 1) / c.n * (c.weightSum / d.weight(i));
    }
  }

  public static void dfbetasInternal(RowEffects d, Constants c, int term, double[] out) {
    Columns.multiple(1 / new Classical(d.estimate).error(term), d.dfbeta(term), out, d.size());
  }

  public static void dfbetas(RowEffects d, Constants c, int term, double[] out) {
    dfbetasInternal(d, c, term, out);
    double[] rootShare = d.rootShare;
    double correction = c.df > 1 ? sqrt((c.df - 1) / c.df) : Double.NaN;
    if (!d.mayLeavePerfectFit()) {
      for (int i = 0, size = d.size(); i < size; i++) {
        out[i] = out[i] * correction / rootShare[i];
      }
      return;
    }
    for (int i = 0, size = d.size(); i < size; i++) {
      // When the other rows fit perfectly, a change that is only rounding must not become infinite.
      boolean unmoved = rootShare[i] == 0 && Math.abs(out[i]) < 1e-12;
      out[i] = unmoved ? 0 * correction : out[i] * correction / rootShare[i];
    }
  }
}
