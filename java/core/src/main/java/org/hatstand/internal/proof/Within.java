package org.hatstand.internal.proof;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Parallel;

/**
 * A fit with the levels of one factor taken out, so that a small level does not stop the bound. If
 * some of a level's rows go, with sums m, E and A of √w times q, e and a, and the weight R stays,
 * then Σqq', Σeq, Σaq and Σae gain mm', mE, mA and AE, each over R.
 *
 * @param rows with q as the deviations within levels
 * @param levels each level's rows
 */
record Within(WhitenedRows rows, List<int[]> levels) {
  /** The norm of m comes from pairs of rows in levels up to this size. */
  private static final int PAIRS_UP_TO = 300;

  /**
   * Treats other absorbed factors as columns. Returns nothing unless the result gives the fit's own
   * leverages.
   */
  static Optional<Within> of(WhitenedRows full, Grouping factor, List<Grouping> others) {
    List<int[]> levels = full.levels(factor);
    List<double[]> columns = new ArrayList<>();
    Arrays.stream(full.q()).forEach(column -> columns.add(column.clone()));
    others.forEach(other -> columns.addAll(full.indicators(full.levels(other))));
    double[] roots = full.roots(), shares = new double[full.size()];
    double unit = Columns.norm(full.a());
    for (int[] level : levels) {
      double weight = sum(level, roots, roots);
      for (double[] column : columns) {
        double mean = sum(level, roots, column) / weight;
        Arrays.stream(level).forEach(i -> column[i] -= roots[i] * mean);
      }
      Arrays.stream(level).forEach(i -> shares[i] = roots[i] * roots[i] / weight);
      // Such as the intercept, which is itself an effect of this factor.
      if (Math.abs(sum(level, roots, full.a())) > 1e-9 * unit * Math.sqrt(weight)) {
        return Optional.empty();
      }
    }
    WhitenedRows within = full.with(orthonormal(columns, full.size()));
    boolean agrees =
        IntStream.range(0, full.size())
            .allMatch(i -> Math.abs(shares[i] + within.h()[i] - full.h()[i]) < 1e-9);
    return agrees ? Optional.of(new Within(within, levels)) : Optional.empty();
  }

  /** Gram–Schmidt with pivoting, on columns that had length one before their means went. */
  private static double[][] orthonormal(List<double[]> columns, int n) {
    List<double[]> basis = new ArrayList<>();
    while (!columns.isEmpty()) {
      Parallel.checkInterrupt();
      double[] squares =
          columns.stream().mapToDouble(column -> Columns.dot(column, column, n)).toArray();
      int pivot = 0;
      for (int k = 1; k < squares.length; k++) {
        pivot = squares[k] > squares[pivot] ? k : pivot;
      }
      if (squares[pivot] < 1e-14) {
        break;
      }
      double[] next = columns.remove(pivot);
      Columns.multiple(1 / Math.sqrt(squares[pivot]), next, next, n);
      columns.forEach(
          column -> Columns.addMultiple(-Columns.dot(next, column, n), next, column, n));
      basis.add(next);
    }
    return basis.toArray(double[][]::new);
  }

  private static double sum(int[] level, double[] first, double[] second) {
    double sum = 0;
    for (int i : level) {
      sum += first[i] * second[i];
    }
    return sum;
  }

  /** Returns the rows with the levels as columns again. */
  WhitenedRows spelledOut() {
    Stream<double[]> dummies = rows.indicators(levels).stream();
    return rows.with(Stream.concat(Arrays.stream(rows.q()), dummies).toArray(double[][]::new));
  }

  /** Bounds what the levels add, by spreading the rows over them in the worst way. */
  NormBounds additions(int most) {
    double[][] best = new double[4][most + 1];
    for (int[] level : levels) {
      Parallel.checkInterrupt();
      double[][] own = additions(level, Math.min(most, level.length - 1));
      for (int part = 0; part < best.length; part++) {
        double[] before = best[part].clone(), after = best[part];
        for (int taken = 1; taken < own[part].length; taken++) {
          for (int k = taken; k <= most; k++) {
            double total = before[k - taken] + own[part][taken];
            after[k] = total > after[k] ? total : after[k];
          }
        }
      }
    }
    return NormBounds.byRows(best[0], best[1], best[2], best[3]);
  }

  /** A level's last row need not go: its own effect fits it exactly. */
  private double[][] additions(int[] level, int most) {
    double[] roots = rows.roots(), e = rows.e(), a = rows.a();
    Function<IntToDoubleFunction, double[]> top =
        value -> TopSums.running(Arrays.stream(level).mapToDouble(value).toArray(), most);
    double[] linear = top.apply(i -> a[i] * e[i]);
    double[] highE = top.apply(i -> roots[i] * e[i]), lowE = top.apply(i -> -roots[i] * e[i]);
    double[] highA = top.apply(i -> roots[i] * a[i]), lowA = top.apply(i -> -roots[i] * a[i]);
    double[] lengths = top.apply(i -> roots[i] * Math.sqrt(rows.h()[i]));
    double[] blocks =
        level.length <= PAIRS_UP_TO ? blocks(level, Math.min(most, level.length / 2)) : null;
    double[] lightest =
        Arrays.stream(level).mapToDouble(i -> roots[i] * roots[i]).sorted().toArray();
    Arrays.parallelPrefix(lightest, Double::sum);
    double[][] own = new double[4][most + 1];
    for (int k = 1; k <= most; k++) {
      // A level sums to zero, so the rows that stay have the same sums but for the sign.
      int j = Math.min(k, level.length - k);
      double rest = lightest[level.length - k - 1];
      double m = blocks == null ? lengths[j] : Math.min(lengths[j], Math.sqrt(blocks[j]));
      own[0][k] = linear[k] + Math.max(highA[j] * highE[j], lowA[j] * lowE[j]) / rest;
      own[1][k] = m * m / rest;
      own[2][k] = m * Math.max(highE[j], lowE[j]) / rest;
      own[3][k] = m * Math.max(highA[j], lowA[j]) / rest;
    }
    return own;
  }

  /** Bounds the squared norm of m as {@link Pairs} does. */
  private double[] blocks(int[] level, int most) {
    double[][] q = new double[level.length][];
    for (int i = 0; i < q.length; i++) {
      int row = level[i];
      q[i] = NormBounds.each(rows.q().length, j -> rows.roots()[row] * rows.q()[j][row]);
    }
    double[][] scores = new double[most + 1][q.length];
    for (int i = 0; i < q.length; i++) {
      double[] own = q[i];
      double[] entries = NormBounds.each(q.length, l -> Columns.dot(own, q[l], own.length));
      double diagonal = entries[i];
      entries[i] = 0;
      double[] sums = TopSums.running(entries, most);
      for (int k = 1; k <= most; k++) {
        scores[k][i] = diagonal + sums[k - 1];
      }
    }
    return NormBounds.each(most + 1, k -> TopSums.running(scores[k], k)[k]);
  }
}
