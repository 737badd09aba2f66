package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Parallel;

/**
 * How the factors cross in the rows of a fit. The factor with the most levels is the first. The
 * levels of the others are numbered together, and d is a row's indicator vector over them. For each
 * first level f this holds its weight W and the non-zero entries of u, the weighted mean of d.
 */
final class Crossing {
  /** Each row's weight; 0 if it is not in the fit. */
  final double[] weights;

  final int[] first;
  final int[][] others;

  /** Where each other factor's levels start in d, and last the length of d. */
  final int[] offsets;

  final Grouping.Members members;
  final double[] totals;

  /**
   * Level f meets the other levels {@code met[k]}, in order, for k from starts[f] to starts[f + 1].
   */
  final int[] starts;

  final int[] met;
  final double[] shares;

  /** The weight of each other level. */
  final double[] otherTotals;

  private final boolean[] repeated;

  /** Takes the factors, the largest first. */
  Crossing(List<Grouping> factors, double[] weights) {
    this.weights = weights;
    first = factors.get(0).codes();
    others = factors.stream().skip(1).map(Grouping::codes).toArray(int[][]::new);
    offsets = new int[factors.size()];
    for (int k = 1; k < factors.size(); k++) {
      offsets[k] = offsets[k - 1] + factors.get(k).levels();
    }
    members = factors.get(0).members(row -> weights[row] > 0);
    totals = new double[factors.get(0).levels()];
    starts = new int[totals.length + 1];
    otherTotals = new double[width()];
    int most =
        (int)
            Math.min((long) members.rows().length * others.length, (long) totals.length * width());
    met = new int[most];
    shares = new double[most];
    repeated = new boolean[totals.length];
    double[] sums = new double[width()];
    for (int f = 0; f < totals.length; f++) {
      starts[f + 1] = gather(f, sums);
      repeated[f] =
          f > 0
              && Arrays.equals(met, starts[f - 1], starts[f], met, starts[f], starts[f + 1])
              && Arrays.equals(shares, starts[f - 1], starts[f], shares, starts[f], starts[f + 1]);
    }
  }

  private int gather(int f, double[] sums) {
    int end = starts[f];
    for (int at = members.starts()[f]; at < members.starts()[f + 1]; at++) {
      int row = members.rows()[at];
      totals[f] += weights[row];
      for (int k = 0; k < others.length; k++) {
        int level = index(k, row);
        if (sums[level] == 0) {
          met[end++] = level;
        }
        sums[level] += weights[row];
      }
    }
    if (sums.length > 20 * (end - starts[f])) {
      Arrays.sort(met, starts[f], end);
    } else {
      // So many are met that it is quicker to go through all in order.
      for (int level = 0, at = starts[f]; at < end; level++) {
        met[at] = level;
        at += sums[level] > 0 ? 1 : 0;
      }
    }
    for (int at = starts[f]; at < end; at++) {
      shares[at] = sums[met[at]] / totals[f];
      otherTotals[met[at]] += sums[met[at]];
      sums[met[at]] = 0;
    }
    return end;
  }

  int width() {
    return offsets[offsets.length - 1];
  }

  /** Returns the place in d of a row's level of another factor. */
  int index(int factor, int row) {
    return offsets[factor] + others[factor][row];
  }

  /** Returns the number of a first level's rows in the fit. */
  int size(int f) {
    return members.starts()[f + 1] - members.starts()[f];
  }

  /** Tells whether a first level has the u of the one before, as all have in a balanced panel. */
  boolean repeats(int f) {
    return repeated[f];
  }

  /** Adds a multiple of the effects of some consecutive rows. One outside the fit gets any. */
  void add(double sign, FixedEffects.ByLevel effects, int firstRow, double[] out, int size) {
    add(sign, effects.first(), 0, first, firstRow, out, size);
    for (int k = 0; k < others.length; k++) {
      add(sign, effects.others(), offsets[k], others[k], firstRow, out, size);
    }
  }

  private static void add(
      double sign, double[] effects, int offset, int[] codes, int from, double[] out, int size) {
    for (int i = 0; i < size; i++) {
      out[i] += sign * effects[offset + Math.max(0, codes[from + i])];
    }
  }

  /** Returns u·v for a first level. */
  double mean(int f, double[] vector) {
    double sum = 0;
    for (int at = starts[f]; at < starts[f + 1]; at++) {
      sum += shares[at] * vector[met[at]];
    }
    return sum;
  }

  /** Returns the sum of the squared numbers of other levels that the first levels meet. */
  double work() {
    return IntStream.range(0, totals.length)
        .mapToDouble(f -> Math.pow(starts[f + 1] - starts[f], 2))
        .sum();
  }

  /** Returns the lower triangle of S = Σw·dd' − ΣW·uu'. */
  double[][] reduced(int threads) {
    double[][] lower = new double[width()][];
    Arrays.setAll(lower, i -> new double[i + 1]);
    for (int i = 0; i < lower.length; i++) {
      lower[i][i] = otherTotals[i];
    }
    for (int a = 1; a < others.length; a++) {
      for (int b = 0; b < a; b++) {
        for (int row : members.rows()) {
          lower[index(a, row)][index(b, row)] += weights[row];
        }
      }
    }
    // Each thread has its own rows of S, so no sum depends on their number.
    int parts = work() < 1e6 ? 1 : threads;
    Parallel.forEach(parts, parts, part -> subtractMeans(lower, part, parts));
    return lower;
  }

  private void subtractMeans(double[][] lower, int part, int parts) {
    double weight = 0;
    for (int f = 0; f < totals.length; f++) {
      weight += totals[f];
      if (f + 1 < totals.length && repeats(f + 1)) {
        continue;
      }
      for (int a = starts[f]; a < starts[f + 1]; a++) {
        if (met[a] % parts == part) {
          double[] row = lower[met[a]];
          double factor = weight * shares[a];
          for (int b = starts[f]; b <= a; b++) {
            row[met[b]] -= factor * shares[b];
          }
        }
      }
      weight = 0;
    }
  }

  /**
   * Returns levels that are redundant for certain: of each other factor, the heaviest in each part
   * that it and the first factor connect. With two factors there are no more.
   */
  BitSet references() {
    int[] parent = IntStream.range(0, width()).toArray();
    for (int f = 0; f < totals.length; f++) {
      for (int at = starts[f] + 1, k = 0; !repeats(f) && at < starts[f + 1]; at++) {
        while (met[at] >= offsets[k + 1]) {
          k++;
        }
        if (met[at - 1] >= offsets[k]) {
          int a = root(parent, met[at - 1]);
          int b = root(parent, met[at]);
          boolean heavier = otherTotals[a] >= otherTotals[b];
          parent[heavier ? b : a] = heavier ? a : b;
        }
      }
    }
    BitSet references = new BitSet();
    IntStream.range(0, parent.length)
        .filter(level -> parent[level] == level)
        .forEach(references::set);
    return references;
  }

  private static int root(int[] parent, int level) {
    int at = level;
    while (parent[at] != at) {
      parent[at] = parent[parent[at]];
      at = parent[at];
    }
    return at;
  }
}
