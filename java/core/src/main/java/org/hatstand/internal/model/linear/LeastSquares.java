package org.hatstand.internal.model.linear;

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
      Set.copyOf(
          EnumSet.complementOf(EnumSet.of(Quantity.PEARSON_RESIDUALS, Quantity.ABSORBED_EFFECTS)));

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
    Scan<Scan.Pair<Totals, A>> checking = Scan.both(new Checking(), scan);
    Scan.Pair<Totals, A> checked = Scan.run(rows, unchecked, checking);
    List<double[]> guesses = checked.first().guesses;
    if (!checked.first().needsExact && LoneRows.allHold(rows, unchecked, guesses)) {
      unchecked = unchecked.withLoneRows(guesses);
      checked = Scan.run(rows, unchecked, checking);
    }
    return checked.first().needsExact || !checked.first().guesses.isEmpty()
        ? fit(rows, scan, options.startingFrom(Method.EXACT))
        : new Scanned<>(unchecked.withTotals(checked.first()), checked.second());
  }

  private record Checking() implements Scan<Totals> {
    @Override
    public Totals start() {
      return new Totals();
    }

    @Override
    public void add(Totals totals, RowEffects rows) {
      ((LinearRows) rows).addTo(totals);
    }

    @Override
    public Totals merge(Totals earlier, Totals later) {
      return earlier.add(later);
    }
  }
}
