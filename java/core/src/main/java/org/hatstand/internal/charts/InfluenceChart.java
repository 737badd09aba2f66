package org.hatstand.internal.charts;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.document.Axis;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Chart.Stroke;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;

/** Leverage against the studentized residual, with Cook's distance as area and as contours. */
record InfluenceChart(Plotting plotting, Estimate fit) {
  Chart draw() {
    RowSample sample = plotting.rows.with(Column.of(Measure.COOKS_DISTANCE));
    double[] hat = sample.values(Measure.HAT);
    // The contours are exact only against the residual that Cook's distance is built on.
    Measure residual = Offered.either(Measure.RSTANDARD_PEARSON, Measure.RSTUDENT, fit.model());
    double[] t = sample.values(residual);
    double[] cook = sample.values(Measure.COOKS_DISTANCE);
    double largest = Arrays.stream(cook).filter(Double::isFinite).max().orElse(0);
    double fullSize = sample.size() > 200 ? 0.4 : 1;
    double[] sizes = Arrays.stream(cook).map(d -> Math.min(1, d / largest) * fullSize).toArray();
    double[] outlying = plotting.limits(Column.of(residual));
    double[] remote = plotting.limits(Column.of(Measure.HAT));
    Axis x = Axis.covering("hat", hat, remote);
    Axis y = Axis.covering(residual.label(), t, outlying);
    List<Chart.Point> points = plotting.points(sample, hat, t, sizes, cook);
    Chart chart = new Chart("Influence: area shows Cook's D", x, y, points);
    chart.addLimits(outlying);
    for (double limit : remote) {
      chart.addUpright(Stroke.THRESHOLD, limit);
    }
    // In large data no row comes near the usual levels, so the contours follow the data instead.
    double unit = largest > 0.25 ? 1 : Math.pow(10, Math.floor(Math.log10(largest)));
    // With instruments, Cook's distance is no function of these two.
    boolean contoured = largest > 0 && plotting.evidence.instruments().facts().isEmpty();
    for (double level : contoured ? new double[] {unit / 2, unit} : new double[0]) {
      addContour(chart, residual, level, 1);
      addContour(chart, residual, level, -1);
    }
    return chart;
  }

  private void addContour(Chart chart, Measure residual, double level, int side) {
    List<Chart.Vertex> vertices = new ArrayList<>();
    double df = (double) fit.counts().df();
    double edge = Math.abs(side > 0 ? chart.y.high() : chart.y.low());
    for (int k = 0; k <= 80 && chart.y.contains(side * edge); k++) {
      double t = edge * Math.pow(1 - k / 80.0, 2);
      double r2 = residual == Measure.RSTUDENT ? df / (1 + (df - 1) / (t * t)) : t * t;
      double h = level * fit.counts().parameters() / (level * fit.counts().parameters() + r2);
      if (chart.x.contains(h)) {
        vertices.add(new Chart.Vertex(h, side * t));
      }
    }
    if (vertices.size() > 1) {
      boolean longer = edge >= Math.max(chart.y.high(), -chart.y.low());
      chart.addLine(Stroke.CONTOUR, longer ? "D=" + Words.significant(level, 1) : "", vertices);
    }
  }
}
