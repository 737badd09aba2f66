package org.hatstand.internal.model.glm;

import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Approximation;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.model.StepEstimate;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.step.Predictor;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepFit;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * A generalized linear model as the user's own fitter left it. The rows hold its working weights,
 * its working response and both kinds of residual, so that the measures are that fit's own.
 *
 * @param step the linear step that the rows pose
 * @param glm the model that refits it; null if its family or link is not known
 * @param dispersion the fitter's φ; NaN to leave it to the definition
 * @param converged whether the fitter said so
 * @param hasMeans whether the rows hold the fitted means, which results saved in format 1 lack
 * @param coefficients one per column, NaN if aliased
 */
public record ImportedGlm(
    LinearStep step,
    Glm glm,
    Definition definition,
    double dispersion,
    boolean converged,
    boolean hasMeans,
    List<Double> coefficients)
    implements GeneralizedModel {
  static final Role DEVIANCE = new Role("deviance", Double.NaN);
  static final Role PEARSON = new Role("pearson", Double.NaN);
  static final Role MEAN = new Role("mean", Double.NaN);

  /** The model's response, where the usual role holds the working one. */
  static final Role OBSERVED = new Role("observed", Double.NaN);

  static final List<Role> RESULTS = List.of(DEVIANCE, PEARSON, MEAN, OBSERVED);

  /** If one more iteration would move a predictor so far, the data may separate. */
  private static final double LEAST_DRIFT = 0.05;

  /** Reads the fitter's findings. */
  public static ImportedGlm from(Request request, LinearStep step) {
    if (!request.has(DEVIANCE.name()) || !request.has(PEARSON.name())) {
      throw new InputException(
          "A fitted GLM needs the arrays deviance and pearson, with its residuals.");
    }
    Definition definition = Definition.from(request, false);
    ResponseColumns layout =
        new ResponseColumns(true, false, request.has(ResponseColumns.FREQUENCY.name()));
    Glm glm =
        request.optional("family").isEmpty()
            ? null
            : new Glm(Family.from(request), step, definition, layout, null);
    return new ImportedGlm(
        step,
        glm,
        definition,
        request.number("dispersion", Double.NaN),
        request.isTrue("converged"),
        request.has(MEAN.name()),
        request.numbers("coefficient"));
  }

  @Override
  public Facets<? extends Estimate> facets() {
    Facets<GlmEstimate> own =
        glm != null
            ? GlmEstimate.REFITTED
            : GlmEstimate.FACETS.with(Approximation.class, fit -> rows -> oneStep(fit, rows));
    return own.and(step.facets(), StepEstimate::step);
  }

  @Override
  public List<Role> roles() {
    return Stream.concat(RESULTS.stream(), glm == null ? Stream.empty() : glm.roles().stream())
        .toList();
  }

  @Override
  public Estimate fit(Rows rows) {
    if (coefficients.size() != rows.columnNames().size()) {
      String given = Words.count(coefficients.size(), "coefficient");
      String wanted = Words.count(rows.columnNames().size(), "column");
      throw new InputException("The fitted GLM has " + given + " for " + wanted + ".");
    }
    StepEstimate last = (StepEstimate) new Gaussian(step).fit(rows);
    Predictor next = Predictor.of(last.step().solution);
    // A fitter that spreads a coefficient over aliased columns has no value for the kept one alone.
    boolean usable =
        IntStream.range(0, coefficients.size())
            .allMatch(j -> coefficients.get(j).isNaN() != last.hasEstimate(j));
    Predictor own =
        usable
            ? new Predictor(coefficients.stream().mapToDouble(b -> b.isNaN() ? 0 : b).toArray())
            : next;
    GlmSums sums = rows.reduce(Pass.of(() -> block -> read(block, own, next), GlmSums::add));
    Separation separation = separation(own, sums.drift, rows);
    Function<Boolean, GlmEstimate> estimate =
        reached ->
            new GlmEstimate(
                this, last.step(), last.totals, new Optimum(own, own, sums, reached, separation));
    // A fitter that was asked for more digits than there are gives up at the optimum.
    boolean atOptimum =
        last.step().distance(own, next, rows) < 1e-7 * estimate.apply(false).scale();
    return estimate.apply(converged || !separation.columns().isEmpty() || atOptimum);
  }

  /** Fitters do not say so, and only a fit of our own can tell. */
  private Separation separation(Predictor own, double drift, Rows rows) {
    if (glm != null && Boundary.of(glm.family()).exists()) {
      return glm.startingFrom(own).solve(rows).optimum.separation();
    }
    return glm != null
            && drift > LEAST_DRIFT
            && (glm.family().isBinomial() || glm.family().isCount())
        ? glm.solve(rows).optimum.separation()
        : Separation.NONE;
  }

  /** One step estimates φ anew from that step's residuals. */
  private Estimate oneStep(GlmEstimate fit, Rows changed) {
    StepFit next = step.solve(changed);
    Predictor stepped = next.predictor(changed);
    GlmSums sums = new GlmSums();
    sums.deviance = Double.NaN;
    sums.pearsonSquares = Math.pow(next.residualNorm(), 2);
    sums.observations = (double) next.solution.used();
    sums.agreement = fit.sums.agreement;
    ImportedGlm anew =
        new ImportedGlm(step, glm, definition, Double.NaN, converged, hasMeans, coefficients);
    Optimum optimum = new Optimum(stepped, stepped, sums, true, Separation.NONE);
    return new GlmEstimate(anew, next, RowTotals.unknown(), optimum);
  }

  @Override
  public Linearization newLinearization(GlmEstimate fit) {
    List<Role> roles = Role.usualAnd(RESULTS);
    RowBlock part = new RowBlock(fit.terms().width(), roles);
    return (rows, first, size) -> {
      part.share(rows, first, size);
      for (Role role : roles) {
        part.view(
            part.slot(role), rows.array(rows.slot(role)), rows.start(rows.slot(role)) + first);
      }
      return part;
    };
  }

  private GlmSums read(RowBlock block, Predictor own, Predictor next) {
    int size = block.size();
    double[] linear = new double[size], moves = new double[size], scratch = new double[size];
    double[] changes = next.coefficients().clone();
    Columns.addMultiple(-1, own.coefficients(), changes, changes.length);
    block.addProducts(own.coefficients(), 0, size, linear, scratch);
    block.addProducts(changes, 0, size, moves, scratch);
    GlmSums sums = new GlmSums();

    int deviances = block.slot(DEVIANCE), pearsons = block.slot(PEARSON);
    for (int i = 0; i < size; i++) {
      double weight = block.get(Role.WEIGHTS, i);
      double working = RowCheck.response(block, i) - linear[i];
      if (weight > 0 && !Double.isNaN(working)) {
        sums.deviance += Math.pow(block.get(deviances, i), 2);
        sums.pearsonSquares += Math.pow(block.get(pearsons, i), 2);
        sums.observations += glm == null ? 1 : glm.layout().frequency(block, i);
        sums.drift = Math.max(sums.drift, Math.abs(moves[i]));
        sums.agreement += Math.sqrt(weight) * working * block.get(pearsons, i);
      }
    }
    return sums;
  }
}
