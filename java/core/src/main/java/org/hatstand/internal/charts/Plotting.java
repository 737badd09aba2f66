package org.hatstand.internal.charts;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.findings.PlottedRows;
import org.hatstand.internal.findings.Standouts;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Constants;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.summary.Summary;
import org.hatstand.measures.Measure;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Rule;
import org.hatstand.subsets.Stability;

/** What all of a summary's charts share: the rows to draw, their marks, and the cut-offs. */
final class Plotting {
  /** In a wide model, plots are made for the coefficients that are moved most. */
  private static final int MOST_TERMS = 6;

  final Summary summary;
  final Standouts standouts;
  final Estimate fit;
  final long[] masked;
  final PlottedRows rows;
  private final List<Rule> cutoffs;

  Plotting(Summary summary) {
    this.summary = summary;
    standouts = summary.standouts;
    fit = standouts.analysis.estimate();
    masked = summary.hidden;
    rows = summary.plotted();
    cutoffs = standouts.judge.rules();
  }

  /** Returns where the rules cut a column; where they do not, Belsley, Kuh and Welsch's cut-off. */
  double[] limits(Column column) {
    Measure measure = column.measure();
    Function<List<Rule>, Optional<Double>> find =
        rules ->
            rules.stream()
                .filter(rule -> rule.column().equals(column) && rule.finding().isPresent())
                .map(Rule::threshold)
                .findFirst();
    Optional<Double> limit = find.apply(cutoffs);
    if (limit.isEmpty() && measure == Measure.RSTUDENT) {
      if (!fit.offers(Quantity.TEST_OF_RSTUDENT)) {
        return new double[0]; // The outlier test is on another residual, so it has no line here.
      }
      limit =
          cutoffs.stream()
              .filter(rule -> rule.measure() == Measure.P_BONFERRONI)
              .findFirst()
              .map(
                  rule ->
                      Distributions.criticalT(
                          rule.threshold() / fit.counts().used(), Constants.outlierTestDf(fit)));
    }
    return limit
        .or(() -> find.apply(Judge.conventional(standouts.analysis)))
        .filter(Double::isFinite)
        .map(
            value ->
                measure.isAroundOne()
                    ? new double[] {1 + value, 1 - value}
                    : measure.isSigned() ? new double[] {value, -value} : new double[] {value})
        .orElse(new double[0]);
  }

  /** Returns the terms of interest; of many, those whose conclusion changes or that move most. */
  int[] terms() {
    if (standouts.terms.length <= MOST_TERMS) {
      return standouts.terms;
    }
    RowSample top = standouts.sample(standouts.ranked());
    Map<Integer, Double> moves = new HashMap<>();
    for (int j : standouts.terms) {
      double[] changes = top.values(new Column(Measure.DFBETAS_INTERNAL, j));
      moves.put(j, Arrays.stream(changes).map(Math::abs).max().orElse(0));
    }
    summary.evidence.sensitivities().stream()
        .filter(
            sensitivity -> sensitivity.result().changes().compareTo(Stability.Change.UNTESTED) < 0)
        .forEach(sensitivity -> moves.merge(sensitivity.column, 1e6, Double::sum));
    return moves.keySet().stream()
        .sorted(Comparator.comparingDouble(j -> -moves.get(j)))
        .limit(MOST_TERMS)
        .mapToInt(j -> j)
        .sorted()
        .toArray();
  }

  /**
   * Labels go to the three rows that stand out most here, then to outliers and influential rows.
   */
  List<Chart.Point> points(
      RowSample sample, double[] x, double[] y, double[] sizes, double[] standing) {
    long[] positions = sample.positions();
    List<String> labels = standouts.naming.rows().of(positions);
    int[] findings = standouts.judge.findings(sample);
    List<Integer> order =
        IntStream.range(0, x.length)
            .boxed()
            .sorted(
                Comparator.comparingDouble(
                    i -> Double.isNaN(standing[i]) ? 0 : -Math.abs(standing[i])))
            .toList();
    boolean fewRemote = standouts.count(Finding.HIGH_LEVERAGE) <= 5;
    List<Chart.Point> points = new ArrayList<>();
    for (int place = 0; place < order.size(); place++) {
      int i = order.get(place);
      boolean troubling =
          Standouts.isTroubling(findings[i]) || Arrays.binarySearch(masked, positions[i]) >= 0;
      boolean decisive = summary.namedRows().contains(positions[i]);
      boolean alone = sample.status(i) == Status.LEVERAGE_ONE;
      Chart.Mark mark =
          alone
              ? Chart.Mark.ALONE
              : troubling
                  ? Chart.Mark.TROUBLING
                  : decisive
                      ? Chart.Mark.DECISIVE
                      : findings[i] != 0 ? Chart.Mark.LEVERAGE : Chart.Mark.USUAL;
      troubling |= decisive;
      boolean named =
          troubling
              || (alone && fit.counts().leverageOne() <= 5)
              || place < 3
              || (findings[i] != 0 && fewRemote);
      double size = Double.isNaN(sizes[i]) ? 0 : sizes[i];
      points.add(
          new Chart.Point(
              positions[i],
              labels.get(i),
              x[i],
              alone && Double.isNaN(y[i]) ? 0 : y[i],
              size,
              mark,
              named ? (troubling || place < 3 ? 1 : 0) + 1.0 / (place + 1) : 0));
    }
    return points;
  }
}
