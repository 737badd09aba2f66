package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Parallel;

/**
 * The exact projection on several factors. The first is removed by its means, and the others by a
 * generalized inverse of S, in the symbols of {@link Crossing}. The hat matrix of the effects is
 * √(wᵢwₖ)·[(same first level)/W + (dᵢ − u)'S⁻(dₖ − u)].
 */
final class FixedEffects {
  private static final int LEVELS_PER_TASK = 512;

  final Crossing crossing;
  final SweptMatrix inverse;
  private final List<Grouping> factors;
  private final int threads;
  private double[] hats;

  /** A column's effect of each first level, and of each other level. */
  record ByLevel(double[] first, double[] others) {}

  FixedEffects(List<Grouping> factors, double[] weights, int threads) {
    this.factors = factors;
    this.threads = threads;
    crossing = new Crossing(factors, weights);
    double tolerance = factors.size() > 2 ? 1e-9 : 1e-14;
    double[][] reduced = crossing.reduced(threads);
    inverse =
        new SweptMatrix(reduced, crossing.otherTotals, crossing.references(), tolerance, threads);
  }

  /** Returns the number of parameters that the effects spend. */
  long rank() {
    return Arrays.stream(crossing.totals).filter(total -> total > 0).count() + inverse.rank();
  }

  /** Returns about the factor by which solving for the effects multiplies rounding errors. */
  double growth() {
    return IntStream.range(0, crossing.width())
        .mapToDouble(k -> inverse.get(k, k) * crossing.otherTotals[k])
        .sum();
  }

  /** Turns a column's weighted sums by level into its effects, in place. */
  ByLevel solve(ByLevel sums) {
    double[] right = sums.others.clone();
    for (int f = 0; f < sums.first.length; f++) {
      for (int at = crossing.starts[f]; at < crossing.starts[f + 1]; at++) {
        right[crossing.met[at]] -= crossing.shares[at] * sums.first[f];
      }
    }
    System.arraycopy(inverse.times(right), 0, sums.others, 0, right.length);
    for (int f = 0; f < sums.first.length; f++) {
      sums.first[f] =
          crossing.totals[f] > 0
              ? sums.first[f] / crossing.totals[f] - crossing.mean(f, sums.others)
              : 0;
    }
    return sums;
  }

  /** Tells whether all of a row's levels are in the fit. */
  boolean knows(int row) {
    return crossing.totals[crossing.first[row]] > 0
        && IntStream.range(0, crossing.others.length)
            .allMatch(k -> crossing.otherTotals[crossing.index(k, row)] > 0);
  }

  double[] project(double[] vector) {
    ByLevel sums = new ByLevel(new double[crossing.totals.length], new double[crossing.width()]);
    for (int row : crossing.members.rows()) {
      double value = Math.sqrt(crossing.weights[row]) * vector[row];
      sums.first[crossing.first[row]] += value;
      for (int k = 0; k < crossing.others.length; k++) {
        sums.others[crossing.index(k, row)] += value;
      }
    }
    ByLevel effects = solve(sums);
    double[] part = new double[vector.length];
    for (int row : crossing.members.rows()) {
      part[row] =
          Math.sqrt(crossing.weights[row])
              * (effects.first[crossing.first[row]] + sum(effects.others, row));
    }
    return part;
  }

  /** Returns d·v for a row. */
  private double sum(double[] vector, int row) {
    double sum = 0;
    for (int k = 0; k < crossing.others.length; k++) {
      sum += vector[crossing.index(k, row)];
    }
    return sum;
  }

  /** Returns each row's leverage from the effects alone, which a plain refit has no need of. */
  synchronized double[] hats() {
    if (hats == null) {
      double[] found = new double[crossing.weights.length];
      int levels = crossing.totals.length;
      Parallel.forEach(
          (levels + LEVELS_PER_TASK - 1) / LEVELS_PER_TASK,
          threads,
          task -> {
            double[] pulled = new double[crossing.width()];
            for (int f = task * LEVELS_PER_TASK;
                f < Math.min(levels, (task + 1) * LEVELS_PER_TASK);
                f++) {
              if (f % LEVELS_PER_TASK == 0 || !crossing.repeats(f)) {
                pull(f, pulled);
              }
              fillHats(f, pulled, found);
            }
          });
      hats = found;
    }
    return hats;
  }

