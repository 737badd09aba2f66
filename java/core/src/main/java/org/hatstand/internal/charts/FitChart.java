package org.hatstand.internal.charts;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import org.hatstand.internal.document.Axis;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Chart.Stroke;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.FamilyResiduals;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.subsets.Comparison;

/**
 * The fitted line with and without the rows that matter, in the data's units and with weight as
 * area.
 */
record FitChart(Plotting plotting, Hypothesis hypothesis) {
  /** Draws the data if there is one predictor, or else the added-variable plot. */
  Chart draw() {
    Estimate fit = plotting.fit;
    int term = hypothesis.column();
    Optional<String> working = fit.facet(FamilyResiduals.class).map(own -> "working response");
    boolean instrumented = !plotting.evidence.instruments().facts().isEmpty();
    boolean simple =
        Arrays.equals(fit.terms().predictors(), new int[] {term})
            && term != fit.terms().intercept()
            && fit.counts().parameters() == fit.terms().rank()
            && working.isEmpty()
            && !instrumented
            && !hypothesis.isRecombined();
    Optional<Comparison> comparison = plotting.findings.comparison(hypothesis);
    IntToDoubleFunction with = j -> fit.coefficient(fit.terms().position(j));
    IntToDoubleFunction without =
        j -> comparison.map(c -> c.without().coefficients().get(j).estimate()).orElse(Double.NaN);
    Column move = new Column(Measure.DFBETAS, term);
    RowSample sample = plotting.rows.with(move);
    double[] x =
        sample.compute(simple ? (d, i) -> d.input(term, i) : (d, i) -> addedVariable(d, i, term));
    double[] y =
        sample.compute(
            simple
                ? (d, i) -> d.input(Role.RESPONSE, i) - d.input(Role.OFFSET, i)
                : (d, i) ->
                    d.workingResidual()[i] / Math.sqrt(d.weight(i))
                        + with.applyAsDouble(term) * addedVariable(d, i, term));
    double[] weights = sample.compute(RowEffects::weight);
    DoubleSummaryStatistics range =
        Arrays.stream(weights).filter(weight -> weight > 0).summaryStatistics();
    boolean weighted = range.getMax() > 1.001 * range.getMin();
    double fullSize = !weighted ? 0 : weights.length > 200 ? 0.3 : 1;
    double[] sizes =
        Arrays.stream(weights).map(weight -> fullSize * weight / range.getMax()).toArray();
    String given = simple ? "" : " | others";
    String title =
        simple
            ? "The data, and the line with and without"
            : (instrumented ? "Second-stage added-variable plot of " : "Added-variable plot of ")
                + hypothesis.name;
    String response = working.orElse(plotting.evidence.naming().response());
    boolean own = !hypothesis.isRecombined();
    Axis across =
        Axis.covering((own ? hypothesis.name : "the direction that is tested") + given, x);
    Axis up =
        Axis.covering(own ? response + given : response + " less its fit under the hypothesis", y);
    Chart chart =
        new Chart(
            title + (weighted ? ": area shows weight" : ""),
            across,
            up,
            plotting.points(sample, x, y, sizes, sample.values(move)));
    int k = fit.terms().intercept();
    double constant = simple && k >= 0 ? sample.compute((d, i) -> d.input(k, i))[0] : 0;
    double before = constant == 0 ? 0 : constant * with.applyAsDouble(k);
    double after = constant == 0 ? 0 : constant * without.applyAsDouble(k);
    chart.addStraight(Stroke.FIT, "all rows", before, with.applyAsDouble(term));
    chart.addStraight(
        Stroke.WITHOUT,
        comparison.map(both -> without(both.rows())).orElse(""),
        after,
        without.applyAsDouble(term));
    return chart;
  }

  private String without(long[] rows) {
    String which =
        rows.length == 1 ? Words.shorten(plotting.name(rows), 24) : Words.count(rows.length, "row");
    return (plotting.findings.singlesOutRows() ? "without " : "without top ") + which;
  }

  /** Returns what is left of xⱼ after the other columns, which is (Cx)ⱼ/Cⱼⱼ. */
  private static double addedVariable(RowEffects tile, int i, int term) {
    Estimate fit = tile.estimate;
    int j = fit.terms().position(term);
    return tile.direction(j, i) / fit.unitError(j) / fit.unitError(j) / Math.sqrt(tile.weight(i));
  }
}
