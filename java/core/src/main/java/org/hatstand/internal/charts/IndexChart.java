package org.hatstand.internal.charts;

import java.util.Arrays;
import org.hatstand.internal.document.Axis;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Chart.Stroke;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;

/** A measure against the row's number. */
record IndexChart(Plotting plotting, Estimate fit) {
  Chart draw(Column column) {
    Measure measure = column.measure();
    RowSample sample = plotting.rows.with(column);
    double[] position = Arrays.stream(sample.positions()).mapToDouble(row -> row + 1.0).toArray();
    double[] values = sample.values(column);
    double[] sizes =
        Arrays.stream(values)
            .map(value -> measure.smallStandsOut() ? 1 - value : measure.size(value))
            .toArray();
    double[] limits = plotting.limits(column);
    String name = column.name(fit.terms().names());
    String cutoff =
        limits.length == 0 ? "no cut-off" : "cut-off " + Words.significant(limits[0], 3);
    // A cut-off that no row comes near would flatten all the points.
    boolean far =
        limits.length > 0
            && Arrays.stream(sizes).noneMatch(size -> 10 * size > measure.size(limits[0]));
    String title = name + ", " + cutoff + (far ? " (off the scale)" : "");
    Axis x = Axis.covering("row number", position);
    Axis y = Axis.covering(name, values, far ? new double[0] : limits);
    Chart chart = new Chart(title, x, y, plotting.points(sample, position, values, sizes));
    chart.addLimits(limits);
    if (measure.isAroundOne()) {
      chart.addStraight(Stroke.ZERO, "", 1, 0);
    }
    return chart;
  }
}
