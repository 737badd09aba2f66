package org.hatstand.internal.covariance;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Rows;

/**
 * The middle of a sandwich for several series of scores at once: for each way of clustering, the
 * sum over its clusters of the squared sums. Without clusters every row is one.
 *
 * @param squares by way and series
 * @param sums by way, series and cluster; none without clusters
 */
record Meat(double[][] squares, double[][][] sums) implements Serializable {
  /** Gives a tile's scores, by series and row, in arrays of their own. An unused row's are 0. */
  @FunctionalInterface
  interface Series extends Serializable {
    double[][] of(RowEffects rows);
  }

  /** A tile's scores with their clusters. Neighbours in one cluster may have been added up. */
  private record Scored(int[] clusters, double[][] scores) {
    static Scored of(Grouping way, RowEffects tile, double[][] scores) {
      int first = (int) tile.position(0), size = tile.size(), runs = 0;
      int[] clusters = new int[size], ends = new int[size];
      for (int i = 0; i < size; i++) {
        clusters[i] = Math.max(0, way.codes()[first + i]);
        runs += i == 0 || clusters[i] != clusters[i - 1] ? 1 : 0;
        ends[runs - 1] = i + 1;
      }
      if (runs > size / 3) {
        return new Scored(clusters, scores);
      }
      int[] ofRun = new int[runs];
      Arrays.setAll(ofRun, run -> clusters[ends[run] - 1]);
      double[][] sums = new double[scores.length][runs];
      for (int k = 0; k < scores.length; k++) {
        addRuns(scores[k], ends, sums[k]);
      }
      return new Scored(ofRun, sums);
    }

    private static void addRuns(double[] values, int[] ends, double[] sums) {
      for (int run = 0, i = 0; run < sums.length; run++) {
        double sum = 0;
        for (; i < ends[run]; i++) {
          sum += values[i];
        }
        sums[run] = sum;
      }
    }

    void addTo(double[][] sums) {
      for (int k = 0; k < sums.length; k++) {
        double[] into = sums[k], values = scores[k];
        for (int i = 0; i < clusters.length; i++) {
          into[clusters[i]] += values[i];
        }
      }
    }
  }

  static Meat of(Rows rows, Estimate fit, List<Grouping> ways, int series, Series scores) {
    return of(rows, fit, ways, series, scores, new int[0][]);
  }

  /** Puts the products of some pairs of series after the squares. */
  static Meat of(
      Rows rows, Estimate fit, List<Grouping> ways, int series, Series scores, int[][] pairs) {
    if (ways.isEmpty()) {
      Scan.Adder<double[][]> adder =
          (sums, tile) ->
              Columns.addMultiple(1, productsOf(scores.of(tile), pairs), sums[0], sums[0].length);
      return new Meat(
          Scan.run(rows, fit, Scan.sums(1, series + pairs.length, adder)), new double[0][][]);
    }
    Limits.checkHeap(16L * series * ways.stream().mapToLong(Grouping::levels).sum(), "Clustering");
    double[][][] sums =
        ways.stream().map(way -> new double[series][way.levels()]).toArray(double[][][]::new);
    Scan.stream(
        rows,
        fit,
        tile -> {
          double[][] own = scores.of(tile);
          return ways.stream().map(way -> Scored.of(way, tile, own)).toList();
        },
        byWay -> IntStream.range(0, sums.length).forEach(way -> byWay.get(way).addTo(sums[way])));
    return new Meat(
        Arrays.stream(sums).map(way -> productsOf(way, pairs)).toArray(double[][]::new), sums);
  }

  /** Takes whole series, with a score for every input row, and holds few of them at a time. */
  static Meat of(List<Grouping> ways, int series, IntFunction<double[]> scores, int[][] pairs) {
    double[][][] sums = new double[Math.max(1, ways.size())][series][];
    for (int k = 0; k < series; k++) {
      double[] own = scores.apply(k);
      sums[0][k] =
          pairs.length > 0 ? own : new double[] {Math.sqrt(Columns.dot(own, own, own.length))};
      for (int way = 0; way < ways.size(); way++) {
        int[] codes = ways.get(way).codes();
        double[] into = new double[ways.get(way).levels()];
        for (int i = 0; i < own.length; i++) {
          into[Math.max(0, codes[i])] += own[i];
        }
        sums[way][k] = into;
      }
    }
    return new Meat(
        Arrays.stream(sums).map(way -> productsOf(way, pairs)).toArray(double[][]::new),
        new double[0][][]);
  }

  private static double[] productsOf(double[][] series, int[][] pairs) {
    double[] products = new double[series.length + pairs.length];
    for (int k = 0; k < products.length; k++) {
      double[] first = series[k < series.length ? k : pairs[k - series.length][0]];
      double[] second = k < series.length ? first : series[pairs[k - series.length][1]];
      products[k] = Columns.dot(first, second, first.length);
    }
    return products;
  }

  /**
   * Returns, for each way, the lower triangle of the cross products of the coefficients' series.
   */
  double[][][] crossProducts(Rows rows, Estimate fit, Series scores) {
    int rank = fit.terms().rank();
    if (sums.length == 0) {
      Scan.Adder<double[][]> adder = (into, tile) -> addProducts(scores.of(tile), into);
      return new double[][][] {Scan.run(rows, fit, Scan.sums(rank, rank, adder))};
    }
    double[][][] products = new double[sums.length][rank][rank];
    IntStream.range(0, sums.length).forEach(way -> addProducts(sums[way], products[way]));
    return products;
  }

  private static void addProducts(double[][] series, double[][] into) {
    for (int j = 0; j < into.length; j++) {
      for (int k = 0; k <= j; k++) {
        into[j][k] += Columns.dot(series[j], series[k], series[j].length);
      }
    }
  }
}
