package org.hatstand.internal.model.absorbed;

import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.solver.Fitter;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * The linear model with an effect for each level of some factors. It holds each row's levels, so
 * unlike the other models it belongs to one data set, on one machine.
 *
 * @param absorbed the factors, the one with the most levels first
 */
public record AbsorbedLeastSquares(FitOptions options, List<Grouping> absorbed) implements Model {
  /** The most levels of all factors but the largest: the work grows with their cube. */
  public static final int MOST_OTHER_LEVELS = 10_000;

  private static final Set<Quantity> OFFERS =
      Set.copyOf(
          EnumSet.complementOf(EnumSet.of(Quantity.PEARSON_RESIDUALS, Quantity.EVERY_COEFFICIENT)));

  /** Sorts the factors, and refuses too many levels before any work starts. */
  public AbsorbedLeastSquares {
    options = new FitOptions(options.tolerance(), false, options.fastest());
    absorbed =
        absorbed.stream().sorted(Comparator.comparingInt(factor -> -factor.levels())).toList();
    if (absorbed.get(absorbed.size() - 1).levels() == 0) {
      throw new InputException(
          "There is no usable row: "
              + absorbed.get(absorbed.size() - 1).name()
              + " is always missing.");
    }
    long others = absorbed.stream().skip(1).mapToLong(Grouping::levels).sum();
    String counted =
        "The absorbed factors other than "
            + absorbed.get(0).name()
            + " have "
            + Words.count(others, "level");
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
  public String kind() {
    return "a linear model with absorbed effects";
  }

  @Override
  public Set<Quantity> offers() {
    return OFFERS;
  }

  @Override
  public Estimate fit(Rows rows) {
    return fit(rows, Scan.each(tile -> {})).estimate();
  }

  /** The few rows whose deletion cancels too many digits are refitted, and the scan is repeated. */
  @Override
  public <A> Scanned<A> fit(Rows rows, Scan<A> scan) {
    AbsorbedEstimate fit = solve(rows);
    fit.projection.effects.hats();
    Scan<Scan.Pair<Census, A>> checking = Scan.both(new Census(), scan);
    Scan.Pair<Census, A> checked = Scan.run(rows, fit, checking);
    if (!checked.first().doubtful.isEmpty()) {
      Map<Long, RefittedRow> refitted = new HashMap<>();
      for (long row : checked.first().doubtful) {
        refitted.put(row, RefittedRow.of(fit, rows, row));
      }
      fit = fit.with(refitted, new Census());
      checked = Scan.run(rows, fit, checking);
    }
    checked.first().sums.confirm(fit, fit.cancellation());
    return new Scanned<>(fit.with(fit.refitted, checked.first()), checked.second());
  }

  AbsorbedEstimate solve(Rows rows) {
    Limits.checkHeap(
        24L * absorbed.get(0).levels() * (rows.columnNames().size() + 1),
        "Absorbing " + absorbed.get(0).name());
    Projection projection = new Projection(rows, absorbed, options.tolerance());
    if (projection.absorbed.cardinality() == rows.columnNames().size()) {
      throw new InputException(
          "The effects absorb "
              + Words.list(rows.columnNames(), 5)
              + ", so no slope is left to estimate. A predictor must vary within the levels of"
              + " every absorbed factor.");
    }
    AbsorbedEstimate fit = slopes(projection, rows);
    return projection.refineFor(fit.cancellation(), rows) ? slopes(projection, rows) : fit;
  }

  private AbsorbedEstimate slopes(Projection projection, Rows rows) {
    Rows projected = projection.of(rows);
    Solution solution = Fitter.fit(projected, options);
    // Beside collinear columns, rounding can pass for more slopes than the effects leave room for.
    long room = Math.max(0, solution.used() - projection.effects.rank());
    int[] surplus = solution.terms().kept().skip(room).toArray();
    if (surplus.length > 0) {
      solution = Fitter.fit(projected.zeroing(surplus), options);
    }
    return new AbsorbedEstimate(this, projection, solution, Map.of(), new Census());
  }
}
