package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.List;
import java.util.function.Function;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.step.StepFit;

/**
 * A way to solve one weighted linear problem. It knows no family, so a model can solve one such
 * problem or iterate on them. A step may change the columns and call another. Immutable.
 */
public interface LinearStep extends Serializable {
  /** Returns the options of the innermost step. */
  FitOptions options();

  LinearStep with(FitOptions others);

  /** Returns the factors whose effects it absorbs. */
  List<Grouping> absorbed();

  /** Returns what any model on this step offers through it. */
  Facets<StepFit> facets();

  /** Solves for the coefficients. Single rows of the result may be inaccurate. */
  StepFit solve(Rows rows);

  /**
   * Returns the way to delete groups from a fit of this step, which {@code whole} makes an
   * estimate.
   */
  GroupFits.Shortcut groupShortcut(
      StepFit fit, Function<StepFit, Estimate> whole, Rows rows, Grouping groups);
}
