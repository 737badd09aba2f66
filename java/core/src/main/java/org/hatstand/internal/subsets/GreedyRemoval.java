package org.hatstand.internal.subsets;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.rows.Grouping;

/**
 * Adaptive greedy search: remove the row whose exact deletion moves the coefficient furthest
 * towards the goal, refit, and rank again. On large data each step removes as many rows as should
 * cover most of the remaining way. A set that is found is then made smaller where that is cheap
 * enough.
 */
public final class GreedyRemoval {
  /** In data of up to this many rows, they are removed one at a time. */
  private static final int SINGLE_STEPS_UP_TO = 1000;

  private static final double STRIDE = 0.75;

  /** Candidates to fall back on, when the data would separate without the best. */
  private static final int SPARE = 8;

  /** How many of the most promising levels to start from. */
  private static final int LEVELS = 4;

  /** The most fresh starts. */
  private static final int ROUNDS = 12;

  private final Goal goal;
  private final long used;

  /** How many refits each attempt at a smaller set may take. */
  private final long refits;

  /** Rows in the order of their removal, and whether they reach the goal. */
  public record Attempt(List<Long> rows, boolean reached) {
    /** Returns the first rows as positions. */
    public long[] first(int count) {
      return Goal.positions(rows.subList(0, count));
    }
  }

  private GreedyRemoval(Goal goal) {
    this.goal = goal;
    used = goal.full.counts().used();
    double affordable = (used <= 10_000 ? 2e10 : 4e8) / goal.full.refits().cost();
    refits = (long) Math.min(500, affordable / (goal.sign ? 1 : goal.full.inference().passes()));
  }

  /** Searches for rows that flip the sign, or else for rows that change the significance. */
  public static Attempt find(
      Analysis full,
      int column,
      boolean sign,
      double alpha,
      long limit,
      Supplier<List<Grouping>> factors) {
    Goal onward = new Goal(full, column, sign, alpha, 1);
    if (!sign && Double.isNaN(onward.start.pValue())) {
      return new Attempt(List.of(), false);
    }
    Attempt found = new GreedyRemoval(onward).best(limit, factors);
    // A coefficient may reach significance sooner on the other side of zero.
    boolean mayTurn =
        full.counts().used() <= SINGLE_STEPS_UP_TO || Math.abs(onward.start.statistic()) < 0.5;
    if (!sign && onward.start.pValue() >= alpha && mayTurn) {
      Goal turning = new Goal(full, column, false, alpha, -1);
      return better(found, new GreedyRemoval(turning).best(fewer(found, limit), factors));
    }
    return found;
  }

  /** Returns the second if it reaches the goal with fewer rows. */
  public static Attempt better(Attempt first, Attempt second) {
    boolean isBetter = second.reached && (!first.reached || second.rows.size() < first.rows.size());
    return isBetter ? second : first;
  }

  private static long fewer(Attempt found, long limit) {
    return found.reached ? found.rows.size() - 1 : limit;
  }

  private Attempt best(long limit, Supplier<List<Grouping>> factors) {
    int batch = used <= SINGLE_STEPS_UP_TO ? 1 : (int) Math.min(used / 40, 100_000);
    Attempt found = search(List.of(), limit, batch);
    if (found.reached && batch > 1 && refits >= 20) {
      batch = (int) Math.min(batch, 1 + found.rows.size() / refits);
      found = better(found, search(List.of(), fewer(found, limit), batch));
    }
    found = refined(found);
    for (long row : AliasingRows.of(goal.full.estimate(), goal.full.rows())) {
      found = better(found, refined(search(List.of(row), fewer(found, limit), batch)));
    }
    if (fewer(found, limit) > 1 && refits >= 100) {
      for (List<Long> level : promising(factors.get(), fewer(found, limit))) {
        // A set that is a little larger may still be refined into a smaller one.
        long most = Math.min(limit, fewer(found, limit) + 2);
        found = better(found, refined(search(level, most, batch)));
      }
    }
    return found.reached && batch == 1 && goal.sign ? shaken(found) : found;
  }

