package org.hatstand.internal.charts;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Axis;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Chart.Stroke;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.FamilyResiduals;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;

/** The residuals against the fitted values, and against the quantiles that they should have. */
record ResidualCharts(Plotting plotting, Estimate fit) {
  private static final int MOST_BINS = 12;
  private static final int ENVELOPE_STEPS = 40;

  /**
   * A count's or a share's residuals lie on a few curves, and are not normal even if all is well.
   */
  private boolean isDiscrete() {
    return fit.facet(FamilyResiduals.class)
        .map(
            own ->
                fit.scaleDf() >= Distributions.NORMAL_DF
                    || plotting.standouts.typical.distinct(Typical.RESPONSE) <= 20)
        .orElse(false);
  }

  Chart againstFitted() {
    List<Bin> bins =
        isDiscrete()
            ? bins(plotting.standouts.typical.sample(), Measure.RSTANDARD_PEARSON)
            : List.of();
    return bins.size() > 4 ? binned(bins) : byRow();
  }

  private Chart binned(List<Bin> bins) {
    List<Chart.Point> points =
        bins.stream()
            .map(
                bin ->
                    new Chart.Point(
                        -1, Words.count(bin.size, "row"), bin.x, bin.y, 0.02, Chart.Mark.FULL, 0))
            .toList();
    List<List<Chart.Vertex>> envelope =
        DoubleStream.of(1.96, -1.96)
            .mapToObj(
                z ->
                    bins.stream()
                        .map(bin -> new Chart.Vertex(bin.x, z / Math.sqrt(bin.size)))
                        .toList())
            .toList();
    double[] reach = envelope.stream().flatMap(List::stream).mapToDouble(Chart.Vertex::y).toArray();
    Axis x = Axis.covering("fitted", bins.stream().mapToDouble(Bin::x).toArray());
    Axis y =
        Axis.covering("mean Pearson residual", bins.stream().mapToDouble(Bin::y).toArray(), reach);
    Chart chart = new Chart("Residuals in groups of similar fitted values", x, y, points);
    chart.addStraight(Stroke.ZERO, "", 0, 0);
    envelope.forEach(side -> chart.addLine(Stroke.ENVELOPE, "", side));
    return chart;
  }

  private Chart byRow() {
    RowSample sample = plotting.rows.with(Column.of(Measure.RSTUDENT));
    double[] residuals = sample.values(Measure.RSTANDARD);
    double[] fitted = sample.values(Measure.FITTED);
    Axis x = Axis.covering("fitted", fitted);
    Axis y = Axis.covering("rstandard", residuals, 0);
    List<Chart.Point> points = plotting.points(sample, fitted, residuals, residuals);
    Chart chart = new Chart("Residuals against fitted values", x, y, points);
    chart.addStraight(Stroke.ZERO, "", 0, 0);
    Measure centred = Offered.either(Measure.RSTANDARD_PEARSON, Measure.RSTANDARD, fit.model());
    List<Chart.Vertex> trend =
        bins(plotting.standouts.typical.sample(), centred).stream()
            .map(bin -> new Chart.Vertex(bin.x, bin.y))
            .toList();
    if (trend.size() > 2) {
      chart.addLine(Stroke.TREND, "", trend.stream().filter(v -> chart.x.contains(v.x())).toList());
    }
    return chart;
  }

  private record Bin(double x, double y, int size) {}

  /** Returns the means within bins of equally many rows, from a sample that favours none. */
  private static List<Bin> bins(RowSample sample, Measure residual) {
    double[] x = sample.values(Measure.FITTED);
    double[] y = sample.values(residual);
    List<Integer> order =
        IntStream.range(0, x.length)
            .filter(i -> Double.isFinite(y[i]))
            .boxed()
            .sorted(Comparator.comparingDouble(i -> x[i]))
            .toList();
    int size = Math.max(8, order.size() / MOST_BINS);
    List<Bin> means = new ArrayList<>();
    for (int from = 0, to = size; to <= order.size(); from = to, to += size) {
      // Rows with the same fitted value share a bin.
      while (to < order.size()
          && (order.size() - to < size
              || x[order.get(to)] - x[order.get(to - 1)] <= 1e-9 * Math.abs(x[order.get(to)]))) {
        to++;
      }
      List<Integer> bin = order.subList(from, to);
      means.add(new Bin(mean(x, bin), mean(y, bin), bin.size()));
    }
    return means;
  }

