package org.hatstand.internal.subsets;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.rows.RowBlock;

/** Finds the rows that lie far from a high-breakdown fit to a seeded sample. */
final class RobustStart {
  private static final int SAMPLE_ROWS = 1500;

  /** Rows within this many robust standard deviations start out as clean. */
  private static final double CUTOFF = 2.5;

  private final Estimate fit;
  private final int p;
  private final double[] centres;
  private final double[] scales;
  private final double[][] scaled;

  /** Centres the sample's columns on their medians and scales them by their median distances. */
  private RobustStart(Estimate fit, RowBlock sample) {
    this.fit = fit;
    p = fit.terms().rank();
    centres = new double[p + 1];
    scales = new double[p + 1];
    scaled = new double[sample.size()][p + 1];
    for (int j = 0; j <= p; j++) {
      double[] column = new double[sample.size()];
      for (int i = 0; i < column.length; i++) {
        column[i] = j < p ? sample.get(fit.terms().column(j), i) : RowCheck.response(sample, i);
      }
      if (fit.terms().hasIntercept()
          && (j == p || fit.terms().column(j) != fit.terms().intercept())) {
        centres[j] = median(Arrays.stream(column));
      }
      for (int i = 0; i < column.length; i++) {
        column[i] = (column[i] - centres[j]) * Math.sqrt(sample.get(Role.WEIGHTS, i));
      }
      scales[j] = median(Arrays.stream(column).map(Math::abs).filter(distance -> distance > 0));
      for (int i = 0; i < column.length; i++) {
        scaled[i][j] = column[i] / scales[j];
      }
    }
  }

  static List<Long> suspects(Analysis analysis) {
    Estimate fit = analysis.estimate();
    int size = Math.max(SAMPLE_ROWS, 20 * fit.terms().rank());
    TopRows drawn = analysis.scan(Scan.top(size, true, Scan.lottery(size, fit.counts().used())));
    List<double[]> sample = drawn.best().stream().map(entry -> entry.input).toList();
    RobustStart start = new RobustStart(fit, analysis.rows().block(sample));
    TrimmedSquares trimmed = new TrimmedSquares(start.scaled);
    TrimmedSquares.Candidate best = trimmed.solve();
    // The floor keeps rows that lie on an exact fit from being split by rounding.
    double cutoff = Math.max(1e-9, CUTOFF * trimmed.scale(best));
    return analysis.scan(
        Scan.where((rows, i) -> start.distance(rows, i, best.coefficients()) > cutoff));
  }

  private double distance(RowEffects rows, int i, double[] coefficients) {
    double residual =
        (rows.input(Role.RESPONSE, i) - rows.input(Role.OFFSET, i) - centres[p]) / scales[p];
    for (int j = 0; j < p; j++) {
      residual -= coefficients[j] * (rows.input(fit.terms().column(j), i) - centres[j]) / scales[j];
    }
    return Math.abs(residual) * Math.sqrt(rows.weight(i));
  }

  private static double median(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return sorted.length == 0 ? 1 : sorted[(sorted.length - 1) / 2];
  }
}
