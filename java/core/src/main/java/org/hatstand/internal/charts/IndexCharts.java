package org.hatstand.internal.charts;

import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.document.Axis;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Chart.Stroke;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;

/** A measure against the row's number. */
record IndexCharts(Plotting plotting, Estimate fit) {
  List<Chart> draw(Measure measure) {
    List<Column> columns =
        measure.isPerTerm()
            ? Arrays.stream(plotting.terms()).mapToObj(j -> new Column(measure, j)).toList()
            : List.of(Column.of(measure));
    return columns.stream().map(this::index).toList();
  }

  private Chart index(Column column) {
    RowSample sample = plotting.rows.with(column);
    double[] position = Arrays.stream(sample.positions()).mapToDouble(row -> row + 1.0).toArray();
    double[] values = sample.values(column);
    double[] sizes =
        Arrays.stream(values)
            .map(
                value ->
                    column.measure().smallStandsOut() ? 1 - value : column.measure().size(value))
            .toArray();
    double[] limits = plotting.limits(column);
    String name = column.name(fit.terms().names());
    String cutoff =
        limits.length == 0 ? "no cut-off" : "cut-off " + Words.significant(limits[0], 3);
    // A cut-off that no row comes near would flatten all the points.
    boolean far =
        limits.length > 0
            && Arrays.stream(sizes).noneMatch(size -> 10 * size > column.measure().size(limits[0]));
    Chart chart =
        new Chart(
            name + ", " + cutoff + (far ? " (off the scale)" : ""),
            Axis.covering("row number", position),
            Axis.covering(name, values, far ? new double[0] : limits),
            plotting.points(sample, position, values, new double[values.length], sizes));
    chart.addLimits(limits);
    if (column.measure().isAroundOne()) {
      chart.addStraight(Stroke.ZERO, "", 1, 0);
    }
    return chart;
  }
}
