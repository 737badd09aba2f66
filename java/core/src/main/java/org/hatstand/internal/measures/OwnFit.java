package org.hatstand.internal.measures;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Reproducibility;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * What the user's own fitter reported. Reproducing it proves that a front end has handed over the
 * same model, and not, say, the unpenalized one behind a penalized fit.
 *
 * @param coefficients one per column, NaN if aliased
 * @param intercept the intercept, if the fitter keeps it apart from the others; otherwise NaN
 * @param errors their standard errors, or none if the fitter gives none
 * @param pValues the p values that go with those errors, or none
 * @param covariance the fitter's name for its standard errors, if Hatstand lacks them; otherwise
 *     empty
 * @param roundoff the relative rounding error of the fitter's arithmetic
 * @param remedy what else, in that fitter's terms, could explain other coefficients
 */
public record OwnFit(
    List<Double> coefficients,
    double intercept,
    List<Double> errors,
    List<Double> pValues,
    String covariance,
    double roundoff,
    String remedy)
    implements Serializable {

  /** Some fitters take a p value as 1 less a probability, which leaves it this much noise. */
  private static final double P_NOISE = 1e-12, P_TOLERANCE = 1e-4;

  /** Reads the settings that start with "own_", if there are any. */
  public static Optional<OwnFit> from(Request request) {
    List<Double> coefficients = request.numbers("own_coefficient");
    if (coefficients.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        new OwnFit(
            coefficients,
            request.number("own_intercept", Double.NaN),
            request.numbers("own_std_error"),
            request.numbers("own_p_value"),
            request.optional("own_covariance").orElse(""),
            request.number("own_roundoff", Solution.ROUNDOFF),
            request.optional("own_remedy").orElse("")));
  }

  /** Returns this with the intercept among the others: first if a column was added for it. */
  private OwnFit withInterceptPlaced(Solution fit) {
    List<Double> all = new ArrayList<>(coefficients);
    int column = fit.terms().intercept();
    if (column == 0 && all.size() + 1 == fit.terms().width()) {
      all.add(0, intercept);
    } else if (column >= 0 && all.size() == fit.terms().width()) {
      all.set(column, all.get(column) + intercept / fit.interceptValue());
    }
    return new OwnFit(all, Double.NaN, errors, pValues, covariance, roundoff, remedy);
  }

  /** Refuses other coefficients, and returns a warning if only the errors or tests differ. */
  public List<String> check(Analysis analysis) {
    if (!Double.isNaN(intercept)) {
      return withInterceptPlaced(solution(analysis.estimate())).check(analysis);
    }
    Estimate fit = analysis.estimate();
    if (coefficients.size() != fit.terms().names().size()) {
      String own = Words.count(coefficients.size(), "coefficient");
      int width = fit.terms().names().size();
      throw refusal("it has %s, and the data give %s.".formatted(own, width), remedy);
    }
    Solution optimum = solution(fit);
    if (!agrees(optimum, slack(fit).coefficients()) && !predictsTheSame(analysis, optimum)) {
      throw difference(analysis);
    }
    return otherErrors(analysis).stream().toList();
  }

  private static Solution solution(Estimate fit) {
    return fit.require(HatMatrix.class, "own_coefficient").step().solution;
  }

  private static Reproducibility slack(Estimate fit) {
    return fit.require(Reproducibility.class, "own_coefficient");
  }

  private double own(int column) {
    return coefficients.get(column).isNaN() ? 0 : coefficients.get(column);
  }

  private double gap(Solution fit, int column) {
    int position = fit.terms().position(column);
    return own(column) - (position < 0 ? 0 : fit.coefficient(position));
  }

  /** The usual case, which needs no pass. Programs that absorb effects iterate, and stop short. */
  private boolean agrees(Solution fit, double shortBy) {
    for (int j = 0; j < fit.terms().names().size(); j++) {
      int position = fit.terms().position(j);
      double allowed = position < 0 ? 0 : shortBy * fit.unitError(position);
      if (!(Math.abs(gap(fit, j)) <= 1e-9 * Math.abs(own(j)) + allowed)) {
        return false;
      }
    }
    return true;
  }

  /** Compares predictions, since fitters differ in how they share a coefficient among aliases. */
  private boolean predictsTheSame(Analysis analysis, Solution optimum) {
    double[] gaps = gaps(optimum);
    double unit = optimum.totalNorm() > 0 ? optimum.totalNorm() : 1;
    double distance = Math.sqrt(analysis.sum(rows -> i -> Math.pow(move(rows, i, gaps) / unit, 2)));
    double terms = Math.sqrt(analysis.sum(rows -> i -> squaredTerms(rows, i, optimum, unit)));
    return distance
        <= slack(analysis.estimate()).predictions() / unit + 1e-6 + 1e3 * roundoff * terms;
  }

  /** Returns w·(Σ|bx|/unit)², the size of what is rounded in a row's prediction. */
  private static double squaredTerms(RowEffects rows, int i, Solution optimum, double unit) {
    double size = 0;
    for (int j = 0; j < optimum.terms().rank(); j++) {
      size += Math.abs(optimum.coefficient(j) * rows.input(optimum.terms().column(j), i));
    }
    return rows.weight(i) * Math.pow(size / unit, 2);
  }

  private double[] gaps(Solution optimum) {
    return IntStream.range(0, coefficients.size()).mapToDouble(j -> gap(optimum, j)).toArray();
  }

  /** Returns how far the fitter's prediction of a row is from ours, weighted. */
  private static double move(RowEffects rows, int i, double[] gaps) {
    double move = 0;
    for (int j = 0; j < gaps.length; j++) {
      move += gaps[j] * rows.input(j, i);
    }
    return Math.sqrt(rows.weight(i)) * move;
  }

  /** A fitter that has truly made use of more columns leaves smaller residuals than we do. */
  private boolean fitsBetter(Analysis analysis) {
    double[] gaps = gaps(solution(analysis.estimate()));
    return analysis.sum(
            rows ->
                i -> move(rows, i, gaps) * (2 * rows.workingResidual()[i] - move(rows, i, gaps)))
        > 0;
  }

  private InputException difference(Analysis analysis) {
    Solution fit = solution(analysis.estimate());
    boolean hasEffects = !analysis.estimate().model().absorbed().isEmpty();
    List<String> dropped =
        IntStream.range(0, fit.terms().names().size())
            .filter(j -> fit.terms().position(j) < 0 && own(j) != 0)
            .mapToObj(fit.terms().names()::get)
            .toList();
    if (!dropped.isEmpty() && (hasEffects || fitsBetter(analysis))) {
      String estimated = "it estimates " + Words.list(dropped, 5) + ", which ";
      return hasEffects
          ? refusal(
              estimated + "the effects and earlier columns absorb, from rounding noise.",
              "Leave that out of the formula, and fit again.")
          : refusal(
              estimated + "Hatstand finds aliased with earlier columns.",
              "Give a smaller tol, or centre the predictors.");
    }
    ToDoubleFunction<Integer> distance =
        j -> Math.abs(gap(fit, j)) / fit.unitError(fit.terms().position(j));
    int worst = fit.terms().kept().boxed().max(Comparator.comparingDouble(distance)).orElseThrow();
    String theirs = Words.number(coefficients.get(worst));
    String ours = Words.number(fit.coefficient(fit.terms().position(worst)));
    String cause =
        "it has %s for %s, where a plain fit to the same rows moves to %s."
            .formatted(theirs, fit.terms().names().get(worst), ours);
    String collinear =
        "Columns as collinear as these can cost a program its digits, so centre them or leave some"
            + " out. ";
    return refusal(cause, mayBeRounding(fit, 1e-4) ? collinear + remedy : remedy);
  }

  private static InputException refusal(String cause, String remedy) {
    return new InputException(
        "Hatstand cannot reproduce this model's coefficients: "
            + cause
            + " Its diagnostics would be those of another model. "
            + remedy);
  }

  private Optional<String> otherErrors(Analysis analysis) {
    String kind =
        analysis.inference().name().map(name -> name.split(",", -1)[0]).orElse("classical");
    String shown = " The diagnostics, and the tests shown with them, are the " + kind + " ones.";
    if (!covariance.isEmpty()) {
      String lacking = covariance + " standard errors, which Hatstand does not offer.";
      return Optional.of("This fit has " + lacking + shown);
    }
    Estimate fit = analysis.estimate();
    // A column that is left out has its notice, and one that separates the data has its warning.
    int[] columns =
        fit.terms()
            .kept()
            .filter(j -> j < errors.size() && Double.isFinite(errors.get(j)))
            .filter(j -> !Separation.of(fit).has(j))
            .toArray();
    return first(columns, j -> otherError(analysis, j, kind))
        .map(difference -> difference + shown)
        .or(() -> first(columns, j -> otherTest(analysis, j)));
  }

  private static Optional<String> first(int[] columns, IntFunction<Optional<String>> difference) {
    return IntStream.of(columns).mapToObj(difference).flatMap(Optional::stream).findFirst();
  }

  private Optional<String> otherError(Analysis analysis, int column, String kind) {
    Estimate fit = analysis.estimate();
    double own = errors.get(column);
    double error = analysis.inference().error(fit.terms().position(column));
    double tolerance = slack(fit).errors();
    boolean agrees =
        (Double.isFinite(error) && error > noise(fit, column))
            ? !isComparable(fit, column) || Math.abs(own - error) <= tolerance * error
            : own <= 2 * noise(fit, column);
    if (agrees) {
      return Optional.empty();
    }
    String ours = Double.isNaN(error) ? "undefined" : Words.significant(error, 4);
    String difference =
        "This fit has the standard error %s for %s, where the %s one is %s."
            .formatted(Words.significant(own, 4), fit.terms().names().get(column), kind, ours);
    String collinear = " Columns as collinear as these can cost a program that many digits.";
    String repaired = " Some programs repair a two-way covariance that has a negative eigenvalue.";
    String other = analysis.inference().clusters().length == 2 ? repaired : "";
    return Optional.of(
        difference + (mayBeRounding(solution(fit), own / error - 1) ? collinear : other));
  }

  /** Most fitters invert the cross products, which squares the condition number. */
  private boolean mayBeRounding(Solution fit, double difference) {
    return Math.abs(difference) < Math.min(0.1, 10 * roundoff * Math.pow(fit.conditionNumber(), 2));
  }

  /** Tests the fitter's own statistic, so that only the distribution can make a difference. */
  private Optional<String> otherTest(Analysis analysis, int column) {
    Estimate fit = analysis.estimate();
    if (column >= pValues.size()
        || pValues.get(column).isNaN()
        || errors.get(column) <= 2 * noise(fit, column)) {
      return Optional.empty();
    }
    double own = pValues.get(column);
    double df = analysis.inference().df(fit.terms().position(column));
    double p = Distributions.twoSidedT(own(column) / errors.get(column), df);
    int digits = Words.significant(own, 4).equals(Words.significant(p, 4)) ? 5 : 4;
    // A p value that was taken as 1 less a probability is a multiple of the last bit of one.
    double noise = own % Solution.ROUNDOFF == 0 ? P_NOISE : 1e-290;
    if (Math.abs(own - p) <= P_TOLERANCE * p + noise) {
      return Optional.empty();
    }
    boolean normal = df >= Distributions.NORMAL_DF;
    String test = normal ? "the normal distribution" : "t with " + Words.number(df) + " df";
    String term = fit.terms().names().get(column);
    String difference =
        "This fit has the p value %s for %s, where a test on %s gives %s."
            .formatted(Words.significant(own, digits), term, test, Words.significant(p, digits));
    return Optional.of(difference + " The tests shown with the diagnostics are of that kind.");
  }

  /** Returns the size below which a standard error is a fitter's rounding of zero. */
  private static double noise(Estimate fit, int column) {
    double unit = fit.unitError(fit.terms().position(column));
    if (!fit.perfect()) {
      return fit.scale() > 0 ? 1e-5 * fit.scale() * unit : 0;
    }
    double size =
        IntStream.range(0, fit.terms().rank())
            .mapToDouble(k -> Math.abs(fit.coefficient(k)) / fit.unitError(k))
            .sum();
    return 1e-7 * (solution(fit).totalNorm() + size) * unit;
  }

  /**
   * No two fitters agree on the errors of a fit that is in trouble. Among aliased columns they
   * agree if they leave out the same ones, or else only on a coefficient that they give alike.
   */
  private boolean isComparable(Estimate fit, int column) {
    return FitText.warnings(fit).isEmpty()
        && (IntStream.range(0, coefficients.size())
                .allMatch(j -> fit.terms().position(j) >= 0 || coefficients.get(j).isNaN())
            || Math.abs(gap(solution(fit), column)) <= 1e-6 * errors.get(column));
  }
}
