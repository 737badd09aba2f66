package org.hatstand.internal.subsets;

import java.util.List;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.measures.Coefficient;
import org.hatstand.rows.InputException;
import org.hatstand.subsets.Comparison;

/** What a set of rows is to do to a coefficient: flip its sign, or else change its significance. */
final class Goal {
  final Analysis full;
  final Coefficient start;
  private final int column;
  final boolean sign;
  private final double alpha;

  /** The sign that t is pushed towards, when the goal is to make it significant. */
  private final double side;

  Goal(Analysis full, int column, boolean sign, double alpha, int turn) {
    this.full = full;
    this.column = column;
    this.sign = sign;
    this.alpha = alpha;
    start = line(full);
    side = Math.copySign(1, start.estimate()) * turn;
  }

  /**
   * Where some deletions have led.
   *
   * @param gap how much of the way is left, which is negative beyond the goal
   * @param next the other rows by their gain, if they were ranked
   */
  record Progress(boolean sameModel, boolean reached, double gap, List<TopRows.Entry> next) {
    private static final Progress ANOTHER_MODEL =
        new Progress(false, false, Double.POSITIVE_INFINITY, List.of());
  }

  /** Refits without some rows, and ranks the others by their gain. */
  Progress rank(List<Long> removed, int candidates) {
    try {
      if (sign || full.covariance().isClassical()) {
        // The ranking can then run while the fit is checked.
        Analysis.WithResult<TopRows> rest =
            full.rescan(
                full.rows().without(positions(removed)),
                Scan.top(
                    candidates, false, (tile, i) -> gain(tile, i, new Classical(tile.estimate))));
        return progress(rest.analysis(), rest.result().best());
      }
      Analysis rest = full.without(positions(removed));
      return progress(
          rest,
          rest.scan(Scan.top(candidates, false, (tile, i) -> gain(tile, i, rest.inference())))
              .best());
    } catch (InputException nothingLeftToFit) {
      return Progress.ANOTHER_MODEL;
    }
  }

  /** Returns how far deleting a row moves the coefficient, or its t value, towards the goal. */
  private double gain(RowEffects rows, int i, Inference inference) {
    Estimate fit = rows.estimate;
    int j = fit.terms().position(column);
    if (j < 0) {
      return Double.NaN;
    }

    if (sign) {
      return Math.signum(start.estimate()) * rows.residuals().likelyChange(j, i);
    }
    double t = fit.coefficient(j) / inference.error(j);
    double without = rows.likelyCoefficient(j, i) / inference.errorWithout(rows, j, i);
    if (start.pValue() < alpha) {
      return Math.abs(t) - Math.abs(without);
    }
    return side * (without - t);
  }

  /** Refits without some rows, with only as much inference as the goal needs. */
  Progress without(List<Long> removed) {
    Analysis enough =
        sign
            ? new Analysis(full.rows(), Classical.COVARIANCE, full.estimate(), full.inference())
            : full;
    return enough
        .ifFittedWithout(positions(removed))
        .map(rest -> progress(rest, List.of()))
        .orElse(Progress.ANOTHER_MODEL);
  }

  /**
   * A fit that lacks a column is another model, and one without a finite estimate shows nothing.
   */
  private Progress progress(Analysis fit, List<TopRows.Entry> next) {
    if (!fit.estimate().converged()
        || !fit.estimate().hasEstimate(column)
        || full.terms().kept().anyMatch(j -> fit.terms().position(j) < 0)) {
      return Progress.ANOTHER_MODEL;
    }
    Coefficient now = line(fit);
    Comparison.Change change = Comparison.change(start, now, alpha);
    return new Progress(
        true,
        sign ? change.signChanged() : change.significanceChanged(),
        gap(now, fit.inference().df(fit.terms().position(column))),
        next);
  }

  private double gap(Coefficient now, double df) {
    if (sign) {
      return side * now.estimate();
    }
    double critical = Distributions.criticalT(alpha, df);
    double gap =
        start.pValue() < alpha
            ? Math.abs(now.statistic()) - critical
            : critical - side * now.statistic();
    return Double.isNaN(gap) ? Double.POSITIVE_INFINITY : gap;
  }

  private Coefficient line(Analysis fit) {
    return Coefficient.of(fit.estimate(), fit.inference(), column);
  }

  static long[] positions(List<Long> rows) {
    return rows.stream().mapToLong(Long::longValue).toArray();
  }
}
