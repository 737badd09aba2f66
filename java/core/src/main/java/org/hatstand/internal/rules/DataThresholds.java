package org.hatstand.internal.rules;

import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.solver.Fitter;
import org.hatstand.measures.MeasureTable;
import org.hatstand.rows.RowSource;

/** The thresholds that depend on a measure's own values. */
public final class DataThresholds {
  private DataThresholds() {}

  /** Returns the sum of a column over the rows in the fit. */
  public static double sum(Analysis analysis, Column column) {
    Evaluator evaluator = new Evaluator(Evaluator.USUAL_ALPHA);
    return analysis.sum(
        rows -> {
          double[] values = evaluator.values(column, rows);
          return i -> values[i];
        });
  }

  /**
   * Fits a quadratic of log|measure| on the percentile (rank − ½)/m, over the m values that have a
   * finite logarithm, and reads it at the 95th.
   */
  public static double percentile(Analysis analysis, Column column) {
    MeasureTable table =
        MeasureTable.of(analysis, List.of(column), new Evaluator(Evaluator.USUAL_ALPHA));
    double[] logs =
        IntStream.range(0, table.size())
            .mapToDouble(i -> Math.log(column.measure().size(table.get(i, 0))))
            .filter(Double::isFinite)
            .sorted()
            .toArray();
    int m = logs.length;
    if (m < 3) {
      return Double.NaN;
    }
    // Equal values, as hat has in a balanced design, must not be split by rounding.
    if (logs[m - 1] - logs[0] < 1e-9) {
      return Double.POSITIVE_INFINITY;
    }
    double[] design = new double[Limits.arrayLength(3L * m, "The percentile fit")];
    for (int i = 0; i < m; i++) {
      double beyond = (i + 0.5) / m - 0.95;
      design[i] = 1;
      design[m + i] = beyond;
      design[2 * m + i] = beyond * beyond;
    }
    RowSource points =
        new ArrayRows(ArrayRows.defaultNames(3), design, logs, new double[0], new double[0]);
    return Math.exp(Fitter.fit(new LocalRows(points), FitOptions.DEFAULT).coefficient(0));
  }
}