  /**
   * Rows that work together can trap the search, so it starts again from a few of the rows that
   * would have come next.
   */
  private Attempt shaken(Attempt found) {
    int size = found.rows.size();
    long rounds = size < 8 ? 0 : (long) Math.min(ROUNDS, 1e9 / size / goal.full.refits().cost());
    List<TopRows.Entry> next = rounds == 0 ? List.of() : goal.rank(found.rows, size).next();
    SplittableRandom random = new SplittableRandom(size);
    Attempt best = found;
    for (int round = 0; round < rounds && !next.isEmpty(); round++) {
      IntStream picks = random.ints(1 + size / 8, 0, next.size()).distinct();
      List<Long> start = picks.mapToObj(k -> next.get(k).position).toList();
      Attempt fresh = search(start, best.rows.size() - 1, 1);
      best = better(best, new Refinement(goal, refits).improve(fresh.rows));
    }
    return best;
  }

  private Attempt refined(Attempt found) {
    return found.reached && found.rows.size() > 1
        ? better(found, new Refinement(goal, Math.max(12, refits)).improve(found.rows))
        : found;
  }

  /**
   * Returns the levels that go furthest for their size. Each keeps one row, which its own effect
   * fits exactly.
   */
  private List<List<Long>> promising(List<Grouping> factors, long most) {
    BitSet inFit = factors.isEmpty() ? new BitSet() : Factors.rowsInFit(goal.full);
    List<List<Long>> levels =
        factors.stream()
            .flatMap(factor -> factor.members(inFit::get).byLevel())
            .filter(rows -> rows.length > 2 && rows.length <= most + 1)
            .limit(refits)
            .map(rows -> Arrays.stream(rows).skip(1).asLongStream().boxed().toList())
            .toList();
    double gap = levels.isEmpty() ? 0 : goal.without(List.of()).gap();
    return levels.stream()
        .map(rows -> Map.entry(rows, (goal.without(rows).gap() - gap) / rows.size()))
        .filter(level -> level.getValue() < -0.25 * gap / most)
        .sorted(Map.Entry.comparingByValue())
        .limit(LEVELS)
        .map(Map.Entry::getKey)
        .toList();
  }

  private Attempt search(List<Long> first, long limit, int batchLimit) {
    List<Long> removed = first;
    Goal.Standing state = goal.rank(removed, Math.max(SPARE, batchLimit));
    if (!first.isEmpty() && (state.reached() || !state.sameModel())) {
      return new Attempt(removed, state.reached() && removed.size() <= limit);
    }
    while (removed.size() < limit) {
      List<TopRows.Entry> best = state.next();
      if (best.isEmpty()) {
        break;
      }
      int batch = Math.min(batchLimit, batchSize(best, Math.abs(state.gap())));
      int count = (int) Math.min(batch, limit - removed.size());
      while (true) {
        List<Long> trial = new ArrayList<>(removed);
        best.subList(0, count).forEach(entry -> trial.add(entry.position));
        Goal.Standing next =
            goal.rank(trial, Math.max(SPARE, Math.min(batchLimit, 64 + 2 * count)));

        // A batch that reaches the goal may be larger than needed.
        if (count > 1 && (next.reached() || !next.sameModel())) {
          count /= 2;
        } else if (!next.sameModel()) {
          best = best.subList(1, best.size());
          if (best.isEmpty()) {
            return new Attempt(removed, false);
          }
        } else if (next.reached()) {
          return new Attempt(trial, true);
        } else {
          removed = trial;
          state = next;
          break;
        }
      }
    }
    return new Attempt(removed, false);
  }

  private static int batchSize(List<TopRows.Entry> best, double gap) {
    int count = 1;
    double covered = best.get(0).score;
    while (count < best.size() && covered + best.get(count).score < STRIDE * gap) {
      covered += best.get(count++).score;
    }
    return count;
  }
}
