package org.hatstand.internal.subsets;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.rows.Rows;
import org.hatstand.measures.Coefficient;
import org.hatstand.subsets.Comparison;

/**
 * Adaptive greedy search: remove the row whose exact deletion moves the coefficient furthest
 * towards the goal, refit, and rank again. On large data each step removes as many rows as should
 * cover most of the remaining way.
 */
public final class GreedyRemoval {
  /** In data of up to this many rows, they are removed one at a time. */
  private static final int SINGLE_STEPS_UP_TO = 1000;

  private static final double STRIDE = 0.75;

  /** Candidates to fall back on, when the data would separate without the best. */
  private static final int SPARE = 8;

  /** Sets up to this size are then pruned of rows that later removals made needless. */
  private static final int PRUNE_UP_TO = 12;

  private final Analysis full;
  private final int column;
  private final boolean sign;
  private final double alpha;
  private final Coefficient start;

  /** The sign that t is pushed towards, when the goal is to make it significant. */
  private final double side;

  private GreedyRemoval(Analysis full, int column, boolean sign, double alpha, int turn) {
    this.full = full;
    this.column = column;
    this.sign = sign;
    this.alpha = alpha;
    start = line(full);
    side = Math.copySign(1, start.estimate()) * turn;
  }

  /** Searches for rows that flip the sign, or else for rows that change the significance. */
  public static Optional<long[]> find(
      Analysis full, int column, boolean sign, double alpha, long limit) {
    GreedyRemoval onward = new GreedyRemoval(full, column, sign, alpha, 1);
    Optional<long[]> found = onward.search(limit);
    // A coefficient may reach significance sooner on the other side of zero.
    boolean mayTurn =
        full.counts().used() <= SINGLE_STEPS_UP_TO || Math.abs(onward.start.statistic()) < 0.5;
    if (!sign && onward.start.pValue() >= alpha && mayTurn) {
      long fewer = found.map(rows -> rows.length - 1L).orElse(limit);
      return new GreedyRemoval(full, column, false, alpha, -1).search(fewer).or(() -> found);
    }
    return found;
  }

  private Optional<long[]> search(long limit) {
    if (!sign && Double.isNaN(start.pValue())) {
      return Optional.empty();
    }
    long used = full.counts().used();
    int batchLimit = used <= SINGLE_STEPS_UP_TO ? 1 : (int) Math.min(used / 40, 100_000);
    List<Long> removed = new ArrayList<>();
    Analysis.WithResult<TopRows> state = rank(removed, Math.max(SPARE, batchLimit));
    while (removed.size() < limit) {
      List<TopRows.Entry> best = state.result().best();
      if (best.isEmpty()) {
        break;
      }
      int count =
          (int)
              Math.min(
                  Math.min(batchLimit, batchSize(best, gap(state.analysis()))),
                  limit - removed.size());
      while (true) {
        List<Long> trial = new ArrayList<>(removed);
        best.subList(0, count).forEach(entry -> trial.add(entry.position));
        Analysis.WithResult<TopRows> next =
            rank(trial, Math.max(SPARE, Math.min(batchLimit, 64 + 2 * count)));
        Analysis fit = next.analysis();
        // A batch that reaches the goal may be larger than needed.
        if (count > 1 && (reached(fit) || !isSameModel(fit))) {
          count /= 2;
        } else if (!isSameModel(fit)) {
          best = best.subList(1, best.size());
          if (best.isEmpty()) {
            return Optional.empty();
          }
        } else if (reached(fit)) {
          return Optional.of(positions(prune(trial)));
        } else {
          removed = trial;
          state = next;
          break;
        }
      }
    }
    return Optional.empty();
  }

  private Analysis.WithResult<TopRows> rank(List<Long> removed, int candidates) {
    Rows rows = full.rows().without(positions(removed));
    if (sign || full.covariance().isClassical()) {
      // The ranking can then run while the fit is checked.
      return full.rescan(
          rows,
          Scan.top(candidates, false, (tile, i) -> gain(tile, i, new Classical(tile.estimate))));
    }
    Analysis rest = full.without(positions(removed));
    return new Analysis.WithResult<>(
        rest, rest.scan(Scan.top(candidates, false, (tile, i) -> gain(tile, i, rest.inference()))));
  }

  /** Returns how far deleting a row moves the coefficient, or its t value, towards the goal. */
  private double gain(RowEffects rows, int i, Inference inference) {
    Estimate fit = rows.estimate;
    int j = fit.terms().position(column);
    if (j < 0) {
      return Double.NaN;
    }
    double change =
        fit.offers(Quantity.LEAST_SQUARES)
            ? rows.dfbeta(j)[i]
            : fit.coefficient(j) - rows.likelyCoefficient(j, i);
    if (sign) {
      return Math.signum(start.estimate()) * change;
    }
    double t = fit.coefficient(j) / inference.error(j);
    double without = rows.likelyCoefficient(j, i) / inference.errorWithout(rows, j, i);
    if (start.pValue() < alpha) {
      return Math.abs(t) - Math.abs(without);
    }
    return side * (without - t);
  }

  private double gap(Analysis fit) {
    Coefficient now = line(fit);
    return sign
        ? Math.abs(now.estimate())
        : Math.abs(side * now.statistic() - Distributions.criticalT(alpha, fit.inference().df()));
  }

  private static int batchSize(List<TopRows.Entry> best, double gap) {
    int count = 1;
    double covered = best.get(0).score;
    while (count < best.size() && covered + best.get(count).score < STRIDE * gap) {
      covered += best.get(count++).score;
    }
    return count;
  }

  /** A fit of lower rank is another model, and one without a finite estimate shows nothing. */
  private boolean isSameModel(Analysis fit) {
    return fit.terms().rank() == full.terms().rank()
        && fit.estimate().converged()
        && fit.estimate().hasEstimate(column);
  }

  private boolean reached(Analysis fit) {
    Comparison.Change change = Comparison.change(start, line(fit), alpha);
    return isSameModel(fit) && (sign ? change.signChanged() : change.significanceChanged());
  }

  private List<Long> prune(List<Long> found) {
    List<Long> kept = found;
    for (int k = 0; k < found.size() - 1 && found.size() <= PRUNE_UP_TO; k++) {
      List<Long> fewer = new ArrayList<>(kept);
      fewer.remove(found.get(k));
      if (reached(full.without(positions(fewer)))) {
        kept = fewer;
      }
    }
    return kept;
  }

  private Coefficient line(Analysis fit) {
    return Coefficient.of(fit.estimate(), fit.inference(), column);
  }

  private static long[] positions(List<Long> rows) {
    return rows.stream().mapToLong(Long::longValue).toArray();
  }
}
