package org.hatstand.internal.model.plain;

import java.util.List;
import java.util.function.Function;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.AllCoefficients;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.solver.Fitter;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.step.StepFit;

/** Weighted least squares on the columns as they are given. */
public record Plain(FitOptions options) implements LinearStep {
  public static final Plain DEFAULT = new Plain(FitOptions.DEFAULT);

  private static final Facets<StepFit> FACETS =
      Facets.of(StepFit.class)
          .with(AllCoefficients.class, fit -> (rows, j, i) -> rows.step().centred(j, i));

  @Override
  public Plain with(FitOptions others) {
    return new Plain(others);
  }

  @Override
  public List<Grouping> absorbed() {
    return List.of();
  }

  @Override
  public Facets<StepFit> facets() {
    return FACETS;
  }

  @Override
  public StepFit solve(Rows rows) {
    return new PlainFit(this, Fitter.fit(rows, options), List.of());
  }

  @Override
  public GroupFits.Shortcut groupShortcut(
      StepFit fit, Function<StepFit, Estimate> whole, Rows rows, Grouping groups) {
    Function<Solution, Estimate> estimate =
        found -> whole.apply(new PlainFit(this, found, List.of()));
    return new GroupDowndate(fit.solution, estimate, rows, groups);
  }
}
