package org.hatstand.internal.model.linear;

import java.io.Serializable;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.solver.Fitter;
import org.hatstand.internal.solver.Method;

/** The linear model. Its second pass checks that the fit is accurate for every row. */
public record LeastSquares(FitOptions options) implements Model {
  /** The model under the usual options. */
  public static final LeastSquares DEFAULT = new LeastSquares(FitOptions.DEFAULT);

  private static final Set<Quantity> OFFERS =
      Set.copyOf(EnumSet.complementOf(EnumSet.of(Quantity.PEARSON_RESIDUALS)));

  /** Reads "tol" and "no_intercept". */
  public static LeastSquares from(Request request) {
    return new LeastSquares(
        new FitOptions(
            request.number("tol", FitOptions.DEFAULT.tolerance()),
            !request.isTrue("no_intercept"),
            Method.GRAM));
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
    return fit(rows, scan, options);
  }

  private <A> Scanned<A> fit(Rows rows, Scan<A> scan, FitOptions start) {
    LinearEstimate unchecked = new LinearEstimate(this, Fitter.fit(rows, start));
    Checked<A> checked = Scan.run(rows, unchecked, new Checking<>(scan));
    List<double[]> guesses = checked.totals.guesses;
    if (!checked.totals.needsExact && LoneRows.allHold(rows, unchecked, guesses)) {
      unchecked = unchecked.withLoneRows(guesses);
      checked = Scan.run(rows, unchecked, new Checking<>(scan));
    }
    return checked.totals.needsExact || !checked.totals.guesses.isEmpty()
        ? fit(rows, scan, options.startingFrom(Method.EXACT))
        : new Scanned<>(unchecked.withTotals(checked.totals), checked.result);
  }

  private record Checked<A>(A result, Totals totals) implements Serializable {}

  private record Checking<A>(Scan<A> scan) implements Scan<Checked<A>> {
    @Override
    public Checked<A> start() {
      return new Checked<>(scan.start(), new Totals());
    }

    @Override
    public void add(Checked<A> checked, RowEffects rows) {
      ((LinearRows) rows).addTo(checked.totals);
      scan.add(checked.result, rows);
    }

    @Override
    public void finish(Checked<A> checked) {
      scan.finish(checked.result);
    }

    @Override
    public Checked<A> merge(Checked<A> earlier, Checked<A> later) {
      return new Checked<>(
          scan.merge(earlier.result, later.result), earlier.totals.add(later.totals));
    }
  }
}
