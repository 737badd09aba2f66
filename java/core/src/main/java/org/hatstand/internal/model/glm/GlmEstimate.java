package org.hatstand.internal.model.glm;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.linear.LinearEstimate;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Words;

/** A generalized linear model's coefficients, with the least-squares step that they end in. */
abstract class GlmEstimate implements Estimate {
  private static final long serialVersionUID = 1;

  final LinearEstimate step;
  final GlmSums sums;
  final Definition definition;

  /** The model that refits this one; null if its family is not known. */
  final Glm glm;

  /** One for each column, and zero for one that is aliased. */
  final double[] coefficients;

  GlmEstimate(
      Glm glm, Definition definition, LinearEstimate step, double[] coefficients, GlmSums sums) {
    this.glm = glm;
    this.definition = definition;
    this.step = step;
    this.coefficients = coefficients;
    this.sums = sums;
  }

  /** Returns 1 if the link rises with the mean, and −1 if it falls. */
  abstract double direction();

  /** Returns φ. */
  double dispersion() {
    return definition.dispersion(sums, freedom());
  }

  @Override
  public final double freedom() {
    return sums.observations - terms().rank();
  }

  /** Returns the rows' working problem at these coefficients. */
  Rows workingRows(Rows rows, Working.Weights weights) {
    return new WorkingRows(rows, glm, coefficients, weights);
  }

  @Override
  public Terms terms() {
    return step.terms();
  }

  @Override
  public Counts counts() {
    return step.counts();
  }

  @Override
  public Solution solution() {
    return step.solution();
  }

  @Override
  public double coefficient(int position) {
    return coefficients[terms().column(position)];
  }

  /** On a boundary the estimates are not normal, so nothing that is scaled by this holds. */
  @Override
  public double scale() {
    return onBoundary() ? Double.NaN : (perfect() ? 0 : 1) * Math.sqrt(dispersion());
  }

  @Override
  public double scaleDf() {
    return definition.isFixed() ? Distributions.NORMAL_DF : freedom();
  }

  @Override
  public double unitError(int position) {
    return step.unitError(position);
  }

  @Override
  public boolean perfect() {
    return !definition.isFixed() && step.perfect();
  }

  @Override
  public double misfit(double scale) {
    return sums.deviance / scale / scale;
  }

  @Override
  public Estimate refit(Rows changed) {
    return glm.startingFrom(coefficients).solve(changed);
  }

  @Override
  public Model refitModel() {
    return glm.startingFrom(coefficients);
  }

  @Override
  public double refitCost() {
    return (onBoundary() ? 100 : glm.family().isCanonical() ? 4 : 8)
        * (Estimate.super.refitCost() + 100.0 * counts().rows());
  }

  @Override
  public RowDeleter rowDeleter(Analysis analysis, int[] columns) {
    return HeldRows.fit(analysis) && !onBoundary() && !glm.family().mayStray()
        ? new GlmDeleter(this, analysis, columns)
        : new Refitter(analysis, columns);
  }

  @Override
  public double[][] errorSlopes(Analysis analysis, int[] positions) {
    return ErrorSlopes.of(this, analysis, positions);
  }

  @Override
  public List<GroupFit> roughGroups(Rows rows, int[] groupOfRow) {
    return GroupFits.of(step, workingRows(rows, Working.Weights.EXPECTED), groupOfRow);
  }

  @Override
  public Analysis newtonStep(Rows rows) {
    Rows working = workingRows(rows, Working.Weights.OBSERVED);
    Estimate newton = step.model().fit(working);
    return new Analysis(working, Classical.COVARIANCE, newton, new Classical(newton));
  }

  @Override
  public String predicted(String response) {
    return "working response";
  }

  @Override
  public List<String> figures() {
    return List.of("deviance = " + Words.significant(sums.deviance, 4));
  }

  @Override
  public Map<String, Double> statistics() {
    Map<String, Double> all = new LinkedHashMap<>();
    all.put("dispersion", dispersion());
    all.put("deviance", sums.deviance);
    return all;
  }

  @Override
  public List<String> notices() {
    String residuals =
        "one-step approximations, built on "
            + (definition.pearson() ? "Pearson" : "deviance")
            + " residuals.";
    if (glm == null) {
      return List.of("Generalized linear model: deletion measures are " + residuals);
    }
    String notice =
        Words.capital(glm.family().describe())
            + ". Conclusions come from refits; the measures for each row are "
            + residuals;
    return glm.layout().frequencies()
        ? List.of(
            notice,
            "A row stands for as many observations as its frequency, and deleting it deletes them"
                + " all.")
        : List.of(notice);
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    if (!separated().isEmpty()) {
      warnings.add(
          "The data show separation: some rows are predicted perfectly, so there is no finite"
              + " estimate of "
              + Words.list(separated().stream().mapToObj(terms().names()::get).toList(), 6)
              + ". Merge levels, or leave out the predictor that separates the data.");
    }
    if (onBoundary()) {
      warnings.add(
          "The fit is on a boundary: the mean of some row is at the limit of its range under the "
              + glm.family().link().label()
              + " link. Standard errors, tests and the measures of the rows do not hold there, and"
              + " are left out. The "
              + glm.family().kind().usual.label()
              + " link has no such limit.");
    }
    if (!converged()) {
      warnings.add("The model's fit did not converge, so these diagnostics cannot be trusted.");
    }
    return warnings;
  }

  /** Fitters stop by the change in deviance, which can leave them a tenth of an error away. */
  @Override
  public double stoppingDistance() {
    return converged() && separated().isEmpty() && !onBoundary()
        ? (counts().df() > 0 ? 0.1 * scale() : 0) + 1e-3 * solution().residualNorm()
        : Double.POSITIVE_INFINITY;
  }
}
