package org.hatstand.internal.checks;

import static org.hatstand.internal.checks.ResidualSums.SQUARES;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hatstand.internal.checks.ResidualSums.Gain;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.text.Words;

/**
 * The checks of a model's form: whether some extra columns would improve it. In least squares these
 * are F tests, and otherwise score tests.
 */
final class FormChecks {
  static final int MOST_SQUARES = 20;
  private static final int MOST_STRETCHES = 10;

  /** A stretch needs the information of about ten events for its test to hold. */
  private static final double LEAST_INFORMATION = 8;

  /** How the size of the residuals is known. */
  enum Scale {
    ESTIMATED,
    /** By the family, unless the data are overdispersed. */
    AT_LEAST_ONE,
    ONE
  }

  private final Estimate fit;
  private final ResidualSums sums;
  private final Typical typical;
  private final Remedies remedies;
  private final Optional<String> shrinking;
  private final Scale scale;
  private final double df;

  /**
   * The least share of the residuals' squares that matters. More of a count or a 0 or 1 is chance.
   */
  private final double share;

  FormChecks(
      Estimate fit,
      ResidualSums sums,
      Typical typical,
      Remedies remedies,
      Optional<String> shrinking,
      Scale scale) {
    this.fit = fit;
    this.sums = sums;
    this.typical = typical;
    this.remedies = remedies;
    this.shrinking = shrinking;
    this.scale = scale;
    df = (double) fit.counts().df();
    share = fit.facet(SumsOfSquares.class).map(squares -> 0.02).orElse(0.01);
  }

  /**
   * Cuts the linear predictor into stretches of equal information, or into none if that is little.
   */
  static double[] cuts(Analysis analysis, Typical typical, Scale scale) {
    double[] linear = typical.sample().compute(ResidualSums::predictor);
    double[] weights = typical.sample().compute(RowEffects::weight);
    double total = Arrays.stream(weights).sum(), used = (double) analysis.counts().used();
    double information = scale == Scale.ESTIMATED ? used : total * used / weights.length;
    int count = (int) Math.min(MOST_STRETCHES, Math.min(information / LEAST_INFORMATION, used / 3));
    List<Integer> order =
        IntStream.range(0, linear.length)
            .boxed()
            .sorted(Comparator.comparingDouble(i -> linear[i]))
            .toList();
    List<Double> cuts = new ArrayList<>();
    double below = 0, since = 0;
    for (int k = 0; k + 1 < order.size() && count >= 3; k++) {
      double here = linear[order.get(k)], next = linear[order.get(k + 1)];
      below += weights[order.get(k)];
      since += weights[order.get(k)];
      if (since >= total / count
          && total - below >= total / count / 2
          && next - here > 1e-6 * Math.abs(here)) {
        cuts.add((here + next) / 2);
        since = 0;
      }
    }
    return DoubleStream.concat(
            cuts.stream().mapToDouble(cut -> cut), DoubleStream.of(Double.POSITIVE_INFINITY))
        .toArray();
  }

  private record Tested(double f, double p, double size) {}

  /** Tests a gain, beyond an {@code earlier} one that the model is taken to have. */
  private Tested test(Gain gain, Gain earlier) {
    double whole = sums.residualSquares(), left = df - gain.df() - earlier.df();
    double rest = Math.max(0, whole - gain.size() - earlier.size()) / left;
    boolean known = scale == Scale.ONE || (scale == Scale.AT_LEAST_ONE && !(rest > 1));
    double f = gain.size() / gain.df() / (known ? 1 : rest);
    double p = Distributions.upperF(f, gain.df(), known ? Distributions.NORMAL_DF : left);
    return new Tested(f, p, gain.size() / (scale == Scale.ONE ? df : whole) / share);
  }

  private Tested test(Gain gain) {
    return test(gain, new Gain(0, 0));
  }

  /** Ramsey's RESET: the test of the linear predictor's square and cube. */
  Sign curvature(Sign curved) {
    Tested test = test(sums.ofPowers());
    int remedy = curved.advice().indexOf(" curved.") + " curved.".length();
    boolean located =
        curved.pValue() < 0.05 || (sums.columns.length == 1 && !curved.advice().isEmpty());
    String advice = located ? curved.advice().substring(remedy) : tryLogarithm();
    return new Sign("curvature", test.f, test.p, test.size, "The fit misses a curve." + advice);
  }

