package org.hatstand.subsets;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import org.hatstand.deletion.Analysis;
import org.hatstand.deletion.Deletions;
import org.hatstand.deletion.Scan;
import org.hatstand.fit.Fit;
import org.hatstand.fit.RowCheck;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.Slot;

/** Finds the rows that lie far from a high-breakdown fit to a seeded sample. */
final class RobustStart {
  private static final int SAMPLE_ROWS = 1500;

  /** Rows within this many robust standard deviations start out as clean. */
  private static final double CUTOFF = 2.5;

  private final Fit fit;
  private final int p;
  private final double[] centres;
  private final double[] scales;
  private final double[][] scaled;

  /** Centres the sample's columns on their medians and scales them by their median distances. */
  private RobustStart(Fit fit, RowBlock sample) {
    this.fit = fit;
    p = fit.rank();
    centres = new double[p + 1];
    scales = new double[p + 1];
    scaled = new double[sample.size()][p + 1];
    for (int j = 0; j <= p; j++) {
      double[] column = new double[sample.size()];
      for (int i = 0; i < column.length; i++) {
        column[i] = j < p ? sample.get(fit.kept[j], i) : RowCheck.response(sample, i);
      }
      if (fit.hasIntercept() && (j == p || fit.kept[j] != fit.interceptColumn())) {
        centres[j] = median(Arrays.stream(column));
      }
      for (int i = 0; i < column.length; i++) {
        column[i] = (column[i] - centres[j]) * Math.sqrt(sample.get(Slot.WEIGHTS, i));
      }
      scales[j] = median(Arrays.stream(column).map(Math::abs).filter(distance -> distance > 0));
      for (int i = 0; i < column.length; i++) {
        scaled[i][j] = column[i] / scales[j];
      }
    }
  }

  static List<Long> suspects(Analysis analysis) {
    Fit fit = analysis.fit();
    int size = Math.max(SAMPLE_ROWS, 20 * fit.rank());
    List<double[]> sample =
        analysis.scan(Scan.top(size, true, Scan.lottery(size, fit.used))).best().stream()
            .map(entry -> entry.input)
            .toList();
    RobustStart start = new RobustStart(fit, RowBlock.of(fit.names.size(), sample));
    TrimmedSquares trimmed = new TrimmedSquares(start.scaled);
    TrimmedSquares.Candidate best = trimmed.solve();
    // The floor keeps rows that lie on an exact fit from being split by rounding.
    double cutoff = Math.max(1e-9, CUTOFF * trimmed.scale(best));
    return analysis.scan(
        Scan.where((rows, i) -> start.distance(rows, i, best.coefficients) > cutoff));
  }

  private double distance(Deletions rows, int i, double[] coefficients) {
    double residual =
        (rows.input(Slot.RESPONSE, i) - rows.input(Slot.OFFSET, i) - centres[p]) / scales[p];
    for (int j = 0; j < p; j++) {
      residual -= coefficients[j] * (rows.input(fit.kept[j], i) - centres[j]) / scales[j];
    }
    return Math.abs(residual) * Math.sqrt(rows.weight(i));
  }

  private static double median(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return sorted.length == 0 ? 1 : sorted[(sorted.length - 1) / 2];
  }
}
