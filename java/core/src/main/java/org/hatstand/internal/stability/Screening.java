package org.hatstand.internal.stability;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Reweighting;
import org.hatstand.internal.model.Facet.Scores;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.model.Wald;
import org.hatstand.internal.rows.Pass;

/**
 * Finds the extremes of t by deleting few rows exactly. Rows are ranked by what their deletion
 * should do, and where there are bounds by the most that it could do. The search is exhaustive if
 * every row has been deleted, or if no row that is left could beat what has been found.
 */
final class Screening {
  /** What is sought: the highest t, the lowest, and the one nearest zero. */
  private static final int GOALS = 3;

  /** For each coefficient: the goals as expected and at best, then its highest and lowest value. */
  private static final int LISTS = 2 * GOALS + 2;

  private static final int FIRST_ROUND = 4;

  /** With more leverage a row may hold up a test although its score is next to nothing. */
  private static final double REMOTE = 0.2;

  private final Tracked tracked;
  private final Analysis analysis;
  private final RowDeleter deleter;
  private final List<Sensitivity> sensitivities;
  private final int[] columns;
  private final Set<Long> done = new HashSet<>();
  private final double[][] best;
  private final long affordable;

  Screening(Tracked tracked) {
    this.tracked = tracked;
    analysis = tracked.analysis();
    sensitivities = tracked.coefficients();
    columns = tracked.followed().columns();
    deleter = analysis.inference().rowDeleter(analysis, tracked.followed());
    affordable = (long) (RowDeleter.BUDGET / deleter.cost());
    best = new double[sensitivities.size()][GOALS];
    Arrays.stream(best).forEach(goals -> Arrays.fill(goals, Double.NEGATIVE_INFINITY));
  }

  /** Takes the deletions that have been made already. */
  void run(List<RowDeleter.Deletion> known) {
    known.forEach(this::take);
    long used = analysis.counts().used();
    // The bounds say nothing of a joint test.
    boolean unbounded = !tracked.jointTests().isEmpty() && used <= affordable;
    Optional<RowDeleter.Bounds> bounds = unbounded ? Optional.empty() : deleter.bounds();
    if (bounds.isEmpty() && used <= affordable) {
      delete(analysis.scan(Scan.where((rows, i) -> rows.weight(i) > 0)));
      return;
    }
    Estimate fit = analysis.estimate();
    fit.require(Scores.class, "The stability of so many rows");
    Optional<Reweighting> reweighting = fit.facet(Reweighting.class);
    boolean ranksAll = used <= Math.min(affordable, 20_000);
    int depth = (int) (ranksAll ? used : Math.max(FIRST_ROUND, Math.min(affordable, 400)));
    int[] positions = Arrays.stream(columns).map(analysis.terms()::position).toArray();
    double[][] slopes =
        reweighting
            .map(weights -> weights.errorSlopes(analysis, positions))
            .orElse(new double[0][]);
    Ranking ranking =
        new Ranking(positions, analysis.inference(), slopes, bounds.orElse(null), depth);
    Scan<List<TopRows>> ranked = Scan.several(ranking.start(), ranking::add, TopRows::merge);
    Scan<TopRows> needed =
        Scan.top(20, false, new Indispensable(positions, reweighting.orElse(null)));
    Scan.Pair<List<TopRows>, TopRows> found = analysis.scan(Scan.both(ranked, needed));
    List<List<TopRows.Entry>> lists = found.first().stream().map(TopRows::best).toList();
    Set<Long> next = new LinkedHashSet<>();
    found.second().best().forEach(entry -> next.add(entry.position));
    long perList = bounds.isPresent() ? FIRST_ROUND : 40;
    long first = Math.min(affordable, perList * lists.size());
    for (int rank = 0; rank < depth && (rank == 0 || next.size() < first); rank++) {
      for (int list = 0; list < lists.size(); list++) {
        if (rank < lists.get(list).size() && (rank == 0 || list % LISTS < 2 * GOALS)) {
          next.add(lists.get(list).get(rank).position);
        }
      }
      // The bounds find the extremes. More rows only add to those that are told as changing a test.
      if (rank == FIRST_ROUND - 1 && bounds.isPresent()) {
        delete(next);
        if (tracked.holdsEasily()) {
          break;
        }
      }
    }
    delete(next);
    if (bounds.isPresent()) {
      Stream<Long> open =
          IntStream.range(0, columns.length).boxed().flatMap(k -> contenders(lists, k));
      delete(open.distinct().limit(Math.max(0, affordable - done.size())).toList());
    }
    for (int k = 0; k < sensitivities.size() && done.size() < used; k++) {
      sensitivities.get(k).markBounded();
      if (bounds.isEmpty()
          || contenders(lists, k).findAny().isPresent()
          || mayGoOn(lists, k, depth)) {
        sensitivities.get(k).markPartial();
      }
    }
    for (Sensitivity test : tracked.jointTests()) {
      delete(leading(test));
      if (done.size() < used) {
        test.markPartial();
      }
    }
  }

  /**
   * To first order a joint test moves as t does for the combination V⁻¹β, which is the most
   * significant one. Returns the rows that move that furthest, either way.
   */
  private List<Long> leading(Sensitivity test) {
    if (test.whyUntested().isPresent()) {
      return List.of();
    }
    int[] positions =
        Arrays.stream(test.hypothesis.columns).map(analysis.terms()::position).toArray();
    double[] weights = Wald.mostSignificant(analysis, positions);
    int count = (int) Math.max(1, Math.min(20, affordable / 4));
    List<Scan<TopRows>> ends =
        Stream.of(1, -1)
            .map(side -> Scan.top(count, false, new Shift(positions, weights, side)))
            .toList();
    return analysis.scan(Scan.all(ends)).stream()
        .flatMap(top -> top.best().stream())
        .map(entry -> entry.position)
        .toList();
  }

