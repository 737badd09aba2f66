package org.hatstand.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Constants;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.report.Chart.Stroke;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Rule;
import org.hatstand.subsets.Comparison;

/** Builds the plots. */
public final class Charts {
  /** In a wide model, plots are made for the coefficients that the top rows move most. */
  private static final int MOST_TERMS = 6;

  private final Summary summary;
  private final Standouts standouts;
  private final Estimate fit;
  private final long[] masked;
  private final PlottedRows rows;
  private final List<Rule> cutoffs;

  /** Chooses the rows to draw. */
  public Charts(Summary summary) {
    this.summary = summary;
    standouts = summary.standouts;
    fit = standouts.analysis.estimate();
    masked = summary.hidden;
    rows = new PlottedRows(standouts, masked);
    cutoffs = standouts.judge.rules();
  }

  /** Returns the charts called "influence" or "fit", or the index plots of a measure. */
  public List<Chart> named(String name) {
    List<String> names = new ArrayList<>(List.of("influence", "fit"));
    Arrays.stream(Measure.values()).forEach(measure -> names.add(measure.label()));
    return switch (Choices.index("plot", name, names)) {
      case 0 -> List.of(influence());
      case 1 -> fit(summary.comparison());
      default -> index(Measure.named(name));
    };
  }

  boolean drawsEveryRow() {
    return rows.isWhole();
  }

  Chart influence() {
    RowSample sample = rows.with(Column.of(Measure.COOKS_DISTANCE));
    double[] hat = sample.values(Measure.HAT);
    double[] t = sample.values(Measure.RSTUDENT);
    double[] cook = sample.values(Measure.COOKS_DISTANCE);
    double largest = Arrays.stream(cook).filter(Double::isFinite).max().orElse(0);
    double[] sizes =
        Arrays.stream(cook)
            .map(d -> Math.min(1, d / largest) * (sample.size() > 200 ? 0.4 : 1))
            .toArray();
    double[] outlying = limits(Column.of(Measure.RSTUDENT));
    double[] remote = limits(Column.of(Measure.HAT));
    Chart chart =
        new Chart(
            "Influence: area shows Cook's D",
            Axis.covering("hat", hat, remote),
            Axis.covering("rstudent", t, outlying),
            points(sample, hat, t, sizes, cook));
    addLimits(chart, outlying);
    for (double limit : remote) {
      chart.lines.add(
          new Chart.Line(
              Stroke.THRESHOLD,
              "",
              List.of(
                  new Chart.Vertex(limit, chart.y.low()),
                  new Chart.Vertex(limit, chart.y.high()))));
    }
    // In large data no row comes near the usual levels, so the contours follow the data instead.
    double unit = largest > 0.25 ? 1 : Math.pow(10, Math.floor(Math.log10(largest)));
    for (double level : largest > 0 ? new double[] {unit / 2, unit} : new double[0]) {
      addContour(chart, level, 1);
      addContour(chart, level, -1);
    }
    return chart;
  }

  private void addContour(Chart chart, double level, int side) {
    List<Chart.Vertex> vertices = new ArrayList<>();
    double df = (double) fit.counts().df();
    double edge = Math.abs(side > 0 ? chart.y.high() : chart.y.low());
    for (int k = 0; k <= 80 && chart.y.contains(side * edge); k++) {
      double t = edge * Math.pow(1 - k / 80.0, 2);
      double r2 = fit.offers(Quantity.LEAST_SQUARES) ? df / (1 + (df - 1) / (t * t)) : t * t;
      double h = level * fit.terms().rank() / (level * fit.terms().rank() + r2);
      if (chart.x.contains(h)) {
        vertices.add(new Chart.Vertex(h, side * t));
      }
    }
    if (vertices.size() > 1) {
      chart.lines.add(
          new Chart.Line(
              Stroke.CONTOUR,
              edge >= Math.max(chart.y.high(), -chart.y.low())
                  ? "D=" + Words.significant(level, 1)
                  : "",
              vertices));
    }
  }

