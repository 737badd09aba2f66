package org.hatstand.internal.model;

import java.util.function.BiFunction;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Predictions;
import org.hatstand.internal.model.Facet.Scores;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepFit;

/** An estimate that is a linear step, or ends in one, and so has that step's columns and factor. */
public abstract class StepEstimate implements Estimate, HatMatrix, Scores, Predictions {
  private static final long serialVersionUID = 1;

  private static final Scan<RowTotals> CHECKING =
      new Scan<>(RowTotals::new, (totals, rows) -> rows.step().addTo(totals), RowTotals::add);

  /** The last step. */
  protected final StepFit step;

  /** What the checking pass found. */
  public final RowTotals totals;

  private final Counts counts;

  /** Takes the last step, what its checking pass found, and the rows in use with their repeats. */
  protected StepEstimate(StepFit step, RowTotals totals, double observations) {
    this.step = step;
    this.totals = totals;
    Solution solution = step.solution;
    counts =
        new Counts(
            solution.rows(),
            solution.used(),
            solution.missing(),
            step.parameters,
            observations,
            totals.leverageOne,
            totals.zeroLeverage);
  }

  /** Returns the facets of every such estimate. */
  public static <E extends StepEstimate> Facets<E> facets(Class<E> fits) {
    return Facets.of(fits)
        .with(HatMatrix.class, fit -> fit)
        .with(Scores.class, fit -> fit)
        .with(Predictions.class, fit -> fit);
  }

  /**
   * Scans the rows while checking that a step is accurate for each of them. If some need more
   * digits the step gets those, and the scan is repeated.
   *
   * @param stepRows the rows as the step was given them
   * @param whole makes the model's estimate from the step
   */
  public static <A> Model.Scanned<A> check(
      Rows rows,
      Rows stepRows,
      StepFit step,
      BiFunction<StepFit, RowTotals, Estimate> whole,
      Scan<A> scan) {
    step.prepareRows();
    Scan.Pair<RowTotals, A> checked =
        Scan.run(rows, whole.apply(step, RowTotals.unknown()), Scan.both(CHECKING, scan));
    RowTotals found = checked.first();
    if (!found.doubtful.isEmpty()) {
      return check(rows, stepRows, step.resolving(found, stepRows), whole, scan);
    }
    found.sums.confirm(step);
    return new Model.Scanned<>(whole.apply(step, found), checked.second());
  }

  @Override
  public final StepFit step() {
    return step;
  }

  @Override
  public final Terms terms() {
    return step.solution.terms();
  }

  @Override
  public final Counts counts() {
    return counts;
  }

  /** The factor keeps this as a norm, which cannot overflow. */
  @Override
  public final double unitError(int position) {
    return step.solution.unitError(position);
  }

  @Override
  public final double bread(int j, int k) {
    double sum = 0;
    for (int l = Math.max(j, k); l < terms().rank(); l++) {
      sum += step.solution.inverse(j, l) * step.solution.inverse(k, l);
    }
    return sum;
  }

  @Override
  public final double[] residuals(RowEffects rows) {
    return rows.residuals().working;
  }

  @Override
  public final double fitted(RowEffects rows, int i) {
    return Double.isNaN(rows.weight(i)) ? Double.NaN : rows.residuals().fitted(i);
  }
}
