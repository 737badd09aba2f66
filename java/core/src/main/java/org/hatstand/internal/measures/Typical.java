package org.hatstand.internal.measures;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;

/** What the rows usually hold, from a seeded sample that is all of them in small data. */
public final class Typical {
  private static final int ROWS = 2000;

  private final RowSample sample;
  private final Map<Integer, double[]> sorted = new HashMap<>();

  /** Stands for the response where a column is asked for. */
  public static final int RESPONSE = -1;

  /** Draws the sample. */
  public Typical(Analysis analysis) {
    int size = Math.min(ROWS, 400_000 / analysis.terms().width());
    TopRows drawn =
        analysis.scan(Scan.top(size, true, Scan.lottery(size, analysis.counts().used())));
    sample = new RowSample(analysis, drawn.best(), new Evaluator(Evaluator.USUAL_ALPHA));
  }

  public RowSample sample() {
    return sample;
  }

  /** Returns a column's or the response's values in some rows. */
  public static double[] values(RowSample rows, int column) {
    return rows.compute((tile, i) -> column == RESPONSE ? tile.observed(i) : tile.input(column, i));
  }

  /** Returns a column's sampled values in rising order. Callers must not change them. */
  public double[] sorted(int column) {
    return sorted.computeIfAbsent(
        column, key -> Arrays.stream(values(sample, column)).sorted().toArray());
  }

  /** Returns the value that a share of the rows lie below, but never the most extreme one. */
  public double quantile(int column, double share) {
    return quantile(sorted(column), share);
  }

  /** Does the same for any values in rising order. */
  public static double quantile(double[] values, double share) {
    int last = values.length - 1;
    int margin = last >= 4 ? 1 : 0;
    return values[Math.max(margin, Math.min(last - margin, (int) Math.round(share * last)))];
  }

  /** Returns the number of different values in a column's sample. */
  public long distinct(int column) {
    return Arrays.stream(sorted(column)).distinct().count();
  }
}