  private static double mean(double[] values, List<Integer> bin) {
    return bin.stream().mapToDouble(i -> values[i]).average().orElseThrow();
  }

  Chart quantiles() {
    RowSample sample = plotting.rows.with(Column.of(Measure.RSTUDENT));
    double[] t = sample.compute((rows, i) -> rows.outlierStatistic()[i]);
    double[] sorted =
        Arrays.stream(t).filter(value -> !Double.isNaN(value)).sorted().distinct().toArray();
    double[] below = plotting.evidence.analysis().scan(ranks(sorted))[0];
    Arrays.parallelPrefix(below, Double::sum);
    double n = below[sorted.length];
    double[] expected = new double[t.length];
    double[] next = below.clone();
    for (int i = 0; i < t.length; i++) {
      // Tied rows take successive ranks.
      double rank = Double.isNaN(t[i]) ? Double.NaN : next[Arrays.binarySearch(sorted, t[i])]++;
      expected[i] = Double.isNaN(rank) ? Double.NaN : quantile((Math.min(n - 1, rank) + 0.5) / n);
    }
    String label = fit.scaleDf() < Distributions.NORMAL_DF ? "t quantile" : "normal quantile";
    Axis x = Axis.covering(label, expected);
    List<List<Chart.Vertex>> envelope =
        n < 3 || isDiscrete() ? List.of() : List.of(bound(n, 0.975), bound(n, 0.025));
    double[] reach = envelope.stream().flatMap(List::stream).mapToDouble(Chart.Vertex::y).toArray();
    Axis y = Axis.covering(plotting.testsRstudent() ? "rstudent" : "likelihood residual", t, reach);
    Chart chart =
        new Chart(
            "Q-Q plot of the residuals" + (isDiscrete() ? ", which need not be normal here" : ""),
            x,
            y,
            plotting.points(sample, expected, t, t));
    chart.addStraight(Stroke.ZERO, "", 0, 1);
    envelope.forEach(side -> chart.addLine(Stroke.ENVELOPE, "", side));
    return chart;
  }

  /** Returns one side of the envelope. Ranks crowd towards both ends. */
  private List<Chart.Vertex> bound(double n, double upperTail) {
    return IntStream.rangeClosed(0, ENVELOPE_STEPS)
        .mapToDouble(
            step -> Math.rint(1 + (n - 1) / (1 + Math.pow(2 * n, 1 - 2.0 * step / ENVELOPE_STEPS))))
        .distinct()
        .mapToObj(k -> boundAt(k, n, upperTail))
        .toList();
  }

  /** The k-th of n ordered uniforms is beta, which F gives. */
  private Chart.Vertex boundAt(double k, double n, double upperTail) {
    double odds = k / (n + 1 - k) * Distributions.criticalF(upperTail, 2 * k, 2 * (n + 1 - k));
    return new Chart.Vertex(quantile((k - 0.5) / n), quantile(odds / (1 + odds)));
  }

  private double quantile(double share) {
    double tails = 2 * Math.min(share, 1 - share);
    return Math.copySign(Distributions.criticalT(tails, Constants.outlierTestDf(fit)), share - 0.5);
  }

  /**
   * Counts the rows below the first value, from each value up to the next, and from the last on.
   */
  private static Scan<double[][]> ranks(double[] values) {
    Scan.Adder<double[][]> count =
        (counts, rows) -> {
          for (int i = 0; i < rows.size(); i++) {
            double t = rows.outlierStatistic()[i];
            int found = Arrays.binarySearch(values, t);
            counts[0][found < 0 ? -found - 1 : found + 1] += Double.isNaN(t) ? 0 : 1;
          }
        };
    return Scan.sums(1, values.length + 1, count);
  }
}
