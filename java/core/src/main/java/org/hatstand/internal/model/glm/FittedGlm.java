package org.hatstand.internal.model.glm;

import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.linear.LeastSquares;
import org.hatstand.internal.model.linear.LinearEstimate;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * A generalized linear model as the user's own fitter left it. The rows hold its working weights,
 * its working response and both kinds of residual, so that the measures are that fit's own.
 *
 * @param step the weighted least-squares step that the rows pose
 * @param glm the model that refits it; null if its family or link is not known
 * @param dispersion the fitter's φ; NaN to leave it to the definition
 * @param converged whether the fitter said so
 * @param hasMeans whether the rows hold the fitted means, which results saved in format 1 lack
 * @param coefficients one per column, NaN if aliased
 */
public record FittedGlm(
    LeastSquares step,
    Glm glm,
    Definition definition,
    double dispersion,
    boolean converged,
    boolean hasMeans,
    List<Double> coefficients)
    implements GeneralizedModel {
  /** What every generalized linear model offers. */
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

  static final List<Role> RESULTS = List.of(DEVIANCE, PEARSON, MEAN, OBSERVED);

  /** Reads the fitter's findings. */
  public static FittedGlm from(Request request) {
    if (!request.has(DEVIANCE.name()) || !request.has(PEARSON.name())) {
      throw new InputException(
          "A fitted GLM needs the arrays deviance and pearson, with its residuals.");
    }
    LeastSquares step = LeastSquares.from(request);
    Definition definition = Definition.from(request, false);
    ResponseColumns layout =
        new ResponseColumns(true, false, request.has(ResponseColumns.FREQUENCY.name()));
    return new FittedGlm(
        step,
        request.optional("family").isEmpty()
            ? null
            : new Glm(Family.from(request), step.options(), definition, layout, List.of()),
        definition,
        request.number("dispersion", Double.NaN),
        request.isTrue("converged"),
        request.has(MEAN.name()),
        request.numbers("coefficient"));
  }

  @Override
  public String kind() {
    return GeneralizedModel.super.kind() + (glm == null ? " of unknown family or link" : "");
  }

  @Override
  public Set<Quantity> offers() {
    return definition.offers(glm != null);
  }

  @Override
  public List<Role> roles() {
    return Stream.concat(RESULTS.stream(), glm == null ? Stream.empty() : glm.roles().stream())
        .toList();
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
    // A fitter that spreads a coefficient over aliased columns has no value for the kept one alone.
    boolean usable =
        IntStream.range(0, terms.width())
            .allMatch(j -> coefficients.get(j).isNaN() == terms.position(j) < 0);
    double[] own = new double[terms.width()];
    terms
        .kept()
        .forEach(j -> own[j] = usable ? coefficients.get(j) : last.coefficient(terms.position(j)));
    return FittedEstimate.of(this, last, own, rows);
  }
}