  private String tryLogarithm() {
    return shrinking.map(y -> " Try " + y + " as the response.").orElse("");
  }

  /** Tsiatis's test: that each stretch of the linear predictor has the total that it should. */
  Sign lackOfFit() {
    Tested test =
        sums.stretches() < 3 ? new Tested(Double.NaN, Double.NaN, 0) : test(sums.ofStretches());
    String advice =
        "In groups of similar fitted values the data stray from the fit, so it misses an"
            + " interaction or a curve, or has the wrong link.";
    return new Sign("lack_of_fit", test.f, test.p, test.size, advice);
  }

  /** The test of each predictor's square, as in car's residualPlots, adjusted for their number. */
  Sign curvedPredictor() {
    int[] tested =
        IntStream.range(SQUARES, SQUARES + sums.columns.length)
            .filter(extra -> !Double.isNaN(sums.gain(extra)))
            .boxed()
            .sorted(Comparator.comparingDouble(extra -> -sums.gain(extra)))
            .mapToInt(extra -> extra)
            .toArray();
    if (tested.length == 0) {
      return new Sign("curved_predictor", Double.NaN, Double.NaN, 0, "");
    }
    Tested best = test(new Gain(sums.gain(tested[0]), 1));
    double t = Math.copySign(Math.sqrt(best.f), sums.withResidual(tested[0]));
    double p = Math.min(1, tested.length * best.p);
    boolean clear = new Sign("", t, p, best.size, "").isClear();
    return new Sign(
        "curved_predictor",
        t,
        p,
        best.size,
        advice(clear && tested.length > 1 ? allNeeded(tested) : List.of(tested[0])));
  }

  /** Adds squares while they help, so that the advice comes at once and not one after another. */
  private List<Integer> allNeeded(int[] tested) {
    Function<int[], Gain> gains = sums.gains(tested);
    List<Integer> places = new ArrayList<>(List.of(0));
    while (places.size() < Math.min(tested.length, df - 5)) {
      Gain before = gains.apply(places.stream().mapToInt(k -> k).toArray());
      Function<Integer, Gain> with =
          k ->
              gains.apply(
                  IntStream.concat(places.stream().mapToInt(one -> one), IntStream.of(k))
                      .toArray());
      int next =
          IntStream.range(0, tested.length)
              .boxed()
              .filter(k -> !places.contains(k))
              .max(Comparator.comparingDouble(k -> with.apply(k).size()))
              .orElseThrow();
      Tested test =
          test(
              new Gain(
                  with.apply(next).size() - before.size(), with.apply(next).df() - before.df()),
              before);
      if (!new Sign("", test.f, test.p * tested.length, test.size, "").isClear()) {
        break;
      }
      places.add(next);
    }
    return places.stream().map(k -> tested[k]).toList();
  }

  private String advice(List<Integer> extras) {
    List<String> names =
        extras.stream()
            .map(extra -> fit.terms().names().get(sums.columns[extra - SQUARES]))
            .toList();
    String fault =
        names.size() == 1
            ? "The effect of " + names.get(0) + " is curved."
            : "The effects of " + Words.list(names, 5) + " are curved.";
    if (names.size() > 2) {
      return fault + tryLogarithm();
    } else if (extras.stream().allMatch(this::levelsOff)) {
      return fault
          + " Try "
          + Words.list(names.stream().map(remedies.syntax()::log).toList(), 2)
          + " instead.";
    }
    return fault
        + " Add "
        + String.join(" + ", names.stream().map(remedies.syntax()::square).toList())
        + ".";
  }

  /** Along a long upper tail a square would turn back, where a logarithm only flattens. */
  private boolean levelsOff(int extra) {
    int column = sums.columns[extra - SQUARES];
    double[] values = typical.sorted(column);
    double middle = typical.quantile(column, 0.5);
    return values[0] > 0
        && values[values.length - 1] - middle > 3 * (middle - values[0])
        && sums.withResidual(extra) * fit.coefficient(fit.terms().position(column)) < 0
        && !Remedies.isLogarithm(fit.terms().names().get(column));
  }
}
