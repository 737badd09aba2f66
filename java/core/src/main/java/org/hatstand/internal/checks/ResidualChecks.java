package org.hatstand.internal.checks;

import static org.hatstand.internal.checks.ResidualSums.FITTED_CUBE;
import static org.hatstand.internal.checks.ResidualSums.FITTED_SQUARE;
import static org.hatstand.internal.checks.ResidualSums.ONE;
import static org.hatstand.internal.checks.ResidualSums.SQUARED_RESIDUAL;
import static org.hatstand.internal.checks.ResidualSums.SQUARES;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.special.Erf;
import org.apache.commons.math3.util.FastMath;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.SumsOfSquares;

/** The checks of a linear model's variance, its straightness and the shape of its residuals. */
final class ResidualChecks {
  /**
   * The least that matters: the variance's spread over its mean, and a curve's share of the RSS.
   */
  private static final double VARIANCE_SPREAD = 0.3, CURVE_SHARE = 0.02;

  /** The least skewness and excess kurtosis that matter. */
  private static final double SKEWNESS = 1, KURTOSIS = 2;

  private static final int MOST_SQUARES = 20;

  private final ResidualSums sums;
  private final List<String> names;
  private final Remedies remedies;
  private final Optional<String> shrinking;
  private final double n, df, rank;

  /** The tests of curvature would need the effects taken out of each square too. */
  private final boolean absorbs;

  ResidualChecks(
      Analysis analysis,
      SumsOfSquares squares,
      Typical typical,
      int[] numeric,
      Remedies remedies,
      double leastResponse) {
    this.remedies = remedies;
    absorbs = analysis.counts().parameters() > analysis.terms().rank();
    int[] squared = Arrays.stream(numeric).limit(absorbs ? 0 : MOST_SQUARES).toArray();
    sums = new ResidualSums(analysis, squares.hasConstant(), typical, squared);
    names = analysis.terms().names();
    shrinking = remedies.shrinking(typical, leastResponse);
    n = (double) analysis.counts().used();
    df = (double) analysis.counts().df();
    rank = analysis.terms().rank();
  }

  List<Sign> signs() {
    Sign curved = curvedPredictor();
    return absorbs
        ? List.of(variance(), skewness(), heavyTails())
        : List.of(variance(), curvature(curved), curved, skewness(), heavyTails());
  }

  /** Koenker's form of the Breusch–Pagan test: nR² of e² on a constant and the model's columns. */
  private Sign variance() {
    double mean = df / n;
    double total = sums.squares(SQUARED_RESIDUAL) - n * mean * mean;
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
    double statistic =
        freedom > 0 && total > 1e-12 * n ? n * Math.max(0, explained) / total : Double.NaN;
    double spread = Math.sqrt(Math.max(0, explained - freedom * total / n) / n) / mean;
    double p =
        Double.isNaN(statistic) ? statistic : Distributions.upperChiSquared(statistic, freedom);
    String advice = "The error variance is not constant. " + remedies.robustErrors();
    return new Sign("non_constant_variance", statistic, p, spread / VARIANCE_SPREAD, advice);
  }

  /** Ramsey's RESET: the F test of the fitted value's square and cube. */
  private Sign curvature(Sign curved) {
    double first = unexplained(FITTED_SQUARE);
    double gain = gain(FITTED_SQUARE);
    double cross = sums.withPrevious(FITTED_CUBE) - sums.explained(FITTED_SQUARE, FITTED_CUBE);
    double slope = Double.isNaN(gain) ? 0 : cross / first;
    double second = unexplained(FITTED_CUBE) - slope * cross;
    double added = Double.isNaN(gain) ? 0 : 1;
    if (second > 1e-9 * sums.squares(FITTED_CUBE)) {
      double pull = sums.withResidual(FITTED_CUBE) - slope * sums.withResidual(FITTED_SQUARE);
      gain = (added > 0 ? gain : 0) + pull * pull / second;
      added++;
    }
    double f = gain / added / (Math.max(0, df - gain) / (df - added));
    String logarithm = shrinking.filter(y -> !y.contains("sinh(")).map(y -> y + ", ").orElse("");
    String remedy =
        curved.pValue() < 0.05 || (sums.columns.length == 1 && !curved.advice().isEmpty())
            ? curved.advice().substring(curved.advice().indexOf("Add "))
            : "Try " + logarithm + "a higher power of a predictor, or an interaction of two.";
    double p = Distributions.upperF(f, added, df - added);
    return new Sign(
        "curvature", f, p, gain / df / CURVE_SHARE, "The fit misses a curve. " + remedy);
  }

  /**
   * The t test of each predictor's square, as in car's residualPlots, adjusted for their number.
   */
  private Sign curvedPredictor() {
    int[] tested =
        IntStream.range(0, sums.columns.length)
            .filter(k -> !Double.isNaN(gain(SQUARES + k)))
            .toArray();
    Optional<Integer> best =
        Arrays.stream(tested).boxed().max(Comparator.comparingDouble(k -> gain(SQUARES + k)));
    if (best.isEmpty()) {
      return new Sign("curved_predictor", Double.NaN, Double.NaN, 0, "");
    }
    double gain = gain(SQUARES + best.get());
    double size = Math.sqrt(gain * (df - 1) / Math.max(0, df - gain));
    double t = Math.copySign(size, sums.withResidual(SQUARES + best.get()));
    double p = Math.min(1, tested.length * Distributions.twoSidedT(t, df - 1));
    String name = names.get(sums.columns[best.get()]);
    String advice =
        "The effect of " + name + " is curved. Add " + remedies.syntax().square(name) + ".";
    return new Sign("curved_predictor", t, p, gain / df / CURVE_SHARE, advice);
  }

  private double unexplained(int extra) {
    return sums.squares(extra) - sums.explained(extra, extra);
  }

  /** Returns the fall in RSS/s² from adding an extra, or NaN if the model has it already. */
  private double gain(int extra) {
    return unexplained(extra) > 1e-9 * sums.squares(extra)
        ? Math.pow(sums.withResidual(extra), 2) / unexplained(extra)
        : Double.NaN;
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
  private Sign skewness() {
    double skewness = moment(3) / Math.pow(moment(2), 1.5);
    double y = skewness * Math.sqrt((n + 1) * (n + 3) / (6 * (n - 2)));
    double beta =
        3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9));
    double w = Math.sqrt(2 * (beta - 1)) - 1;
    double z = FastMath.asinh(y * Math.sqrt((w - 1) / 2)) / Math.sqrt(Math.log(w) / 2);
    double p = Distributions.twoSidedT(z, Distributions.NORMAL_DF);
    String side = skewness > 0 ? "right" : "left";
    String fault =
        "The residuals are skewed to the " + side + ", so rows in that tail look like outliers. ";
    String remedy =
        skewness > 0 && shrinking.isPresent()
            ? "Try " + shrinking.get() + " as the response."
            : remedies.robustErrors();
    return new Sign("skewness", skewness, p, Math.abs(skewness) / SKEWNESS, fault + remedy);
  }

  /** Anscombe and Glynn's test, on the side of heavy tails. */
  private Sign heavyTails() {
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
    String fault = "The residuals have heavy tails, so some outliers are to be expected. ";
    return new Sign("heavy_tails", excess, p, excess / KURTOSIS, fault + remedies.robustErrors());
  }
}
