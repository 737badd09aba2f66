package org.hatstand.internal.proof;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.specification.Specification;

/** A small seeded regression on column 1, with every deletion refitted by Gram–Schmidt. */
final class SmallRegression {
  final double[][] x;
  final double[] y, w;
  final List<Grouping> factors = new ArrayList<>();
  private final int slopes;

  /**
   * The kind is a list of words: heavy, leverage, ties, weights, binary, gross, factor and second.
   */
  SmallRegression(long seed, int n, String kind) {
    SplittableRandom random = new SplittableRandom(seed);
    slopes = kind.contains("binary") ? 1 : 2;
    for (int levels :
        kind.contains("second")
            ? new int[] {4, 2}
            : kind.contains("factor") ? new int[] {4} : new int[0]) {
      // The square makes some levels small.
      factors.add(
          Grouping.numbering(
              "f" + levels,
              n,
              i -> Math.floor(levels * Math.pow(random.nextDouble(), levels / 2.0))));
    }
    x = new double[n][1 + slopes + factors.stream().mapToInt(factor -> factor.levels() - 1).sum()];
    y = new double[n];
    w = new double[n];
    double slope = random.nextDouble(-1.5, 1.5);
    for (int i = 0; i < n; i++) {
      x[i][0] = 1;
      for (int j = 1; j <= slopes; j++) {
        double value =
            random.nextGaussian()
                * (kind.contains("leverage") ? Math.exp(random.nextGaussian()) : 1);
        x[i][j] =
            kind.contains("binary")
                ? (i % 3 == 0 ? 5 : 4)
                : kind.contains("ties") ? Math.rint(value) : value;
      }
      int at = slopes;
      for (Grouping factor : factors) {
        x[i][factor.codes()[i] == 0 ? 0 : at + factor.codes()[i]] = 1;
        at += factor.levels() - 1;
      }
      y[i] =
          slope * x[i][1]
              + random.nextGaussian() / (kind.contains("heavy") ? random.nextGaussian() : 1);
      y[i] = kind.contains("ties") ? Math.rint(y[i]) : y[i];
      w[i] = kind.contains("weights") ? Math.exp(random.nextGaussian()) : 1;
    }
    if (kind.contains("gross")) {
      x[0][1] = 1e6;
      y[0] = 1e6 * slope;
    }
  }

  /** Fits the factors as dummies, or absorbs them. */
  Analysis analyse(boolean absorb) {
    int n = y.length, first = absorb ? 1 : 0, width = absorb ? slopes : x[0].length;
    double[] flat =
        IntStream.range(0, n * width).mapToDouble(k -> x[k % n][first + k / n]).toArray();
    Model model = Specification.LINEAR.withEffects(absorb ? factors : List.of()).model();
    return Analysis.scanning(
            new LocalRows(
                new ArrayRows(ArrayRows.defaultNames(width), flat, y, w, new double[0]), 1),
            model,
            Classical.COVARIANCE,
            Scan.each(tile -> {}))
        .analysis();
  }

  /** Returns the lowest coefficient, taken as positive, without up to k rows, for k from 0. */
  double[] lowest(int most) {
    double[] lowest = new double[most + 1];
    Arrays.fill(lowest, Double.POSITIVE_INFINITY);
    visit(new BitSet(), 0, Math.signum(slope(new BitSet())), lowest);
    Arrays.parallelPrefix(lowest, Math::min);
    return lowest;
  }

  private void visit(BitSet gone, int from, double side, double[] lowest) {
    int size = gone.cardinality();
    double value = side * slope(gone);
    lowest[size] = value < lowest[size] ? value : lowest[size];
    for (int i = from; i < y.length && size + 1 < lowest.length; i++) {
      gone.set(i);
      visit(gone, i + 1, side, lowest);
      gone.clear(i);
    }
  }

  /** Regresses y on what the other columns leave of column 1; NaN if they leave nothing. */
  double slope(BitSet gone) {
    List<double[]> basis = new ArrayList<>();
    int[] rows = IntStream.range(0, y.length).filter(i -> !gone.get(i)).toArray();
    for (int k = x[0].length + 1; k > 1; k--) {
      int j = k == 2 ? 1 : k == 3 ? 0 : k - 2;
      double[] column = Arrays.stream(rows).mapToDouble(i -> Math.sqrt(w[i]) * x[i][j]).toArray();
      double before = dot(column, column);
      for (double[] earlier : basis) {
        double share = dot(earlier, column) / dot(earlier, earlier);
        Arrays.setAll(column, i -> column[i] - share * earlier[i]);
      }
      if (dot(column, column) > 1e-18 * before) {
        if (j == 1) {
          return dot(column, Arrays.stream(rows).mapToDouble(i -> Math.sqrt(w[i]) * y[i]).toArray())
              / dot(column, column);
        }
        basis.add(column);
      }
    }
    return Double.NaN;
  }

  private static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }
}
