package org.hatstand.internal.charts;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Findings;
import org.hatstand.internal.findings.PlottedRows;
import org.hatstand.internal.findings.Standouts;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.summary.Sentences;
import org.hatstand.measures.Measure;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Rule;
import org.hatstand.subsets.Stability;

/** What all of a summary's charts share: the rows to draw, their marks, and the cut-offs. */
final class Plotting {
  /** In a wide model, plots are made for the coefficients that are moved most. */
  static final int MOST_TERMS = 6;

  final Findings findings;
  final Evidence evidence;
  final Standouts standouts;
  final Estimate fit;
  final PlottedRows rows;

  private List<Hypothesis> terms;

  Plotting(Findings findings) {
    this(findings, findings.fit, findings.plotted());
  }

  private Plotting(Findings findings, Estimate fit, PlottedRows rows) {
    this.findings = findings;
    evidence = findings.evidence;
    standouts = findings.standouts.orElseThrow();
    this.fit = fit;
    this.rows = rows;
  }

  /** Returns this for the model that has a hypothesis among its coefficients. */
  Plotting of(Hypothesis term) {
    return term.isRecombined()
        ? new Plotting(findings, term.analysis().estimate(), findings.plotted(term.analysis()))
        : this;
  }

  /** Tells whether the outlier test is on rstudent, and not on another residual. */
  boolean testsRstudent() {
    return fit.require(HatMatrix.class, "A plot").testsRstudent();
  }

  /** Returns "row 3" or "rows 1, 2 and 5 others". */
  String name(long... positions) {
    return Sentences.rows(positions, evidence.naming().rows());
  }

  /** Returns a measure's column, or one for each of the model's own coefficients that is drawn. */
  List<Column> columns(Measure measure) {
    return measure.isPerTerm()
        ? terms().stream()
            .filter(term -> !term.isRecombined())
            .map(term -> new Column(measure, term.column()))
            .toList()
        : List.of(Column.of(measure));
  }

  /** Returns where the rules cut a column; where they do not, Belsley, Kuh and Welsch's cut-off. */
  double[] limits(Column column) {
    Measure measure = column.measure();
    Optional<Double> limit = cutoff(standouts.judge.rules(), column);
    if (limit.isEmpty() && measure == Measure.RSTUDENT) {
      if (!testsRstudent()) {
        return new double[0];
      }
      double df = Constants.outlierTestDf(fit);
      limit =
          standouts.judge.rules().stream()
              .filter(rule -> rule.measure() == Measure.P_BONFERRONI)
              .findFirst()
              .map(rule -> Distributions.criticalT(rule.threshold() / fit.counts().used(), df));
    }
    double value =
        limit.or(() -> cutoff(Judge.conventional(evidence.analysis()), column)).orElse(Double.NaN);
    if (!Double.isFinite(value)) {
      return new double[0];
    } else if (measure.isAroundOne()) {
      return new double[] {1 + value, 1 - value};
    }
    return measure.isSigned() ? new double[] {value, -value} : new double[] {value};
  }

  private static Optional<Double> cutoff(List<Rule> rules, Column column) {
    return rules.stream()
        .filter(rule -> rule.column().equals(column) && rule.finding().isPresent())
        .map(Rule::threshold)
        .findFirst();
  }

  /** Returns the terms of interest; of many, those whose conclusion changes or that move most. */
  List<Hypothesis> terms() {
    if (terms == null) {
      List<Hypothesis> all = findings.singleHypotheses();
      List<Hypothesis> chosen = all.size() <= MOST_TERMS ? all : moving(all);
      terms = all.stream().filter(chosen::contains).toList();
    }
    return terms;
  }

  private List<Hypothesis> moving(List<Hypothesis> all) {
    RowSample top = standouts.sample(standouts.ranked());
    Map<String, Double> moves = new HashMap<>();
    for (Hypothesis term : all) {
      double[] changes = top.values(new Column(Measure.DFBETAS_INTERNAL, term.column()));
      moves.put(
          term.name,
          Arrays.stream(changes).map(Math::abs).max().orElse(0) + (evidence.leads(term) ? 1e7 : 0));
    }
    evidence.sensitivities().stream()
        .filter(term -> term.result().changes().compareTo(Stability.Change.UNTESTED) < 0)
        .forEach(term -> moves.merge(term.hypothesis.name, 1e6, Double::sum));
    return all.stream()
        .sorted(Comparator.comparingDouble(term -> -moves.get(term.name)))
        .limit(MOST_TERMS)
        .toList();
  }

  /** Returns points of one size. */
  List<Chart.Point> points(RowSample sample, double[] x, double[] y, double[] standing) {
    return points(sample, x, y, new double[x.length], standing);
  }

  /**
   * Labels go to the three rows that stand out most here, then to outliers and influential rows.
   */
  List<Chart.Point> points(
      RowSample sample, double[] x, double[] y, double[] sizes, double[] standing) {
    long[] positions = sample.positions();
    List<String> labels = evidence.naming().rows().of(positions);
    int[] packed = standouts.judge.findings(sample);
    Comparator<Integer> largestFirst =
        Comparator.comparingDouble(i -> Double.isNaN(standing[i]) ? 0 : -Math.abs(standing[i]));
    List<Integer> order = IntStream.range(0, x.length).boxed().sorted(largestFirst).toList();
    boolean fewAlone = fit.counts().leverageOne() <= 5;
    boolean fewRemote = standouts.count(Finding.HIGH_LEVERAGE) <= 5;
    List<Chart.Point> points = new ArrayList<>();
    for (int place = 0; place < order.size(); place++) {
      int i = order.get(place);
      boolean troubling = Standouts.isTroubling(packed[i]) || findings.isMasked(positions[i]);
      boolean decisive = findings.isNamed(positions[i]);
      boolean alone = sample.status(i) == Status.LEVERAGE_ONE;
      Chart.Mark mild = packed[i] != 0 ? Chart.Mark.LEVERAGE : Chart.Mark.USUAL;
      Chart.Mark mark = troubling ? Chart.Mark.TROUBLING : decisive ? Chart.Mark.DECISIVE : mild;
      boolean prominent = troubling || decisive || place < 3;
      boolean named = prominent || (alone && fewAlone) || (packed[i] != 0 && fewRemote);
      double size = Double.isNaN(sizes[i]) ? 0 : sizes[i];
      double height = alone && Double.isNaN(y[i]) ? 0 : y[i];
      double rank = named ? (prominent ? 1 : 0) + 1.0 / (place + 1) : 0;
      Chart.Mark shown = alone ? Chart.Mark.ALONE : mark;
      points.add(new Chart.Point(positions[i], labels.get(i), x[i], height, size, shown, rank));
    }
    return points;
  }
}
