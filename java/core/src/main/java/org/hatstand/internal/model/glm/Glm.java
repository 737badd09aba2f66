package org.hatstand.internal.model.glm;

import java.util.List;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Likelihood;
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
    Definition named = Definition.named(definition, family.hasUnitDispersion() ? 1 : Double.NaN);
    return new Glm(family, step, named, new ResponseColumns(false, failures, false), null);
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
  public double dispersion() {
    return Double.NaN;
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
    Rows working = new WorkingRows(rows, this, ending.last().at(), Working.Weights.EXPECTED);
    return StepEstimate.check(
        rows,
        working,
        ending.last().step(),
        (last, totals) -> new GlmEstimate(this, last, totals, ending.optimum()),
        scan);
  }

  /** Fits the rows for the coefficients and the statistics alone. */
  GlmEstimate solve(Rows rows) {
    Irls.Ending ending = new Irls(this, rows).run();
    return new GlmEstimate(this, ending.last().step(), RowTotals.unknown(), ending.optimum());
  }

  @Override
  public Linearization newLinearization(GlmEstimate fit) {
    return new Working(fit, fit.optimum.weighted());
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
