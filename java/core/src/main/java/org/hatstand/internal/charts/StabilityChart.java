package org.hatstand.internal.charts;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Axis;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Chart.Stroke;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.summary.Sentences;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.subsets.Comparison;

/**
 * One hypothesis with all rows, above the same without some units: the estimate and its interval,
 * or for a joint test its p value.
 */
record StabilityChart(Sensitivity sensitivity, Unit unit, double alpha) {
  /**
   * With more groups, only those at the ends are named; and with more still, only those are drawn.
   */
  private static final int MOST_NAMED = 70, MOST_DRAWN = 300;

  /** One fit. Its {@code half} width is NaN if it has no interval. */
  private record Line(long unit, String label, Coefficient test, double half) {}

  /** Draws the rows that matter most, and a set of rows if there is one. */
  Chart ofRows(Optional<Comparison> set) {
    List<Line> lines = lines(sensitivity.notable());
    for (Comparison both : set.filter(any -> !sensitivity.isJoint()).stream().toList()) {
      Coefficient line = both.without().coefficients().get(sensitivity.column);
      if (!line.isAliased()) {
        String rows = Sentences.named(unit, both.rows());
        String label = rows.length() <= 24 ? rows : "all " + both.rows().length + " named rows";
        lines.add(new Line(-1, label, line, half(line, both.without().testDf(sensitivity.column))));
      }
    }
    UnaryOperator<String> label = text -> "without " + text.replaceFirst("^(?=\\d+$)", "row ");
    return draw("Stability of " + sensitivity.hypothesis.name, lines, label, k -> true);
  }

  /** Draws every group, sorted. */
  Chart ofGroups() {
    List<Sensitivity.Deleted> all =
        sensitivity.every().stream()
            .sorted(Comparator.comparingDouble(one -> -place(sensitivity.line(one))))
            .toList();
    int count = all.size(), end = MOST_DRAWN / 2;
    List<Line> lines =
        lines(
            count <= MOST_DRAWN
                ? all
                : Lists.concat(all.subList(0, end), all.subList(count - end, count)));
    boolean whole = count <= MOST_DRAWN && sensitivity.hasEvery();
    String title =
        sensitivity.hypothesis.name
            + (whole
                ? " without each " + unit.noun()
                : " without the " + unit.plural() + " that matter most");
    int last = lines.size();
    Chart chart =
        draw(title, lines, text -> text, k -> last > MOST_NAMED && (k <= 3 || k > last - 3));
    if (last <= MOST_NAMED) {
      chart.nameHeights(Lists.concat(List.of(all()), lines.stream().map(Line::label).toList()));
    }
    return chart;
  }

  private String all() {
    return "all " + unit.plural();
  }

  private List<Line> lines(List<Sensitivity.Deleted> fits) {
    long[] units = fits.stream().mapToLong(Sensitivity.Deleted::unit).toArray();
    List<String> labels = Words.shortenApart(unit.labels().of(units), 24);
    return new ArrayList<>(
        IntStream.range(0, units.length).mapToObj(k -> line(fits.get(k), labels.get(k))).toList());
  }

  private Line line(Sensitivity.Deleted one, String label) {
    Coefficient test = sensitivity.line(one);
    return new Line(one.unit(), label, test, half(test, one.df()));
  }

  private double half(Coefficient line, double df) {
    return Distributions.criticalT(alpha, df) * line.stdError();
  }

  private double place(Coefficient test) {
    return sensitivity.isJoint() ? Math.log10(Math.max(1e-300, test.pValue())) : test.estimate();
  }

  private Chart draw(
      String title, List<Line> without, UnaryOperator<String> wording, IntPredicate labelled) {
    List<Line> lines = Lists.concat(List.of(line(sensitivity.full(), all())), without);
    Coefficient with = lines.get(0).test;
    List<Chart.Point> points = new ArrayList<>();
    List<List<Chart.Vertex>> intervals = new ArrayList<>();
    for (int k = 0; k < lines.size(); k++) {
      Line line = lines.get(k);
      double p = line.test.pValue(), x = place(line.test);
      boolean changes =
          (p < alpha) != (with.pValue() < alpha)
              || (p < alpha && line.test.estimate() * with.estimate() < 0);
      boolean compared = k > 0 && !Double.isNaN(p) && !Double.isNaN(with.pValue());
      String label =
          (k == 0 ? line.label : wording.apply(line.label)) + (Double.isNaN(p) ? ": no test" : "");
      Chart.Mark mark =
          !compared ? Chart.Mark.FULL : changes ? Chart.Mark.CHANGES : Chart.Mark.HOLDS;
      // A group's number must not pass for a row's.
      long row = unit.isRow() ? line.unit : -1;
      points.add(
          new Chart.Point(
              row,
              label,
              x,
              -k,
              unit.isRow() ? 0.02 : 0,
              mark,
              labelled.test(k) ? 1.0 / (k + 1) : 0));
      if (Double.isFinite(line.half)) {
        intervals.add(
            List.of(new Chart.Vertex(x - line.half, -k), new Chart.Vertex(x + line.half, -k)));
      }
    }
    double[] ends =
        DoubleStream.concat(
                points.stream().mapToDouble(Chart.Point::x),
                intervals.stream().flatMap(List::stream).mapToDouble(Chart.Vertex::x))
            .toArray();
    double mark = sensitivity.isJoint() ? Math.log10(alpha) : 0;
    Axis tight = Axis.covering("", ends);
    boolean near =
        Math.min(Math.abs(tight.low() - mark), Math.abs(tight.high() - mark))
            < 2 * (tight.high() - tight.low());
    long lost = sensitivity.lostWithout();
    String others = sensitivity.isLostWithoutOthers() ? ", among others" : "";
    String loss = lost < 0 ? "" : ", lost without " + Sentences.named(unit, lost) + others;
    String name =
        sensitivity.isJoint()
            ? "log10 of the joint test's p value"
            : "estimate and " + Words.number(100 * (1 - alpha)) + "% interval";
    Axis x = Axis.covering(name, ends, near ? new double[] {mark} : new double[0]);
    double margin = lines.size() > MOST_NAMED ? lines.size() / 30.0 : 0;
    Chart chart =
        new Chart(title + loss, x, new Axis("", 0.4 - lines.size() - margin, 0.8 + margin), points);
    intervals.forEach(interval -> chart.addLine(Stroke.INTERVAL, "", interval));
    chart.addUpright(sensitivity.isJoint() ? Stroke.THRESHOLD : Stroke.ZERO, mark);
    return chart;
  }
}
