package org.hatstand.measures;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.deletion.Analysis;
import org.hatstand.fit.Fit;
import org.hatstand.rows.InputException;
import org.hatstand.rows.Words;

/**
 * What the user's own fitter reported. Reproducing it proves that a front end has handed over the
 * same model, and not, say, the unpenalized one behind a penalized fit.
 *
 * @param coefficients one per column, NaN if aliased
 * @param errors their standard errors, or none if the fitter gives none
 * @param covariance the fitter's name for its standard errors, or empty for the usual ones
 * @param roundoff the relative rounding error of the fitter's arithmetic
 * @param remedy what else, in that fitter's terms, could explain other coefficients
 */
public record OwnFit(
    List<Double> coefficients,
    List<Double> errors,
    String covariance,
    double roundoff,
    String remedy)
    implements Serializable {
  /** How far apart, in standard errors, two direct solutions may lie. */
  private static final double DIRECT = 1e-3;

  /** Iterative fitters stop by the change in deviance, which can leave them this far off. */
  private static final double ITERATIVE = 0.1;

  /** Iterative fitters take their standard errors from the last weights but one. */
  private static final double ERROR_TOLERANCE = 5e-3;

  /** Refuses other coefficients, and returns a warning if only the standard errors differ. */
  public List<String> check(Analysis analysis) {
    Fit fit = analysis.fit();
    if (coefficients.size() != fit.names.size()) {
      throw refusal(
          "it has "
              + Words.count(coefficients.size(), "coefficient")
              + ", and the data give "
              + fit.names.size()
              + ".");
    }
    // Such a fit is no optimum, and has its own warning.
    if (fit.glm != null && !fit.glm.converged()) {
      return List.of();
    }
    Fit optimum = fit.glm == null ? fit : analysis.refit(analysis.rows());
    if (!agrees(optimum) && !predictsTheSame(analysis, optimum)) {
      throw refusal(difference(optimum));
    }
    return analysis.totals().pointsToSeparation() ? List.of() : otherErrors(fit).stream().toList();
  }

  private double own(int column) {
    return coefficients.get(column).isNaN() ? 0 : coefficients.get(column);
  }

  private double gap(Fit fit, int column) {
    return own(column) - (fit.position(column) < 0 ? 0 : fit.coefficients[fit.position(column)]);
  }

  /** The usual case, which needs no pass. */
  private boolean agrees(Fit fit) {
    return IntStream.range(0, fit.names.size())
        .allMatch(j -> Math.abs(gap(fit, j)) <= 1e-9 * Math.abs(own(j)));
  }

  /** Compares predictions, since fitters differ in how they share a coefficient among aliases. */
  private boolean predictsTheSame(Analysis analysis, Fit optimum) {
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
                      for (int j = 0; j < optimum.rank(); j++) {
                        size += Math.abs(optimum.coefficients[j] * rows.input(optimum.kept[j], i));
                      }
                      return rows.weight(i) * Math.pow(size / unit, 2);
                    }));
    Fit fit = analysis.fit();
    double sigma = fit.df() > 0 ? fit.sigma() / unit : 0;
    double stopping =
        fit.glm == null ? DIRECT * sigma : ITERATIVE * sigma + 1e-3 * optimum.residualNorm / unit;
    return distance <= stopping + 1e-6 + 1e3 * roundoff * terms;
  }

  private String difference(Fit fit) {
    List<String> dropped =
        IntStream.range(0, fit.names.size())
            .filter(j -> fit.position(j) < 0 && own(j) != 0)
            .mapToObj(fit.names::get)
            .toList();
    if (!dropped.isEmpty()) {
      return "it estimates "
          + Words.list(dropped, 5)
          + ", which Hatstand finds aliased with earlier columns. Give a smaller tol, or centre the"
          + " predictors.";
    }
    int worst =
        Arrays.stream(fit.kept)
            .boxed()
            .max(
                Comparator.comparingDouble(
                    j -> Math.abs(gap(fit, j)) / fit.unitErrors[fit.position(j)]))
            .orElseThrow();
    return "it has "
        + Words.number(coefficients.get(worst))
        + " for "
        + fit.names.get(worst)
        + ", where a plain fit to the same rows moves to "
        + Words.number(fit.coefficients[fit.position(worst)])
        + ".";
  }

  private InputException refusal(String cause) {
    return new InputException(
        "Hatstand cannot reproduce this model's coefficients: "
            + cause
            + " Its diagnostics would be those of another model. "
            + remedy);
  }

  private Optional<String> otherErrors(Fit fit) {
    String classical = " The diagnostics, and the tests shown with them, are the classical ones.";
    if (!covariance.isEmpty()) {
      return Optional.of("This fit has " + covariance + " standard errors." + classical);
    }
    // Where columns are aliased, only a coefficient that both fitters give alike can be compared.
    return IntStream.range(0, fit.perfect() ? 0 : errors.size())
        .filter(j -> fit.position(j) >= 0 && Double.isFinite(errors.get(j)))
        .filter(
            j -> {
              double error = Coefficient.of(fit, j).stdError();
              boolean alike =
                  fit.rank() == fit.names.size()
                      || (fit.glm == null && Math.abs(gap(fit, j)) <= 1e-6 * error);
              return alike && Math.abs(errors.get(j) - error) > ERROR_TOLERANCE * error;
            })
        .mapToObj(
            j ->
                "This fit has the standard error "
                    + Words.significant(errors.get(j), 4)
                    + " for "
                    + fit.names.get(j)
                    + ", where the classical one is "
                    + Words.significant(Coefficient.of(fit, j).stdError(), 4)
                    + "."
                    + classical)
        .findFirst();
  }
}