  /** Returns the rows that the effects fit whatever their values: singletons and bridges. */
  BitSet fittedExactly() {
    double[] own = hats();
    BitSet rows = new BitSet();
    IntStream.range(0, own.length).filter(row -> own[row] > 1 - 1e-6).forEach(rows::set);
    double[] used = Arrays.stream(crossing.weights).map(Math::signum).toArray();
    if (rows.stream().allMatch(row -> crossing.size(crossing.first[row]) == 1)
        || Arrays.equals(used, crossing.weights)) {
      return rows;
    }
    // A great weight also brings a leverage near one.
    return new FixedEffects(factors, used, threads).fittedExactly();
  }

  /** Sets {@code pulled} to S⁻u at the levels that f meets. */
  private void pull(int f, double[] pulled) {
    int[] met = crossing.met;
    double[] shares = crossing.shares;
    for (int a = crossing.starts[f]; a < crossing.starts[f + 1]; a++) {
      double[] row = inverse.row(met[a]);
      double sum = row[met[a]] * shares[a];
      for (int b = crossing.starts[f]; b < a; b++) {
        sum += row[met[b]] * shares[b];
        pulled[met[b]] += row[met[b]] * shares[a];
      }
      pulled[met[a]] = sum;
    }
  }

  private void fillHats(int f, double[] pulled, double[] found) {
    double base = 1 / crossing.totals[f] + crossing.mean(f, pulled);
    for (int at = crossing.members.starts()[f]; at < crossing.members.starts()[f + 1]; at++) {
      int row = crossing.members.rows()[at];
      double own = 0;
      for (int a = 0; a < crossing.others.length; a++) {
        for (int b = 0; b <= a; b++) {
          own += (a == b ? 1 : 2) * inverse.row(crossing.index(a, row))[crossing.index(b, row)];
        }
      }
      found[row] =
          crossing.size(f) == 1 ? 1 : crossing.weights[row] * (base + own - 2 * sum(pulled, row));
    }
  }

  /** Returns the other levels, in order, that the first levels of some rows meet. */
  int[] reach(int[] rows) {
    BitSet reached = new BitSet();
    for (int f : Arrays.stream(rows).map(row -> crossing.first[row]).distinct().toArray()) {
      Arrays.stream(crossing.met, crossing.starts[f], crossing.starts[f + 1]).forEach(reached::set);
    }
    return reached.stream().toArray();
  }

  double[][] hatAmong(int[] rows) {
    int[] reach = reach(rows);
    int[] levels =
        Arrays.stream(rows).map(row -> crossing.first[row]).distinct().sorted().toArray();
    int[] levelOf =
        Arrays.stream(rows).map(row -> Arrays.binarySearch(levels, crossing.first[row])).toArray();
    double[][] pulled = new double[levels.length][reach.length];
    for (int g = 0; g < levels.length; g++) {
      for (int at = crossing.starts[levels[g]]; at < crossing.starts[levels[g] + 1]; at++) {
        addColumn(crossing.met[at], crossing.shares[at], reach, pulled[g]);
      }
    }
    double[] roots =
        Arrays.stream(rows).mapToDouble(row -> Math.sqrt(crossing.weights[row])).toArray();
    double[][] hat = new double[rows.length][];
    double[] dense = new double[crossing.width()];
    double[] own = new double[reach.length];
    double[] means = new double[levels.length];
    for (int i = 0; i < rows.length; i++) {
      Columns.multiple(-1, pulled[levelOf[i]], own, reach.length);
      for (int k = 0; k < crossing.others.length; k++) {
        addColumn(crossing.index(k, rows[i]), 1, reach, own);
      }
      IntStream.range(0, reach.length).forEach(j -> dense[reach[j]] = own[j]);
      Arrays.setAll(means, g -> crossing.mean(levels[g], dense));
      means[levelOf[i]] -= 1 / crossing.totals[levels[levelOf[i]]];
      hat[i] = new double[i + 1];
      for (int k = 0; k <= i; k++) {
        hat[i][k] = roots[i] * roots[k] * (sum(dense, rows[k]) - means[levelOf[k]]);
      }
    }
    return hat;
  }

  private void addColumn(int column, double factor, int[] reach, double[] to) {
    for (int j = 0; j < reach.length; j++) {
      to[j] += factor * inverse.get(column, reach[j]);
    }
  }
}
