package org.hatstand.internal.model.glm;

import java.util.List;
import org.hatstand.internal.model.Caveat;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Likelihood;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.StepEstimate;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.step.Predictor;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepFit;
import org.hatstand.rows.InputException;

/**
 * A generalized linear model that is fitted here, by iterating on any linear step.
 *
 * @param start the predictor to start from, or null to start from the response
 */
public record Glm(
    Family family, LinearStep step, Definition definition, ResponseColumns layout, Predictor start)
    implements GeneralizedModel {
  /** R's glm keeps more columns than its lm, since tiny weights can make one look aliased. */
  private static final double USUAL_TOLERANCE = 1e-11;

  private static final Facets<GlmEstimate> FACETS =
      GlmEstimate.REFITTED.with(
          Likelihood.class, fit -> analysis -> GlmLikelihood.of(fit, analysis));

  /** Takes glm's tolerance in place of lm's. */
  public Glm {
    if (step.options().tolerance() == FitOptions.DEFAULT.tolerance()) {
      step = step.with(step.options().withTolerance(USUAL_TOLERANCE));
    }
    if (layout.failures() && !family.isBinomial()) {
      throw new InputException(
          "A response of successes and failures needs the family binomial or quasibinomial.");
    }
  }

  /**
   * Takes the name of a definition or null, and whether the rows count failures beside successes.
   */
  public static Glm of(Family family, LinearStep step, String definition, boolean failures) {
    return new Glm(
        family,
        step,
        Definition.named(definition, family.hasUnitDispersion() ? 1 : Double.NaN),
        new ResponseColumns(false, failures, false),
        null);
  }

  /** Returns this scaling its residuals as a request says. */
  public Glm scaledBy(Request request) {
    return new Glm(
        family, step, Definition.from(request, family.hasUnitDispersion()), layout, start);
  }

  Glm startingFrom(Predictor predictor) {
    return new Glm(family, step, definition, layout, predictor);
  }

  @Override
  public Glm glm() {
    return this;
  }

  @Override
  public Facets<? extends Estimate> facets() {
    return FACETS.and(step.facets(), StepEstimate::step);
  }

  @Override
  public List<Role> roles() {
    return layout.roles();
  }

  @Override
  public Estimate fit(Rows rows) {
    return fit(rows, Scan.each(tile -> {})).estimate();
  }

  @Override
  public <A> Scanned<A> fit(Rows rows, Scan<A> scan) {
    Irls.Ending ending = new Irls(this, rows).run();
    return StepEstimate.check(
        rows,
        new WorkingRows(rows, this, ending.last().at(), Working.Weights.EXPECTED),
        ending.last().step(),
        (last, totals) -> estimate(ending, last, totals),
        scan);
  }

  /** Fits the rows for the coefficients and the statistics alone. */
  GlmEstimate solve(Rows rows) {
    Irls.Ending ending = new Irls(this, rows).run();
    return estimate(ending, ending.last().step(), RowTotals.unknown());
  }

  private GlmEstimate estimate(Irls.Ending ending, StepFit last, RowTotals totals) {
    Irls.Point point = ending.last();
    GlmSums sums = point.sums();
    List<Caveat> caveats = List.of();
    if (sums.responseSum == 0
        ? family.isCount() || family.isBinomial()
        : family.isBinomial() && sums.responseSum == sums.priorSum) {
      caveats = List.of(new Caveat.ConstantResponse(sums.responseSum / sums.priorSum));
    } else if (sums.fractional > 0 && family.kind() == Family.Kind.BINOMIAL) {
      caveats = List.of(new Caveat.FractionalSuccesses());
    }
    return new GlmEstimate(
        this,
        last,
        totals,
        new Optimum(
            ending.converged() && !ending.onBoundary() ? point.next() : point.at(),
            point.at(),
            sums,
            Double.NaN,
            family.link().falls() ? -1 : 1,
            ending.converged(),
            new Separation(ending.separated(), ending.onBoundary()),
            true,
            caveats));
  }

  @Override
  public Rows stepRows(GlmEstimate fit, Rows rows) {
    return fit.workingRows(rows, Working.Weights.EXPECTED);
  }

  @Override
  public Linearization newLinearization(GlmEstimate fit) {
    return new Working(this, fit.terms().names(), fit.optimum.weighted(), fit.counts().rows());
  }

  /** Returns about the size of a Pearson residual, even where the fit tends to a perfect one. */
  double unit(GlmSums sums, long parameters) {
    if (!family.isBinomial() && !family.isCount()) {
      return Math.sqrt(sums.pearsonSquares / Math.max(1, sums.observations - parameters));
    }
    double mean = sums.responseSum / sums.priorSum;
    return Math.sqrt(
        sums.priorSum / sums.observations * (family.isCount() && mean > 0 ? Math.min(1, mean) : 1));
  }
}
