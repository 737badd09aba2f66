package org.hatstand.internal.proof;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.rows.InputException;

/**
 * Tries every set, smallest first, by deleting one row at a time. Whatever rounding could decide is
 * left to a literal refit.
 */
final class Exhaustive {
  private static final double MOST_WORK = 1.5e9;

  /** Below this product of 1 − h, the deletions so far have too few digits. */
  private static final double LEAST_VOLUME = 1e-6;

  private final Analysis full;
  private final Function<Analysis, Optional<WhitenedRows>> pulls;
  private final ToDoubleFunction<Estimate> coefficient;
  private final List<Long> set = new ArrayList<>();

  /**
   * Sets that cost the model a parameter. One that holds such a set does no more than a smaller
   * one.
   */
  private final List<List<Long>> losing = new ArrayList<>();

  private List<Long> found = List.of();
  private double lowest;
  private long refitsLeft;

  Exhaustive(
      Analysis full,
      Function<Analysis, Optional<WhitenedRows>> pulls,
      ToDoubleFunction<Estimate> coefficient) {
    this.full = full;
    this.pulls = pulls;
    this.coefficient = coefficient;
    refitsLeft = (long) Math.min(5000, 1e10 / full.refits().cost());
  }

  /**
   * Returns the largest size of set, up to {@code most}, that can be searched in a second or two.
   */
  static int depth(long rows, int columns, int most) {
    double sets = 1, work = 0;
    for (int k = 1; k <= most; k++) {
      work += 20 * sets;
      sets *= (rows - k + 1.0) / k;
      work += sets * (2 * columns + 12);
      if (work > MOST_WORK) {
        return k - 1;
      }
    }
    return most;
  }

  LowerBound search(WhitenedRows rows, int depth) {
    double[] floor = new double[depth + 1];
    floor[0] = lowest = rows.beta();
    for (int k = 1; k <= depth; k++) {
      new Tree(rows, k).search();
      if (isOver()) {
        return new LowerBound(ProofMethod.EXHAUSTIVE, Arrays.copyOf(floor, k), found);
      }
      // A coefficient of exactly zero has not changed its sign.
      floor[k] = Math.max(Double.MIN_VALUE, lowest);
    }
    return new LowerBound(ProofMethod.EXHAUSTIVE, floor);
  }

  private boolean isOver() {
    return !found.isEmpty() || refitsLeft < 0;
  }

  /** Refits without the current set, and goes on from there with {@code more} rows. */
  private void refit(int more) {
    Parallel.checkInterrupt();
    if (losing.stream().anyMatch(set::containsAll) || --refitsLeft < 0) {
      return;
    }
    long[] positions = set.stream().mapToLong(Long::longValue).toArray();
    Estimate rest;
    try {
      rest = full.refits().refit(full.rows().without(positions));
    } catch (InputException noSlopeLeft) {
      losing.add(List.copyOf(set));
      return;
    }
    if (rest.counts().df() > full.counts().df() - set.size()) {
      losing.add(List.copyOf(set));
    } else if (coefficient.applyAsDouble(rest) < 0) {
      found = List.copyOf(set);
    } else if (more == 0) {
      lowest = Math.min(lowest, coefficient.applyAsDouble(rest));
    } else {
      full.classicalWithout(positions)
          .flatMap(pulls)
          .ifPresentOrElse(rows -> new Tree(rows, more).search(), () -> refitsLeft = -1);
    }
  }

  /**
   * The sets of one size among the rows after the current set's. Each level holds the rows as the
   * deletions above it leave them.
   */
  private final class Tree {
    private final WhitenedRows rows;
    private final int size, n;
    private final double[][] e, a, h;
    private final double[][][] q;
    private final double[] overlap;
    private final double slack;

    Tree(WhitenedRows rows, int size) {
      this.rows = rows;
      this.size = size;
      n = rows.size();
      e = new double[size][n];
      a = new double[size][n];
      h = new double[size][n];
      q = new double[Math.max(1, size - 1)][rows.q().length][n];
      e[0] = rows.e();
      a[0] = rows.a();
      h[0] = rows.h();
      q[0] = rows.q();
      overlap = new double[n];
      slack =
          1e-9 * Columns.norm(rows.a()) * Columns.norm(rows.e()) + 1e-12 * Math.abs(rows.beta());
    }

    void search() {
      int from =
          set.isEmpty() ? 0 : -Arrays.binarySearch(rows.positions(), set.get(set.size() - 1)) - 1;
      visit(0, from, rows.beta(), 1);
    }

    private void visit(int level, int from, double beta, double volume) {
      int more = size - level - 1;
      for (int t = from; t < n - more && !isOver(); t++) {
        double free = 1 - h[level][t], next = beta - a[level][t] * e[level][t] / free;
        boolean clear = volume * free > LEAST_VOLUME && next * volume * free > slack;
        if (clear && more == 0) {
          lowest = next < lowest ? next : lowest;
        } else if (!rows.fixed().get(t)) {
          set.add(rows.positions()[t]);
          if (clear) {
            delete(level, t, free);
            visit(level + 1, t + 1, next, volume * free);
          } else {
            refit(more);
          }
          set.remove(set.size() - 1);
        }
      }
    }

    private void delete(int level, int t, double free) {
      Parallel.checkInterrupt();
      Arrays.fill(overlap, t + 1, n, 0);
      for (double[] column : q[level]) {
        add(overlap, column[t], column, overlap, t);
      }
      add(e[level], e[level][t] / free, overlap, e[level + 1], t);
      add(a[level], a[level][t] / free, overlap, a[level + 1], t);
      double perFree = 1 / free, stretch = 1 / (Math.sqrt(free) + free);
      for (int l = t + 1; l < n; l++) {
        h[level + 1][l] = h[level][l] + overlap[l] * overlap[l] * perFree;
      }
      for (int j = 0; j < q[level].length && level + 1 < q.length; j++) {
        add(q[level][j], stretch * q[level][j][t], overlap, q[level + 1][j], t);
      }
    }

    private void add(double[] base, double factor, double[] other, double[] out, int after) {
      for (int l = after + 1; l < n; l++) {
        out[l] = base[l] + factor * other[l];
      }
    }
  }
}
