package org.hatstand.internal.model.linear;

import java.io.Serializable;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.solver.Fitter;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.SolverMethod;

/** The linear model. Its second pass checks that the fit is accurate for every row. */
public record LeastSquares(FitOptions options) implements Model {
  /** The model under the usual options. */
  public static final LeastSquares DEFAULT = new LeastSquares(FitOptions.DEFAULT);

  private static final Set<Quantity> OFFERS =
      Set.copyOf(
          EnumSet.complementOf(EnumSet.of(Quantity.PEARSON_RESIDUALS, Quantity.ABSORBED_EFFECTS)));

  /** Reads "tol" and "no_intercept". */
  public static LeastSquares from(Request request) {
    return new LeastSquares(
        new FitOptions(
            request.number("tol", FitOptions.DEFAULT.tolerance()),
            !request.isTrue("no_intercept"),
            SolverMethod.GRAM));
  }

  @Override
  public String kind() {
    return "a linear model";
  }

  @Override
  public Set<Quantity> offers() {
    return OFFERS;
  }

  @Override
  public LinearEstimate fit(Rows rows) {
    return (LinearEstimate) fit(rows, Scan.each(tile -> {})).estimate();
  }

  @Override
  public <A> Scanned<A> fit(Rows rows, Scan<A> scan) {
    return check(
        rows, new Step(rows, fit -> fit, LinearRows.class::cast), Fitter.fit(rows, options), scan);
  }

  /**
   * The least-squares problem that some model is, or ends in.
   *
   * @param whole makes that model's estimate from the problem's
   * @param part finds the problem's workspace in that estimate's
   */
  public record Step(Rows rows, Function<LinearEstimate, Estimate> whole, Part part) {}

  /** Finds the least-squares workspace inside another. */
  @FunctionalInterface
  public interface Part extends Function<RowEffects, LinearRows>, Serializable {}

  /** Returns a solution as an estimate whose single rows may be inaccurate. */
  public LinearEstimate unchecked(Solution solution) {
    return new LinearEstimate(this, solution);
  }

  /**
   * Scans the rows while checking a step's solution, which is replaced if some row needs more
   * digits.
   */
  public <A> Scanned<A> check(Rows rows, Step step, Solution solution, Scan<A> scan) {
    LinearEstimate unchecked = unchecked(solution);
    Scan<Scan.Pair<Totals, A>> checking = Scan.both(new Checking(step.part), scan);
    Scan.Pair<Totals, A> checked = Scan.run(rows, step.whole.apply(unchecked), checking);
    List<double[]> guesses = checked.first().guesses;
    if (!checked.first().needsExact && LoneRows.allHold(step.rows, unchecked, guesses)) {
      unchecked = unchecked.withLoneRows(guesses);
      checked = Scan.run(rows, step.whole.apply(unchecked), checking);
    }
    if (checked.first().needsExact || !checked.first().guesses.isEmpty()) {
      return check(
          rows, step, Fitter.fit(step.rows, options.startingFrom(SolverMethod.EXACT)), scan);
    }
    checked.first().sums.confirm(unchecked, solution.cancellation());
    return new Scanned<>(step.whole.apply(unchecked.withTotals(checked.first())), checked.second());
  }

  private record Checking(Part part) implements Scan<Totals> {
    @Override
    public Totals start() {
      return new Totals();
    }

    @Override
    public void add(Totals totals, RowEffects rows) {
      part.apply(rows).addTo(totals);
    }

    @Override
    public Totals merge(Totals earlier, Totals later) {
      return earlier.add(later);
    }
  }
}