  private record Shift(int[] positions, double[] weights, int side) implements Scan.Score {
    @Override
    public double of(RowEffects rows, int i) {
      double sum = rows.hasScore(i) ? 0 : Double.NaN;
      for (int k = 0; k < positions.length && !Double.isNaN(sum); k++) {
        sum +=
            weights[k]
                * (rows.likelyCoefficient(positions[k], i)
                    - rows.estimate.coefficient(positions[k]));
      }
      return side * sum;
    }
  }

  /** Returns the rows not yet deleted that could beat the best for some goal. */
  private Stream<Long> contenders(List<List<TopRows.Entry>> lists, int k) {
    return IntStream.range(0, GOALS)
        .boxed()
        .flatMap(
            goal ->
                lists.get(k * LISTS + GOALS + goal).stream()
                    .takeWhile(entry -> entry.score > best[k][goal]))
        .map(entry -> entry.position)
        .filter(row -> !done.contains(row));
  }

  /** Tells whether a full list ends in a contender, so that there may be more beyond it. */
  private boolean mayGoOn(List<List<TopRows.Entry>> lists, int k, int depth) {
    for (int goal = 0; goal < GOALS && depth < analysis.counts().used(); goal++) {
      List<TopRows.Entry> list = lists.get(k * LISTS + GOALS + goal);
      if (list.size() >= depth && list.get(depth - 1).score > best[k][goal]) {
        return true;
      }
    }
    return false;
  }

  private void delete(Collection<Long> rows) {
    long[] fresh = rows.stream().filter(done::add).mapToLong(Long::longValue).sorted().toArray();
    if (fresh.length > 0) {
      deleter.delete(fresh).forEach(this::take);
    }
  }

  private void take(RowDeleter.Deletion outcome) {
    done.add(outcome.unit());
    tracked.offer(outcome);
    for (int k = 0; k < sensitivities.size(); k++) {
      double t = outcome.estimates()[k] / outcome.errors()[k];
      // Under other degrees of freedom the same t has another p, so it sets no mark for the rest.
      boolean comparable =
          Double.isFinite(t) && Math.abs(outcome.df()[k] - sensitivities.get(k).full().df()) <= 1;
      for (int goal = 0; goal < GOALS && comparable; goal++) {
        best[k][goal] = Math.max(best[k][goal], score(goal, t, t));
      }
    }
  }

  /** Returns the most that a t between two values could do for a goal. */
  private static double score(int goal, double one, double other) {
    return switch (goal) {
      case 0 -> Math.max(one, other);
      case 1 -> -Math.min(one, other);
      default -> -Math.min(Math.abs(one), Math.abs(other));
    };
  }

  /**
   * Scores the rows that some coefficient cannot be estimated without, or for which one step may be
   * far off.
   */
  private record Indispensable(int[] positions, Reweighting reweighting) implements Scan.Score {
    @Override
    public double of(RowEffects rows, int i) {
      if (rows.hasScore(i)) {
        double remote = rows.likelyHat(i) > REMOTE ? rows.likelyHat(i) : Double.NaN;
        return reweighting == null ? remote : reweighting.strain(rows, i);
      }
      return rows.weight(i) > 0 && Arrays.stream(positions).anyMatch(j -> !rows.survives(j, i))
          ? 1
          : Double.NaN;
    }
  }

  /** {@code bounds} is null if there are none. */
  private record Ranking(
      int[] positions, Inference inference, double[][] slopes, RowDeleter.Bounds bounds, int depth)
      implements Serializable {
    Pass.Maker<List<TopRows>> start() {
      List<TopRows> empty =
          IntStream.range(0, LISTS * positions.length)
              .mapToObj(list -> new TopRows(length(list % LISTS), false))
              .toList();
      return () -> empty.stream().map(TopRows::sibling).toList();
    }

    private int length(int list) {
      if (list < GOALS) {
        return Math.min(depth, 100);
      }
      return list < 2 * GOALS ? depth : 1;
    }

    void add(List<TopRows> lists, RowEffects rows) {
      double[] low = new double[rows.size()];
      double[] high = new double[rows.size()];
      for (int k = 0; k < positions.length; k++) {
        int j = positions[k];
        if (bounds != null) {
          bounds.fill(rows, k, low, high);
        }
        double[] drift = new double[rows.size()];
        for (int l = 0; slopes.length > 0 && l < slopes[k].length; l++) {
          Columns.addMultiple(slopes[k][l], rows.whitened(l), drift, drift.length);
        }
        for (int i = 0; i < rows.size(); i++) {
          if (rows.weight(i) > 0) {
            boolean alone = !rows.hasScore(i);
            double estimate = alone ? rows.estimate.coefficient(j) : rows.likelyCoefficient(j, i);
            double t = estimate / (alone ? inference.error(j) : inference.errorWithout(rows, j, i));
            if (drift[i] != 0 && !alone) {
              double free = rows.rootFree[i] * rows.rootFree[i];
              t *= Math.exp(drift[i] * rows.workingResidual()[i] / free);
            }
            for (int goal = 0; goal < GOALS; goal++) {
              lists.get(k * LISTS + goal).offer(rows, i, score(goal, t, t));
              if (bounds != null) {
                double atBest = score(goal, estimate / low[i], estimate / high[i]);
                lists.get(k * LISTS + GOALS + goal).offer(rows, i, atBest);
              }
            }
            lists.get(k * LISTS + 2 * GOALS).offer(rows, i, estimate);
            lists.get(k * LISTS + 2 * GOALS + 1).offer(rows, i, -estimate);
          }
        }
      }
    }
  }
}
