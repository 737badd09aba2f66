package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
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
  private double[] hats, roots;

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
      for (int at = crossing.starts[f]; sums.first[f] != 0 && at < crossing.starts[f + 1]; at++) {
        right[crossing.met[at]] -= crossing.shares[at] * sums.first[f];
      }
    }
    System.arraycopy(inverse.times(right), 0, sums.others, 0, right.length);
    double mean = 0;
    for (int f = 0; f < sums.first.length; f++) {
      mean = crossing.repeats(f) ? mean : crossing.mean(f, sums.others);
      sums.first[f] = crossing.totals[f] > 0 ? sums.first[f] / crossing.totals[f] - mean : 0;
    }
    return sums;
  }

  /** Tells whether all of a row's levels are in the fit. */
  boolean knows(int row) {
    return crossing.totals[crossing.first[row]] > 0
        && IntStream.range(0, crossing.others.length)
            .allMatch(k -> crossing.otherTotals[crossing.index(k, row)] > 0);
  }

  /**
   * Returns the effects of a vector, scaled by √w, whose k-th value is in the k-th of some rows.
   */
  ByLevel effectsOf(int[] rows, IntToDoubleFunction values) {
    ByLevel sums = new ByLevel(new double[crossing.totals.length], new double[crossing.width()]);
    for (int at = 0; at < rows.length; at++) {
      double value = Math.sqrt(crossing.weights[rows[at]]) * values.applyAsDouble(at);
      sums.first[crossing.first[rows[at]]] += value;
      for (int k = 0; k < crossing.others.length; k++) {
        sums.others[crossing.index(k, rows[at])] += value;
      }
    }
    return solve(sums);
  }

  double[] project(double[] vector) {
    int[] rows = crossing.members.rows();
    double[] part = new double[vector.length];
    crossing.add(1, effectsOf(rows, at -> vector[rows[at]]), 0, part, part.length);
    for (int row = 0; row < part.length; row++) {
      part[row] *= Math.sqrt(crossing.weights[row]);
    }
    return part;
  }

  /** Returns d·v for a row. */
  double sum(double[] vector, int row) {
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
    for (int f : firstLevels(rows)) {
      for (int at = crossing.starts[f]; at < crossing.starts[f + 1]; at++) {
        reached.set(crossing.met[at]);
      }
    }
    int[] levels = new int[reached.cardinality()];
    for (int k = 0; k < levels.length; k++) {
      levels[k] = reached.nextSetBit(k == 0 ? 0 : levels[k - 1] + 1);
    }
    return levels;
  }

  /** Returns those of some other levels that are not redundant. */
  int[] estimated(int[] levels) {
    return Arrays.stream(levels).filter(level -> !inverse.isDropped(level)).toArray();
  }

  /**
   * Puts L in the corner of an identity matrix, where S⁻ = LL' on some levels, so that L' whitens
   * them. Returns false if rounding prevents that.
   */
  boolean whiten(int[] levels, DMatrixRMaj identity) {
    for (int a = 0; a < levels.length; a++) {
      for (int b = 0; b < levels.length; b++) {
        identity.set(a, b, inverse.get(levels[a], levels[b]));
      }
    }
    return DecompositionFactory_DDRM.chol(true).decompose(identity);
  }

  /** Returns each row's √w. */
  synchronized double[] roots() {
    roots = roots == null ? Arrays.stream(crossing.weights).map(Math::sqrt).toArray() : roots;
    return roots;
  }

  /** Returns the first levels of some rows, in order. */
  private int[] firstLevels(int[] rows) {
    int[] levels = new int[rows.length];
    Arrays.setAll(levels, i -> crossing.first[rows[i]]);
    Arrays.sort(levels);
    int count = 0;
    for (int level : levels) {
      if (count == 0 || level != levels[count - 1]) {
        levels[count++] = level;
      }
    }
    return Arrays.copyOf(levels, count);
  }

  /** Expands (dᵢ − u)'S⁻(dₖ − u), so that each of its four terms is worked out once. */
  double[][] hatAmong(int[] rows) {
    int[] reach = reach(rows), levels = firstLevels(rows), levelOf = new int[rows.length];
    double[] roots = new double[rows.length], pulled = new double[crossing.width()];
    double[][] ofRows = new double[levels.length][rows.length];
    double[][] ofLevels = new double[levels.length][levels.length];
    for (int g = 0; g < levels.length; g++) {
      for (int level : reach) {
        double sum = 0;
        for (int at = crossing.starts[levels[g]]; at < crossing.starts[levels[g] + 1]; at++) {
          sum += crossing.shares[at] * inverse.get(crossing.met[at], level);
        }
        pulled[level] = sum;
      }
      for (int i = 0; i < rows.length; i++) {
        ofRows[g][i] = sum(pulled, rows[i]);
      }
      for (int other = 0; other < levels.length; other++) {
        ofLevels[g][other] = crossing.mean(levels[other], pulled);
      }
      ofLevels[g][g] += 1 / crossing.totals[levels[g]];
    }
    int[][] places = new int[crossing.others.length][rows.length];
    double[][] hat = new double[rows.length][];
    for (int i = 0; i < rows.length; i++) {
      int g = Arrays.binarySearch(levels, crossing.first[rows[i]]);
      levelOf[i] = g;
      roots[i] = Math.sqrt(crossing.weights[rows[i]]);
      for (int a = 0; a < places.length; a++) {
        places[a][i] = crossing.index(a, rows[i]);
      }
      double[] line = new double[i + 1];
      hat[i] = line;
      for (int[] own : places) {
        for (int[] theirs : places) {
          for (int k = 0; k <= i; k++) {
            line[k] += inverse.get(own[i], theirs[k]);
          }
        }
      }
      for (int k = 0; k <= i; k++) {
        double far = (line[k] - ofRows[g][k]) - (ofRows[levelOf[k]][i] - ofLevels[g][levelOf[k]]);
        line[k] = roots[i] * roots[k] * far;
      }
    }
    return hat;
  }
}