  /** Returns the data with both lines if there is one predictor, or else added-variable plots. */
  List<Chart> fit(Optional<Comparison> comparison) {
    int[] predictors = fit.terms().predictors();
    boolean simple =
        predictors.length == 1
            && predictors[0] != fit.terms().intercept()
            && fit.offers(Quantity.LEAST_SQUARES);
    IntToDoubleFunction with = j -> fit.coefficient(fit.terms().position(j));
    IntToDoubleFunction without =
        j -> comparison.map(c -> c.without().coefficients().get(j).estimate()).orElse(Double.NaN);
    String left =
        comparison
            .map(
                c ->
                    "without "
                        + (standouts.troublingCount() == 0 && masked.length == 0 ? "top " : "")
                        + (c.rows().length == 1
                            ? Words.shorten(Sentences.rows(c.rows(), standouts.naming.rows()), 24)
                            : Words.count(c.rows().length, "row")))
            .orElse("");
    List<Chart> charts = new ArrayList<>();
    for (int term : terms()) {
      RowSample sample = rows.with(new Column(Measure.DFBETAS, term));
      double[] x =
          sample.compute(simple ? (d, i) -> d.input(term, i) : (d, i) -> addedVariable(d, i, term));
      double[] y =
          sample.compute(
              simple
                  ? (d, i) -> d.input(Role.RESPONSE, i) - d.input(Role.OFFSET, i)
                  : (d, i) -> d.residual[i] + with.applyAsDouble(term) * addedVariable(d, i, term));
      String name = fit.terms().names().get(term);
      String given = simple ? "" : " | others";
      Chart chart =
          new Chart(
              simple ? "The data, and the line with and without" : "Added-variable plot of " + name,
              Axis.covering(name + given, x),
              Axis.covering(fit.predicted(standouts.naming.response()) + given, y),
              points(
                  sample,
                  x,
                  y,
                  new double[x.length],
                  sample.values(new Column(Measure.DFBETAS, term))));
      int k = fit.terms().intercept();
      double constant = simple && k >= 0 ? sample.compute((d, i) -> d.input(k, i))[0] : 0;
      chart.addStraight(
          Stroke.FIT,
          "all rows",
          constant == 0 ? 0 : constant * with.applyAsDouble(k),
          with.applyAsDouble(term));
      chart.addStraight(
          Stroke.WITHOUT,
          left,
          constant == 0 ? 0 : constant * without.applyAsDouble(k),
          without.applyAsDouble(term));
      charts.add(chart);
    }
    return charts;
  }

  /** Returns what is left of √w·xⱼ after the other columns, which is (Cx√w)ⱼ/Cⱼⱼ. */
  private static double addedVariable(RowEffects tile, int i, int term) {
    Estimate fit = tile.estimate;
    int j = fit.terms().position(term);
    return tile.direction(j, i) / fit.unitError(j) / fit.unitError(j);
  }

  List<Chart> index(Measure measure) {
    List<Column> columns =
        measure.isPerTerm()
            ? Arrays.stream(terms()).mapToObj(j -> new Column(measure, j)).toList()
            : List.of(Column.of(measure));
    return columns.stream().map(this::index).toList();
  }

  private Chart index(Column column) {
    RowSample sample = rows.with(column);
    double[] position = Arrays.stream(sample.positions()).mapToDouble(row -> row + 1.0).toArray();
    double[] values = sample.values(column);
    double[] sizes =
        Arrays.stream(values)
            .map(
                value ->
                    column.measure().smallStandsOut() ? 1 - value : column.measure().size(value))
            .toArray();
    double[] limits = limits(column);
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
            points(sample, position, values, new double[values.length], sizes));
    addLimits(chart, limits);
    if (column.measure().isAroundOne()) {
      chart.addStraight(Stroke.CONTOUR, "", 1, 0);
    }
    return chart;
  }

  /** Returns where the rules cut a column; where they do not, Belsley, Kuh and Welsch's cut-off. */
  private double[] limits(Column column) {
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

  private static void addLimits(Chart chart, double[] limits) {
    for (double limit : limits) {
      chart.addStraight(Stroke.THRESHOLD, "", limit, 0);
    }
  }

  private int[] terms() {
    int[] predictors = fit.terms().predictors();
    if (standouts.term >= 0) {
      return new int[] {standouts.term};
    }
    if (predictors.length <= MOST_TERMS) {
      return predictors;
    }
    RowSample top = standouts.sample(standouts.ranked());
    double[] moves = new double[fit.terms().names().size()];
    for (int j : predictors) {
      moves[j] =
          Arrays.stream(top.values(new Column(Measure.DFBETAS_INTERNAL, j)))
              .map(Math::abs)
              .max()
              .orElse(0);
    }
    return Arrays.stream(predictors)
        .boxed()
        .sorted(Comparator.comparingDouble(j -> -moves[j]))
        .limit(MOST_TERMS)
        .mapToInt(j -> j)
        .sorted()
        .toArray();
  }

  /**
   * Labels go to the three rows that stand out most here, then to outliers and influential rows.
   */
  private List<Chart.Point> points(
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
      Chart.Mark mark =
          troubling
              ? Chart.Mark.TROUBLING
              : findings[i] != 0 ? Chart.Mark.LEVERAGE : Chart.Mark.USUAL;
      boolean named = troubling || place < 3 || (findings[i] != 0 && fewRemote);
      double size = Double.isNaN(sizes[i]) ? 0 : sizes[i];
      points.add(
          new Chart.Point(
              positions[i],
              labels.get(i),
              x[i],
              y[i],
              size,
              mark,
              named ? (troubling || place < 3 ? 1 : 0) + 1.0 / (place + 1) : 0));
    }
    return points;
  }
}
