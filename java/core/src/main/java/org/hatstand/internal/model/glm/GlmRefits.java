package org.hatstand.internal.model.glm;

import java.util.List;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.step.Predictor;

/** Refits that start from a generalized linear model's estimate. */
record GlmRefits(GlmEstimate fit) implements Refits {
  @Override
  public Glm model() {
    return fit.glm.startingFrom(fit.optimum.predictor());
  }

  @Override
  public Glm modelAt(double[] coefficients) {
    return fit.glm.startingFrom(new Predictor(coefficients, fit.optimum.predictor().effects()));
  }

  @Override
  public double cost() {
    return (fit.onBoundary() ? 100 : fit.glm.family().isCanonical() ? 4 : 8)
        * (fit.step().cost() + 100.0 * fit.counts().rows());
  }

  @Override
  public Estimate refit(Rows changed) {
    return model().solve(changed);
  }

  /** Held rows have only the columns, so they cannot stand for a step with effects. */
  @Override
  public RowDeleter rowDeleter(Analysis analysis, Followed followed) {
    boolean tame =
        fit.glm.absorbed().isEmpty() && !fit.onBoundary() && !fit.glm.family().mayStray();
    return tame && HeldRows.fit(analysis)
        ? new GlmDeleter(fit, analysis, followed)
        : new Refitter(analysis, followed);
  }

  @Override
  public List<GroupFit> roughGroups(Analysis analysis, int[] groupOfRow) {
    return GroupFits.of(
        fit.lastStep(), fit.workingRows(analysis.rows(), Working.Weights.EXPECTED), groupOfRow);
  }
}
