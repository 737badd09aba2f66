package org.hatstand.internal.charts;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.hatstand.internal.document.Axis;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Chart.Stroke;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.subsets.Comparison;

/** For each term, its estimate and interval above those without the rows that matter most. */
record StabilityCharts(Plotting plotting) {
  List<Chart> draw() {
    Optional<Comparison> set = plotting.findings.setComparison();
    Set<Integer> shown = Arrays.stream(plotting.terms()).boxed().collect(Collectors.toSet());
    return plotting.evidence.sensitivities().stream()
        .filter(sensitivity -> shown.contains(sensitivity.column) && !sensitivity.separated)
        .map(sensitivity -> draw(sensitivity, set))
        .toList();
  }

  private Chart draw(Sensitivity sensitivity, Optional<Comparison> set) {
    double alpha = plotting.findings.ofRows.alpha;
    List<Sensitivity.Deleted> fits =
        new ArrayList<>(Lists.concat(List.of(sensitivity.full()), sensitivity.notable()));
    long[] units = sensitivity.notable().stream().mapToLong(Sensitivity.Deleted::unit).toArray();
    List<String> labels =
        new ArrayList<>(Words.shortenApart(plotting.evidence.naming().rows().of(units), 24));
    if (set.isPresent()) {
      Comparison both = set.get();
      Coefficient line = both.without().coefficients().get(sensitivity.column);
      if (!line.isAliased()) {
        double df = both.without().testDf(sensitivity.column);
        fits.add(new Sensitivity.Deleted(-1, line.estimate(), line.stdError(), df, 0));
        String rows = plotting.name(both.rows());
        labels.add(rows.length() <= 24 ? rows : "all " + both.rows().length + " named rows");
      }
    }
    Coefficient with = sensitivity.result().with();
    List<Chart.Point> points = new ArrayList<>();
    List<List<Chart.Vertex>> intervals = new ArrayList<>();
    for (int k = 0; k < fits.size(); k++) {
      Sensitivity.Deleted one = fits.get(k);
      double p = one.line(with.term()).pValue();
      boolean changes =
          (p < alpha) != (with.pValue() < alpha)
              || (p < alpha && one.estimate() * with.estimate() < 0);
      boolean compared = k > 0 && !Double.isNaN(p) && !Double.isNaN(with.pValue());
      String label =
          k == 0 ? "all rows" : "without " + labels.get(k - 1).replaceFirst("^(?=\\d+$)", "row ");
      label += Double.isNaN(p) ? ": no test" : "";
      Chart.Mark verdict = changes ? Chart.Mark.CHANGES : Chart.Mark.HOLDS;
      Chart.Mark mark = compared ? verdict : Chart.Mark.FULL;
      points.add(new Chart.Point(one.unit(), label, one.estimate(), -k, 0.02, mark, 1.0 / (k + 1)));
      double half = Distributions.criticalT(alpha, one.df()) * one.error();
      if (Double.isFinite(half)) {
        Chart.Vertex low = new Chart.Vertex(one.estimate() - half, -k);
        intervals.add(List.of(low, new Chart.Vertex(one.estimate() + half, -k)));
      }
    }
    DoubleStream estimates = fits.stream().mapToDouble(Sensitivity.Deleted::estimate);
    DoubleStream bounds = intervals.stream().flatMap(List::stream).mapToDouble(Chart.Vertex::x);
    double[] ends = DoubleStream.concat(estimates, bounds).toArray();
    Axis tight = Axis.covering("", ends);
    boolean zeroIsNear =
        Math.min(Math.abs(tight.low()), Math.abs(tight.high())) < 2 * (tight.high() - tight.low());
    long lost = sensitivity.lostWithout();
    String loss = lost < 0 ? "" : ", lost without " + plotting.name(lost);
    String name = "estimate and " + Words.number(100 * (1 - alpha)) + "% interval";
    Axis x = Axis.covering(name, ends, zeroIsNear ? new double[] {0} : new double[0]);
    Axis y = new Axis("", 0.4 - fits.size(), 0.8);
    Chart chart = new Chart("Stability of " + with.term() + loss, x, y, points);
    intervals.forEach(interval -> chart.addLine(Stroke.INTERVAL, "", interval));
    chart.addUpright(Stroke.ZERO, 0);
    return chart;
  }
}
