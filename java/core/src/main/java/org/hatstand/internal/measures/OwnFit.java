package org.hatstand.internal.measures;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Quantity;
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
 * @param covariance the fitter's name for its standard errors, if Hatstand lacks them; otherwise
 *     empty
 * @param roundoff the relative rounding error of the fitter's arithmetic
 * @param remedy what else, in that fitter's terms, could explain other coefficients
 */
public record OwnFit(
    List<Double> coefficients,
    double intercept,
    List<Double> errors,
    String covariance,
    double roundoff,
    String remedy)
    implements Serializable {
  /** Iterative fitters take their standard errors from the last weights but one. */
  private static final double ITERATED_TOLERANCE = 5e-3, ERROR_TOLERANCE = 1e-4;

  /** Reads the settings that start with "own_", if there are any. */
  public static Optional<OwnFit> from(Request request) {
    List<Double> coefficients = request.numbers("own_coefficient");
    return coefficients.isEmpty()
        ? Optional.empty()
        : Optional.of(
            new OwnFit(
                coefficients,
                request.number("own_intercept", Double.NaN),
                request.numbers("own_std_error"),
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
    return new OwnFit(all, Double.NaN, errors, covariance, roundoff, remedy);
  }

  /** Refuses other coefficients, and returns a warning if only the standard errors differ. */
  public List<String> check(Analysis analysis) {
    if (!Double.isNaN(intercept)) {
      return withInterceptPlaced(analysis.estimate().solution()).check(analysis);
    }
    Estimate fit = analysis.estimate();
    if (coefficients.size() != fit.terms().names().size()) {
      throw refusal(
          "it has "
              + Words.count(coefficients.size(), "coefficient")
              + ", and the data give "
              + fit.terms().names().size()
              + ".");
    }
    Solution optimum = fit.solution();
    if (!agrees(optimum, fit.offers(Quantity.ABSORBED_EFFECTS) ? fit.stoppingDistance() : 0)
        && !predictsTheSame(analysis, optimum)) {
      throw refusal(difference(optimum));
    }
    return otherErrors(analysis).stream().toList();
  }

  private double own(int column) {
    return coefficients.get(column).isNaN() ? 0 : coefficients.get(column);
  }

  private double gap(Solution fit, int column) {
    return own(column)
        - (fit.terms().position(column) < 0 ? 0 : fit.coefficient(fit.terms().position(column)));
  }

  /** The usual case, which needs no pass. Programs that absorb effects iterate, and stop short. */
  private boolean agrees(Solution fit, double shortBy) {
    return IntStream.range(0, fit.terms().names().size())
        .allMatch(
            j ->
                Math.abs(gap(fit, j))
                    <= 1e-9 * Math.abs(own(j))
                        + (fit.terms().position(j) < 0
                            ? 0
                            : shortBy * fit.unitError(fit.terms().position(j))));
  }

  /** Compares predictions, since fitters differ in how they share a coefficient among aliases. */
  private boolean predictsTheSame(Analysis analysis, Solution optimum) {
    double[] gaps =
        IntStream.range(0, coefficients.size()).mapToDouble(j -> gap(optimum, j)).toArray();
    double unit = optimum.totalNorm() > 0 ? optimum.totalNorm() : 1;
    double distance =
        Math.sqrt(
            analysis.sum(
                rows ->
                    i -> {
                      double move = 0;
                      for (int j = 0; j < gaps.length; j++) {
                        move += gaps[j] * rows.input(j, i);
                      }
                      return rows.weight(i) * Math.pow(move / unit, 2);
                    }));
    double terms =
        Math.sqrt(
            analysis.sum(
                rows ->
                    i -> {
                      double size = 0;
                      for (int j = 0; j < optimum.terms().rank(); j++) {
                        size +=
                            Math.abs(
                                optimum.coefficient(j) * rows.input(optimum.terms().column(j), i));
                      }
                      return rows.weight(i) * Math.pow(size / unit, 2);
                    }));
    return distance
        <= analysis.estimate().stoppingDistance() / unit + 1e-6 + 1e3 * roundoff * terms;
  }

  private String difference(Solution fit) {
    List<String> dropped =
        IntStream.range(0, fit.terms().names().size())
            .filter(j -> fit.terms().position(j) < 0 && own(j) != 0)
            .mapToObj(fit.terms().names()::get)
            .toList();
    if (!dropped.isEmpty()) {
      return "it estimates "
          + Words.list(dropped, 5)
          + ", which Hatstand finds aliased with earlier columns. Give a smaller tol, or centre the"
          + " predictors.";
    }
    int worst =
        fit.terms()
            .kept()
            .boxed()
            .max(
                Comparator.comparingDouble(
                    j -> Math.abs(gap(fit, j)) / fit.unitError(fit.terms().position(j))))
            .orElseThrow();
    return "it has "
        + Words.number(coefficients.get(worst))
        + " for "
        + fit.terms().names().get(worst)
        + ", where a plain fit to the same rows moves to "
        + Words.number(fit.coefficient(fit.terms().position(worst)))
        + ".";
  }

  private InputException refusal(String cause) {
    return new InputException(
        "Hatstand cannot reproduce this model's coefficients: "
            + cause
            + " Its diagnostics would be those of another model. "
            + remedy);
  }

  private Optional<String> otherErrors(Analysis analysis) {
    Estimate fit = analysis.estimate();
    String kind =
        analysis.inference().name().map(name -> name.split(",", -1)[0]).orElse("classical");
    String shown = " The diagnostics, and the tests shown with them, are the " + kind + " ones.";
    if (!covariance.isEmpty()) {
      return Optional.of(
          "This fit has "
              + covariance
              + " standard errors, which Hatstand does not offer."
              + shown);
    }
    double tolerance =
        fit.offers(Quantity.LEAST_SQUARES) && errors.size() <= 200
            ? Math.min(
                ITERATED_TOLERANCE,
                ERROR_TOLERANCE + roundoff * Math.pow(fit.solution().conditionNumber(), 2))
            : ITERATED_TOLERANCE;
    // A fit that is in trouble already has standard errors that no two fitters would agree on.
    for (int j = 0; j < errors.size() && !fit.perfect() && fit.warnings().isEmpty(); j++) {
      int position = fit.terms().position(j);
      double error = position < 0 ? Double.NaN : analysis.inference().error(position);
      // Where columns are aliased, only a coefficient that both fitters give alike can be compared.
      boolean alike =
          fit.terms().rank() == fit.terms().width()
              || Math.abs(gap(fit.solution(), j)) <= 1e-6 * error;
      if (alike
          && Double.isFinite(errors.get(j))
          && Math.abs(errors.get(j) - error) > tolerance * error) {
        return Optional.of(
            "This fit has the standard error "
                + Words.significant(errors.get(j), 4)
                + " for "
                + fit.terms().names().get(j)
                + ", where the "
                + kind
                + " one is "
                + Words.significant(error, 4)
                + "."
                + shown);
      }
    }
    return Optional.empty();
  }
}
