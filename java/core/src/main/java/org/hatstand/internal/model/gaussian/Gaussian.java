package org.hatstand.internal.model.gaussian;

import java.util.List;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.StepEstimate;
import org.hatstand.internal.rows.Centring;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepFit;

/**
 * The linear model, whose fit is a single step.
 *
 * @param centring null, unless a deletion changes columns too, so that no formula is exact
 */
public record Gaussian(LinearStep step, Centring centring) implements Model {
  public Gaussian(LinearStep step) {
    this(step, null);
  }

  @Override
  public String kind() {
    if (centring != null) {
      return "a linear model with averages over cohorts";
    }
    return "a linear model" + (absorbed().isEmpty() ? "" : " with absorbed effects");
  }

  @Override
  public Facets<? extends Estimate> facets() {
    return (centring == null ? GaussianEstimate.FACETS : GaussianEstimate.REFITTED)
        .and(step.facets(), StepEstimate::step);
  }

  @Override
  public Rows prepared(Rows rows) {
    return centring == null ? rows : centring.of(rows);
  }

  @Override
  public List<Grouping> absorbed() {
    return step.absorbed();
  }

  @Override
  public Estimate fit(Rows rows) {
    return fit(rows, Scan.each(tile -> {})).estimate();
  }

  @Override
  public <A> Scanned<A> fit(Rows rows, Scan<A> scan) {
    Centring.Shares shares = Centring.sharesOf(rows).orElse(null);
    return StepEstimate.check(
        rows,
        rows,
        step.solve(rows),
        (fit, totals) -> new GaussianEstimate(this, fit, totals, shares),
        scan);
  }

  /** Returns a fit of this model's step as an estimate. */
  public Estimate estimate(StepFit fit, RowTotals totals) {
    return new GaussianEstimate(this, fit, totals, null);
  }
}
