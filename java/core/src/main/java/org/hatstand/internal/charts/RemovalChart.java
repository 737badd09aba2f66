package org.hatstand.internal.charts;

import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import org.hatstand.internal.document.Axis;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.text.Words;

/** An estimate against the number of rows removed, with the band that it is proven not to leave. */
public final class RemovalChart {
  private RemovalChart() {}

  /** Takes the estimates by rows removed, from 0, and the proof's limits or none. */
  public static Chart draw(
      String term, SortedMap<Integer, Double> path, double[] limits, long atLeast) {
    double start = path.get(0);
    int last = Math.max(1, Math.max(path.lastKey(), limits.length - 1));
    double[] estimates = path.values().stream().mapToDouble(Double::doubleValue).toArray();
    Axis x = Axis.covering("rows removed", new double[] {0, last});
    Axis y = Axis.covering("estimate of " + term, estimates, 0, -0.1 * start);
    String proven = "No set of up to " + Words.count(atLeast - 1, "row") + " can flip the sign";
    String title = limits.length == 0 || atLeast < 2 ? "Removing the rows found" : proven;
    Chart chart = new Chart(title, x, y, List.of());
    if (limits.length > 1) {
      List<Chart.Vertex> edge = new ArrayList<>();
      for (int k = 0, step = 1 + limits.length / 200; k < limits.length; k += step) {
        edge.add(new Chart.Vertex(k, y.clamp(limits[k])));
      }
      double end = limits.length > last ? limits[last] : -start * Double.POSITIVE_INFINITY;
      edge.addAll(List.of(new Chart.Vertex(last, y.clamp(end)), new Chart.Vertex(last, start)));
      chart.addLine(Chart.Stroke.BAND, "", edge);
    }
    chart.addStraight(Chart.Stroke.ZERO, "", 0, 0);
    if (path.size() > 1) {
      List<Chart.Vertex> steps = new ArrayList<>();
      path.forEach((removed, estimate) -> steps.add(new Chart.Vertex(removed, estimate)));
      chart.addLine(Chart.Stroke.PATH, "", steps);
    }
    return chart;
  }
}
