package org.hatstand.internal.model.absorbed;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.Facets;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.step.StepFit;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * A step with an effect for each level of some factors. It holds each row's levels, so unlike the
 * plain step it belongs to one data set, on one machine.
 *
 * @param absorbed the factors, the one with the most levels first
 * @param inner the step that gets the columns with the effects taken out
 */
public record Absorbed(List<Grouping> absorbed, LinearStep inner) implements LinearStep {
  /** The most levels of all factors but the largest: the work grows with their cube. */
  public static final int MOST_OTHER_LEVELS = 10_000;

  private static final Facets<StepFit> FACETS =
      Facets.of(StepFit.class).with(Effects.class, AbsorbedFit.class::cast);

  /** Sorts the factors, and refuses too many levels before any work starts. */
  public Absorbed {
    inner =
        inner.with(new FitOptions(inner.options().tolerance(), false, inner.options().fastest()));
    absorbed =
        absorbed.stream().sorted(Comparator.comparingInt(factor -> -factor.levels())).toList();
    if (absorbed.get(absorbed.size() - 1).levels() == 0) {
      throw new InputException(
          "There is no usable row: "
              + absorbed.get(absorbed.size() - 1).name()
              + " is always missing.");
    }
    long others = absorbed.stream().skip(1).mapToLong(Grouping::levels).sum();
    String rest = "The absorbed factors other than " + absorbed.get(0).name();
    String counted = rest + " have " + Words.count(others, "level");
    if (others > MOST_OTHER_LEVELS) {
      throw new InputException(
          counted
              + " together, and the limit is "
              + Words.count(MOST_OTHER_LEVELS, "level")
              + ". Drop a factor, or merge its levels.");
    }
    // Twice over, since a refit stands beside the fit.
    long rows = absorbed.get(0).codes().length;
    Limits.checkHeap(
        8 * others * others + rows * (24L + 12L * absorbed.size()),
        counted + ". With " + Words.count(rows, "row") + " that");
  }

  @Override
  public FitOptions options() {
    return inner.options();
  }

  @Override
  public Absorbed with(FitOptions others) {
    return new Absorbed(absorbed, inner.with(others));
  }

  @Override
  public Facets<StepFit> facets() {
    return FACETS;
  }

  @Override
  public GroupFits.Shortcut groupShortcut(
      StepFit fit, Function<StepFit, Estimate> whole, Rows rows, Grouping groups) {
    return new AbsorbedGroups(whole.apply(fit), (AbsorbedFit) fit, rows, groups);
  }

  @Override
  public AbsorbedFit solve(Rows rows) {
    Limits.checkHeap(
        24L * absorbed.get(0).levels() * (rows.columnNames().size() + 1),
        "Absorbing " + absorbed.get(0).name());
    Projection projection = new Projection(rows, absorbed, options().tolerance());
    if (projection.absorbed.cardinality() == rows.columnNames().size()) {
      throw new InputException(
          "The effects absorb "
              + Words.list(rows.columnNames(), 5)
              + ", so no slope is left to estimate. A predictor must vary within the levels of"
              + " every absorbed factor.");
    }
    AbsorbedFit fit = slopes(projection, rows);
    return projection.refineFor(fit.cancellation(), rows) ? slopes(projection, rows) : fit;
  }

  private AbsorbedFit slopes(Projection projection, Rows rows) {
    Rows projected = projection.of(rows);
    StepFit slopes = inner.solve(projected);
    // Beside collinear columns, rounding can pass for more slopes than the effects leave room for.
    long room = Math.max(0, slopes.solution.used() - projection.effects.rank());
    int[] surplus = slopes.solution.terms().kept().skip(room).toArray();
    slopes = surplus.length == 0 ? slopes : inner.solve(projected.zeroing(surplus));
    return new AbsorbedFit(this, projection, slopes, Map.of());
  }
}
