package org.hatstand.internal.proof;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.solver.Terms;

/**
 * The exact solution for an intercept and one binary predictor, after Freund and Hopkins: drop the
 * highest rows of the higher arm and the lowest of the other.
 */
final class TwoArms {
  private static final double MOST_WEIGHTED_WORK = 2e7;

  private record Row(long position, double x, double y, double weight) implements Serializable {
    Row mirrored() {
      return new Row(position, x, -y, weight);
    }
  }

  private final Arm high, low;

  private TwoArms(Arm high, Arm low) {
    this.high = high;
    this.low = low;
  }

  /** Returns nothing for any other model, or where weights make it too slow. */
  static Optional<LowerBound> solve(Analysis analysis, int column, double side, int most) {
    Terms terms = analysis.terms();
    boolean oneSlope = terms.rank() == 2 && terms.hasIntercept() && terms.intercept() != column;
    if (!oneSlope || analysis.counts().parameters() > terms.rank()) {
      return Optional.empty();
    }
    List<Row> rows = analysis.scan(Scan.<Row>collect((tile, out) -> copy(tile, column, side, out)));
    double[] values = rows.stream().mapToDouble(Row::x).distinct().limit(3).toArray();
    boolean weighted = rows.stream().anyMatch(row -> row.weight != rows.get(0).weight);
    if (values.length != 2 || (weighted && (double) most * rows.size() > MOST_WEIGHTED_WORK)) {
      return Optional.empty();
    }
    double upper = Math.max(values[0], values[1]);
    Stream<Row> higher = rows.stream().filter(row -> row.x == upper);
    Stream<Row> lower = rows.stream().filter(row -> row.x != upper).map(Row::mirrored);
    TwoArms arms = new TwoArms(new Arm(higher, weighted, most), new Arm(lower, weighted, most));
    return Optional.of(arms.finding(most, Math.abs(values[0] - values[1])));
  }

  private static void copy(RowEffects tile, int column, double side, List<Row> out) {
    for (int i = 0; i < tile.size(); i++) {
      if (tile.weight(i) > 0) {
        double y = tile.observed(i) - tile.input(Role.OFFSET, i);
        out.add(new Row(tile.position(i), side * tile.input(column, i) + 0.0, y, tile.weight(i)));
      }
    }
  }

  private LowerBound finding(int most, double distance) {
    int flips = first(most, -1), doubtful = first(most, 1);
    double[] floor = new double[most + 1];
    int k = 0;
    IntStream grid = Arrays.stream(NormBounds.grid(0, most, 200));
    for (int size : IntStream.concat(grid, IntStream.of(doubtful - 1)).sorted().toArray()) {
      for (double least = difference(size, split(size, 1), 1); k <= size; k++) {
        floor[k] = least / distance;
      }
    }
    if (flips > most) {
      return new LowerBound(ProofMethod.BINARY, floor);
    }
    int split = split(flips, -1);
    List<Long> set = interleaved(high.removed(split), low.removed(flips - split));
    return new LowerBound(ProofMethod.BINARY, floor, set);
  }

  /** Mixes the arms evenly, so that the first rows of the set do their share. */
  private static List<Long> interleaved(List<Long> first, List<Long> second) {
    List<Long> rows = new ArrayList<>();
    for (int i = 0, j = 0; i + j < first.size() + second.size(); ) {
      boolean fromFirst = j == second.size() || (long) i * second.size() < (long) j * first.size();
      rows.add(fromFirst ? first.get(i++) : second.get(j++));
    }
    return rows;
  }

  /**
   * Returns the fewest rows that bring the difference to zero, with rounding for (1) or against
   * (−1) them.
   */
  private int first(int most, int rounding) {
    int safe = 0, enough = most + 1;
    while (enough - safe > 1) {
      int k = (safe + enough) >>> 1;
      if (difference(k, split(k, rounding), rounding) < (rounding > 0 ? Double.MIN_VALUE : 0)) {
        enough = k;
      } else {
        safe = k;
      }
    }
    return enough;
  }

  private int split(int size, int rounding) {
    return IntStream.rangeClosed(0, size)
        .reduce((i, j) -> difference(size, j, rounding) < difference(size, i, rounding) ? j : i)
        .orElseThrow();
  }

  private double difference(int size, int split, int rounding) {
    int i = Math.min(split, high.means.length - 1);
    int j = Math.min(size - split, low.means.length - 1);
    return high.means[i] + low.means[j] - rounding * 1e-11 * (high.sizes[i] + low.sizes[j]);
  }

  /** One arm's lowest mean without k rows, and the mean absolute value behind it. One row stays. */
  private static final class Arm {
    final double[] means, sizes;
    private final List<Row> rows;
    private final boolean weighted;

    Arm(Stream<Row> members, boolean weighted, int most) {
      rows = new ArrayList<>(members.sorted(Comparator.comparingDouble(Row::y)).toList());
      this.weighted = weighted;
      means = new double[Math.min(most, rows.size() - 1) + 1];
      sizes = new double[means.length];
      double sum = 0, size = 0;
      for (int kept = 1; kept <= rows.size() && !weighted; kept++) {
        sum += rows.get(kept - 1).y;
        size += Math.abs(rows.get(kept - 1).y);
        if (rows.size() - kept < means.length) {
          means[rows.size() - kept] = sum / kept;
          sizes[rows.size() - kept] = size / kept;
        }
      }
      for (int k = 0; k < means.length && weighted; k++) {
        means[k] = arrange(k);
        sizes[k] = mean(k, row -> Math.abs(row.y));
      }
    }

    /** Puts the k rows that should go last, by Dinkelbach's iteration for a ratio of sums. */
    private double arrange(int k) {
      while (true) {
        Parallel.checkInterrupt();
        double mean = mean(k, Row::y);
        rows.sort(Comparator.comparingDouble(row -> row.weight * (row.y - mean)));
        if (!(mean(k, Row::y) < mean)) {
          return mean;
        }
      }
    }

    private double mean(int k, ToDoubleFunction<Row> value) {
      List<Row> kept = rows.subList(0, rows.size() - k);
      return kept.stream().mapToDouble(row -> row.weight * value.applyAsDouble(row)).sum()
          / kept.stream().mapToDouble(Row::weight).sum();
    }

    List<Long> removed(int wanted) {
      int k = Math.min(wanted, rows.size() - 1);
      if (weighted) {
        arrange(k);
      }
      return IntStream.range(0, k).mapToObj(i -> rows.get(rows.size() - 1 - i).position).toList();
    }
  }
}
