package org.hatstand.measures;

import java.io.Serializable;
import org.hatstand.deletion.Deletions;
import org.hatstand.fit.Fit;
import org.hatstand.fit.Panel;

/** Computes columns for panels, on any thread. */
public final class Evaluator implements Serializable {
  /** The level of tests and quantiles unless the user sets another. */
  public static final double USUAL_ALPHA = 0.05;

  private static final long serialVersionUID = 1;
  private static final ThreadLocal<double[]> SCRATCH =
      ThreadLocal.withInitial(() -> new double[Panel.ROWS]);

  private final double alpha;
  private transient volatile Cached cached;

  private record Cached(Fit fit, Constants constants) {}

  /** Takes the level α that {@code cook_weisberg} depends on. */
  public Evaluator(double alpha) {
    this.alpha = Constants.checkAlpha(alpha);
  }

  /** Returns a column's values in an array that this thread's next call overwrites. */
  public double[] values(Column column, Deletions rows) {
    Cached current = cached;
    if (current == null || current.fit() != rows.fit) {
      current = new Cached(rows.fit, new Constants(rows.fit, alpha));
      cached = current;
    }
    double[] out = SCRATCH.get();
    column.fill(rows, current.constants(), out);
    return out;
  }
}
