package org.hatstand.internal.subsets;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hatstand.internal.model.TopRows;

/**
 * Makes a set that reaches a goal smaller: it puts the least useful row back, and swaps rows until
 * the goal is reached again.
 */
final class Refinement {
  /** How many rows are tried for each swap, on either side. */
  private static final int CANDIDATES = 4;

  private final Goal goal;

  /** What putting each row back cost when that was last tried. */
  private final Map<Long, Double> worth = new HashMap<>();

  private long refitsLeft;

  private record Probe(List<Long> rows, double gap, boolean reached) {}

  Refinement(Goal goal, long refits) {
    this.goal = goal;
    refitsLeft = refits;
  }

  /** Takes a set that reaches the goal or comes close. */
  GreedyRemoval.Attempt improve(List<Long> start) {
    Probe best = attempt(start);
    // The rows that went last did least when they went.
    for (int k = start.size() - 1; k >= 0 && start.size() - k <= refitsLeft; k--) {
      worth.put(start.get(k), attempt(less(start, start.get(k))).gap - best.gap);
    }
    best = descend(best);
    while (best.reached && best.rows.size() > 1 && refitsLeft > 0) {
      Probe smaller = descend(restore(best, -1));
      if (!smaller.reached) {
        break;
      }
      best = smaller;
    }
    return new GreedyRemoval.Attempt(best.rows, best.reached);
  }

  private Probe descend(Probe from) {
    Probe best = from;
    while (!best.reached && refitsLeft > 0) {
      Probe swapped = swap(best);
      if (!(swapped.gap < best.gap)) {
        break;
      }
      best = swapped;
    }
    return best;
  }

  private Probe swap(Probe from) {
    refitsLeft--;
    if (Double.isInfinite(from.gap)) {
      return from;
    }
    for (TopRows.Entry entry : goal.rank(from.rows, CANDIDATES).next()) {
      Probe larger = attempt(Stream.concat(from.rows.stream(), Stream.of(entry.position)).toList());
      worth.put(entry.position, from.gap - larger.gap);
      Probe swapped = restore(larger, entry.position);
      if (swapped.gap < from.gap) {
        return swapped;
      }
    }
    return from;
  }

  /** Puts back the row that costs least, other than one. */
  private Probe restore(Probe from, long spared) {
    Probe best = new Probe(from.rows, Double.POSITIVE_INFINITY, false);
    List<Long> candidates =
        from.rows.stream()
            .filter(row -> row != spared)
            .sorted(Comparator.comparingDouble(row -> worth.getOrDefault(row, Double.MAX_VALUE)))
            .limit(CANDIDATES)
            .toList();
    for (long row : candidates) {
      Probe probe = attempt(less(from.rows, row));
      worth.put(row, probe.gap - from.gap);
      best = probe.gap < best.gap ? probe : best;
    }
    return best;
  }

  private Probe attempt(List<Long> rows) {
    refitsLeft--;
    Goal.Standing standing = goal.without(rows);
    return new Probe(rows, standing.gap(), standing.reached());
  }

  private static List<Long> less(List<Long> rows, long row) {
    return rows.stream().filter(other -> other != row).toList();
  }
}
