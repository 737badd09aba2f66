package org.hatstand.internal.charts;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import org.hatstand.internal.document.Axis;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Chart.Stroke;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.FamilyResiduals;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.subsets.Comparison;

/** The fitted line with and without the rows that matter. */
record FitCharts(Plotting plotting, Estimate fit) {
  /** Returns the data with both lines if there is one predictor, or else added-variable plots. */
  List<Chart> draw(Optional<Comparison> comparison) {
    int[] predictors = fit.terms().predictors();
    Optional<String> working = fit.facet(FamilyResiduals.class).map(own -> "working response");
    boolean simple =
        predictors.length == 1
            && predictors[0] != fit.terms().intercept()
            && fit.counts().parameters() == fit.terms().rank()
            && working.isEmpty();
    IntToDoubleFunction with = j -> fit.coefficient(fit.terms().position(j));
    IntToDoubleFunction without =
        j -> comparison.map(c -> c.without().coefficients().get(j).estimate()).orElse(Double.NaN);
    String left = comparison.map(both -> without(both.rows())).orElse("");
    List<Chart> charts = new ArrayList<>();
    for (int term : simple ? predictors : plotting.terms()) {
      Column move = new Column(Measure.DFBETAS, term);
      RowSample sample = plotting.rows.with(move);
      double[] x =
          sample.compute(simple ? (d, i) -> d.input(term, i) : (d, i) -> addedVariable(d, i, term));
      double[] y =
          sample.compute(
              simple
                  ? (d, i) -> d.input(Role.RESPONSE, i) - d.input(Role.OFFSET, i)
                  : (d, i) -> d.residual[i] + with.applyAsDouble(term) * addedVariable(d, i, term));
      String name = fit.terms().names().get(term);
      String given = simple ? "" : " | others";
      String title =
          simple ? "The data, and the line with and without" : "Added-variable plot of " + name;
      Axis across = Axis.covering(name + given, x);
      Axis up = Axis.covering(working.orElse(plotting.evidence.naming().response()) + given, y);
      Chart chart =
          new Chart(title, across, up, plotting.points(sample, x, y, sample.values(move)));
      int k = fit.terms().intercept();
      double constant = simple && k >= 0 ? sample.compute((d, i) -> d.input(k, i))[0] : 0;
      double before = constant == 0 ? 0 : constant * with.applyAsDouble(k);
      double after = constant == 0 ? 0 : constant * without.applyAsDouble(k);
      chart.addStraight(Stroke.FIT, "all rows", before, with.applyAsDouble(term));
      chart.addStraight(Stroke.WITHOUT, left, after, without.applyAsDouble(term));
      charts.add(chart);
    }
    return charts;
  }

  private String without(long[] rows) {
    String which =
        rows.length == 1 ? Words.shorten(plotting.name(rows), 24) : Words.count(rows.length, "row");
    return (plotting.findings.singlesOutRows() ? "without " : "without top ") + which;
  }

  /** Returns what is left of √w·xⱼ after the other columns, which is (Cx√w)ⱼ/Cⱼⱼ. */
  private static double addedVariable(RowEffects tile, int i, int term) {
    Estimate fit = tile.estimate;
    int j = fit.terms().position(term);
    return tile.direction(j, i) / fit.unitError(j) / fit.unitError(j);
  }
}
