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
import org.hatstand.internal.rows.Rows;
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
  record Standing(boolean sameModel, boolean reached, double gap, List<TopRows.Entry> next) {
    private static final Standing ANOTHER_MODEL =
        new Standing(false, false, Double.POSITIVE_INFINITY, List.of());
  }

  /** Refits without some rows, and ranks the others by their gain. */
  Standing rank(List<Long> removed, int candidates) {
    try {
      if (sign || full.covariance().isClassical()) {
        // The ranking can then run while the fit is checked.
        Scan.Score gain = (tile, i) -> gain(tile, i, new Classical(tile.estimate));
        Rows others = full.rows().without(positions(removed));
        Analysis.WithResult<TopRows> rest = full.rescan(others, Scan.top(candidates, false, gain));
        return standing(rest.analysis(), rest.result().best());
      }
      Analysis rest = full.without(positions(removed));
      Scan.Score gain = (tile, i) -> gain(tile, i, rest.inference());
      return standing(rest, rest.scan(Scan.top(candidates, false, gain)).best());
    } catch (InputException nothingLeftToFit) {
      return Standing.ANOTHER_MODEL;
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
  Standing without(List<Long> removed) {
    Analysis enough =
        sign
            ? new Analysis(full.rows(), Classical.COVARIANCE, full.estimate(), full.inference())
            : full;
    return enough
        .ifFittedWithout(positions(removed))
        .map(rest -> standing(rest, List.of()))
        .orElse(Standing.ANOTHER_MODEL);
  }

  /**
   * A fit that lacks a column is another model, and one without a finite estimate shows nothing.
   */
  private Standing standing(Analysis fit, List<TopRows.Entry> next) {
    if (!fit.estimate().converged()
        || !fit.estimate().hasEstimate(column)
        || full.terms().kept().anyMatch(j -> fit.terms().position(j) < 0)) {
      return Standing.ANOTHER_MODEL;
    }
    Coefficient now = line(fit);
    Comparison.Change change = Comparison.change(start, now, alpha);
    boolean reached = sign ? change.signChanged() : change.significanceChanged();
    double df = fit.inference().df(fit.terms().position(column));
    return new Standing(true, reached, gap(now, df), next);
  }

  private double gap(Coefficient now, double df) {
    if (sign) {
      return side * now.estimate();
    }
    double critical = Distributions.criticalT(alpha, df);
    double t = now.statistic();
    double gap = start.pValue() < alpha ? Math.abs(t) - critical : critical - side * t;
    return Double.isNaN(gap) ? Double.POSITIVE_INFINITY : gap;
  }

  private Coefficient line(Analysis fit) {
    return Coefficient.of(fit.estimate(), fit.inference(), column);
  }

  static long[] positions(List<Long> rows) {
    return rows.stream().mapToLong(Long::longValue).toArray();
  }
}
