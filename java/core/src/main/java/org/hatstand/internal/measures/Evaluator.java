package org.hatstand.internal.measures;

import java.io.Serializable;
import java.util.Set;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.measures.Measure;

/** Computes columns for tiles, on any thread. */
public final class Evaluator implements Serializable {
  /** The level of tests and quantiles unless the user sets another. */
  public static final double USUAL_ALPHA = 0.05;

  private static final long serialVersionUID = 1;
  private static final ThreadLocal<double[]> SCRATCH =
      ThreadLocal.withInitial(() -> new double[RowTile.ROWS]);

  private final double alpha;
  private transient volatile Cached cached;

  private record Cached(Estimate fit, Constants constants, Set<Measure> offered) {}

  /** Takes the level α that {@code cook_weisberg} depends on. */
  public Evaluator(double alpha) {
    this.alpha = Constants.checkAlpha(alpha);
  }

  /** Returns a column's values in an array that this thread's next call overwrites. */
  public double[] values(Column column, RowEffects rows) {
    Cached current = cached;
    if (current == null || current.fit() != rows.estimate) {
      Set<Measure> offered = Set.copyOf(Offered.by(rows.estimate.model()));
      current = new Cached(rows.estimate, new Constants(rows.estimate, alpha), offered);
      cached = current;
    }
    if (!current.offered().contains(column.measure())) {
      Offered.require(column.measure(), rows.estimate.model());
    }
    double[] out = SCRATCH.get();
    column.fill(rows, current.constants(), out);
    return out;
  }
}
