package org.hatstand.internal.model.glm;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.linear.LeastSquares;
import org.hatstand.internal.model.linear.LinearEstimate;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * A generalized linear model as the user's own fitter left it. The rows hold its working weights,
 * its working response and both kinds of residual.
 *
 * @param step the weighted least-squares step that the rows pose
 * @param pearson whether deletion measures are built on Pearson residuals, not deviance residuals
 * @param dispersion φ; NaN to estimate it by Pearson's χ² over the degrees of freedom
 * @param fixedDispersion whether φ is known, as for the binomial and Poisson families
 * @param converged whether the fitter said so
 * @param hasMeans whether the rows hold the fitted means, which results saved in format 1 lack
 * @param coefficients one per column, NaN if aliased
 */
public record FittedGlm(
    LeastSquares step,
    boolean pearson,
    double dispersion,
    boolean fixedDispersion,
    boolean converged,
    boolean hasMeans,
    List<Double> coefficients)
    implements Model {
  /** What a generalized linear model offers under either definition. */
  public static final Set<Quantity> OFFERS =
      Set.of(
          Quantity.FITTED_VALUES,
          Quantity.LEVERAGE,
          Quantity.STUDENTIZED_RESIDUALS,
          Quantity.PEARSON_RESIDUALS,
          Quantity.COEFFICIENT_CHANGES,
          Quantity.FACTOR);

  static final Role DEVIANCE = new Role("deviance", Double.NaN);
  static final Role PEARSON = new Role("pearson", Double.NaN);
  static final Role MEAN = new Role("mean", Double.NaN);

  /** The model's response, where the usual role holds the working one. */
  static final Role OBSERVED = new Role("observed", Double.NaN);

  private static final Set<Quantity> DEVIANCE_OFFERS =
      Stream.concat(OFFERS.stream(), Stream.of(Quantity.TEST_OF_RSTUDENT))
          .collect(Collectors.toUnmodifiableSet());

  /** Reads the fitter's findings. */
  public static FittedGlm from(Request request) {
    if (!request.has(DEVIANCE.name()) || !request.has(PEARSON.name())) {
      throw new InputException(
          "A fitted GLM needs the arrays deviance and pearson, with its residuals.");
    }
    return new FittedGlm(
        LeastSquares.from(request),
        Choices.index("definition", request.text("definition"), List.of("deviance", "pearson"))
            == 1,
        request.number("dispersion", Double.NaN),
        request.isTrue("fixed_dispersion"),
        request.isTrue("converged"),
        request.has(MEAN.name()),
        request.numbers("coefficient"));
  }

  @Override
  public String kind() {
    return "a generalized linear model";
  }

  @Override
  public Set<Quantity> offers() {
    return pearson ? OFFERS : DEVIANCE_OFFERS;
  }

  @Override
  public List<Role> roles() {
    return List.of(DEVIANCE, PEARSON, MEAN, OBSERVED);
  }

  /** Programs count on the columns of "all", which never had the fitted values. */
  @Override
  public Set<Quantity> listed() {
    return offers().stream()
        .filter(quantity -> quantity != Quantity.FITTED_VALUES)
        .collect(Collectors.toSet());
  }

  @Override
  public Estimate fit(Rows rows) {
    if (coefficients.size() != rows.columnNames().size()) {
      throw new InputException(
          "The fitted GLM has "
              + Words.count(coefficients.size(), "coefficient")
              + " for "
              + Words.count(rows.columnNames().size(), "column")
              + ".");
    }
    LinearEstimate last = step.fit(rows);
    Terms terms = last.terms();
    double[] own = terms.kept().mapToDouble(coefficients::get).toArray();
    // A fitter that spreads a coefficient over aliased columns has no value for the kept one alone.
    if (coefficients.stream().filter(value -> !value.isNaN()).count() != own.length
        || Arrays.stream(own).anyMatch(Double::isNaN)) {
      Arrays.setAll(own, last::coefficient);
    }
    GlmSums sums = rows.reduce(GlmSums.pass(last, own));
    return new GlmEstimate(
        this,
        last,
        own,
        Double.isNaN(dispersion) ? sums.pearsonSquares() / last.counts().df() : dispersion,
        sums);
  }
}
