package org.hatstand.internal.model.instrumented;

import java.util.List;
import org.hatstand.internal.model.Caveat;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.StepEstimate;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * The linear model with instruments, whose fit is a single {@link Instrumented} step.
 *
 * @param measured false for a refit, whose rows are only ranked, and so need no exact measures
 */
public record TwoStage(Instrumented step, boolean measured) implements Model {
  public TwoStage(Instrumented step) {
    this(step, true);
  }

  @Override
  public String kind() {
    return "two-stage least squares";
  }

  @Override
  public Facets<? extends Estimate> facets() {
    return TwoStageEstimate.FACETS.and(step.facets(), StepEstimate::step);
  }

  @Override
  public List<Role> roles() {
    return step.roles();
  }

  @Override
  public List<Grouping> absorbed() {
    return step.absorbed();
  }

  @Override
  public Rows prepared(Rows rows) {
    return step.complete(rows);
  }

  @Override
  public Estimate fit(Rows rows) {
    return fit(rows, Scan.each(tile -> {})).estimate();
  }

  @Override
  public <A> Scanned<A> fit(Rows rows, Scan<A> scan) {
    return StepEstimate.check(
        rows,
        rows,
        step.solve(rows),
        (fit, totals) -> new TwoStageEstimate(fit, totals, measured),
        scan);
  }

  @Override
  public void confirm(Estimate estimate) {
    TwoStageEstimate fit = (TwoStageEstimate) estimate;
    Caveat.TwoStages roles = fit.roles();
    int exogenous = fit.fit.firstSolution().terms().rank() - roles.instruments().size();
    if (!fit.fit.identified) {
      throw new InputException(whyUnidentified(roles, fit.fit.step.endogenous()));
    } else if (roles.endogenous().isEmpty()
        || exogenous + roles.endogenous().size() > fit.terms().rank()) {
      List<String> all = fit.fit.step.endogenous();
      throw new InputException(
          "%s is exogenous and endogenous at once: %s explain it wholly. Give each regressor once, as the one that it is."
              .formatted(
                  (all.size() > 1 ? "A combination of " : "") + Words.list(all, 5),
                  absorbed().isEmpty()
                      ? "the exogenous regressors"
                      : "the effects and the exogenous regressors"));
    }
  }

  private static String whyUnidentified(Caveat.TwoStages roles, List<String> endogenous) {
    if (roles.instruments().size() >= endogenous.size()) {
      return "The model is not identified: beyond the exogenous regressors, the instruments explain"
          + " nothing of "
          + (endogenous.size() > 1 ? "some combination of " : "")
          + Words.list(endogenous, 5)
          + ".";
    }
    String absorbed =
        roles.absorbed().isEmpty()
            ? ""
            : "The effects absorb the instrument " + Words.list(roles.absorbed(), 5) + ". ";
    String aliased =
        roles.aliased().isEmpty()
            ? ""
            : "The instrument "
                + Words.list(roles.aliased(), 5)
                + " adds nothing to the exogenous regressors and the other instruments. ";
    return absorbed + aliased + Instrumented.tooFew(endogenous, roles.instruments());
  }
}
