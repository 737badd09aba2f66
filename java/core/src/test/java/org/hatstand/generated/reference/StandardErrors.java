package org.hatstand.generated.reference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The covariances, written from the table in the manual's page on standard errors. */
final class StandardErrors {
  final double df;

  private final Refit fit;
  private final Case data;
  private final String vcov;

  /** The rows of each cluster, for one way or for two and their cells. */
  private final List<List<int[]>> ways;

  /** Each row's residual, as the covariance inflates it. */
  private final double[] residuals;

  private final double factor;
  private boolean doubtful;

  StandardErrors(Refit fit) {
    this.fit = fit;
    data = fit.design.data;
    vcov = data.vcov();
    ways = ways(fit);
    int[] counted = vcov.equals("CR1") ? withoutSingletons(fit.rows) : fit.rows;
    double n = counted.length;
    double g = data.clusters().stream().mapToInt(way -> split(counted, way).size()).min().orElse(0);
    df =
        vcov.startsWith("CR")
            ? g - 1
            : fit.hasUnitDispersion() ? Double.POSITIVE_INFINITY : fit.df();
    factor =
        switch (vcov) {
          case "HC1" -> n / fit.df();
          case "CR1" -> g / (g - 1) * (n - 1) / (n - parameters(counted));
          case "CR3" -> (g - 1) / g;
          default -> 1;
        };
    residuals = new double[data.rows()];
    if (!vcov.equals("classical") && !vcov.equals("CR3")) {
      Arrays.stream(fit.rows).forEach(i -> residuals[i] = inflated(i));
    }
  }

  static List<List<int[]>> ways(Refit fit) {
    Case data = fit.design.data;
    List<double[]> codes =
        new ArrayList<>(data.clusters().stream().map(data.table()::get).toList());
    if (codes.size() == 2) {
      codes.add(
          IntStream.range(0, data.rows())
              .mapToDouble(i -> codes.get(0)[i] * 1e6 + codes.get(1)[i])
              .toArray());
    }
    return codes.isEmpty()
        ? List.of(Arrays.stream(fit.rows).mapToObj(i -> new int[] {i}).toList())
        : codes.stream().map(way -> Design.split(fit.rows, way)).toList();
  }

  private List<int[]> split(int[] rows, String column) {
    return Design.split(rows, data.table().get(column));
  }

  private int[] withoutSingletons(int[] rows) {
    Set<Integer> alone =
        data.effects().stream()
            .flatMap(effect -> split(rows, effect).stream())
            .filter(level -> level.length == 1)
            .map(level -> level[0])
            .collect(Collectors.toSet());
    return alone.isEmpty()
        ? rows
        : withoutSingletons(Arrays.stream(rows).filter(i -> !alone.contains(i)).toArray());
  }

  /** Returns K as fixest counts it. Each singleton has taken one parameter along. */
  private int parameters(int[] rows) {
    int nested = 0, nestedLevels = 0, otherLevels = 0;
    for (String effect : data.effects()) {
      List<int[]> levels = split(rows, effect);
      if (data.clusters().stream()
          .anyMatch(way -> levels.stream().allMatch(level -> split(level, way).size() == 1))) {
        nested++;
        nestedLevels += levels.size() - 1;
      } else {
        otherLevels += levels.size() - 1;
      }
    }
    return nested > 1
        ? fit.terms().length + 1 + otherLevels
        : fit.rank() - (fit.rows.length - rows.length) - nestedLevels;
  }

  private double inflated(int i) {
    if (!vcov.equals("HC2") && !vcov.equals("HC3")) {
      return fit.residual(i);
    }
    double free = fit.free(i), residual = fit.residual(i);
    if (free < 1e-9 && fit.scoring == null) {
      // Only a refit tells leverage one from nearly one.
      Refit rest = fit.withSameColumns(i);
      doubtful |= !rest.isSound();
      if (rest.rank() < fit.rank()) {
        return 0;
      }
      free = 1 / (1 + rest.hat(i));
      residual = free * rest.residual(i);
    }
    doubtful |= free < 1e-6 && fit.scoring != null && (free > 1e-20 || !isIndispensable(i));
    return free < 1e-20 && fit.scoring != null
        ? 0
        : residual / (vcov.equals("HC2") ? Math.sqrt(free) : free);
  }

  /** Tells leverage one from a row whose rivals only have working weights of next to nothing. */
  private boolean isIndispensable(int row) {
    int[] others = Arrays.stream(fit.rows).filter(i -> i != row).toArray();
    return new Aliasing(fit.design, others).keeping(fit.step::keeps).kept.length < fit.rank();
  }

  Range of(int term) {
    double classical = fit.scale() * fit.unitError(term), tolerance = fit.tolerance();
    if (vcov.equals("classical")) {
      return Range.around(classical, tolerance * classical);
    }
    if (!(df > 0) || !Double.isFinite(factor)) {
      return Range.UNDEFINED;
    }
    double[] squares = new double[3];
    double slack = tolerance * classical;
    if (vcov.equals("CR3")) {
      List<Range> estimates =
          ways.get(0).stream()
              .map(cluster -> fit.without(cluster).estimateBeside(fit, term))
              .toList();
      if (!estimates.stream().allMatch(Range::isKnown)) {
        return estimates.stream().anyMatch(Range::isUndefined) ? Range.UNDEFINED : Range.UNKNOWN;
      }
      squares[0] = spread(withoutEach(term));
      slack += estimates.stream().mapToDouble(one -> one.high() - one.low()).max().orElseThrow();
    } else {
      Arrays.setAll(
          squares, way -> way < ways.size() ? crossedScores(ways.get(way), term, term) : 0);
    }
    double gross = factor * (squares[0] + squares[1] + squares[2]);
    double variance = gross - 2 * factor * squares[2];
    double margin = 2 * Math.sqrt(gross) * (slack + tolerance * Math.sqrt(gross)) + slack * slack;
    if (doubtful || variance <= margin) {
      // A variance that is negative, or zero but for rounding, supports no test.
      return !doubtful && (variance < -margin || gross < 1e-40 * classical * classical)
          ? Range.UNDEFINED
          : Range.UNKNOWN;
    }
    return new Range(Math.sqrt(variance - margin), Math.sqrt(variance + margin));
  }

  /** Returns two terms' covariance, which is known as well as the product of their errors. */
  Range between(int first, int second) {
    Range a = of(first), b = of(second);
    if (!a.isKnown() || !b.isKnown()) {
      return a.isUndefined() || b.isUndefined() ? Range.UNDEFINED : Range.UNKNOWN;
    }
    double sum = 0;
    if (vcov.equals("classical")) {
      for (int i : fit.rows) {
        sum += fit.scale() * fit.direction(first, i) * fit.scale() * fit.direction(second, i);
      }
    } else if (vcov.equals("CR3")) {
      double[] one = centred(withoutEach(first)), other = centred(withoutEach(second));
      sum = IntStream.range(0, one.length).mapToDouble(g -> one[g] * other[g]).sum();
    } else {
      for (int way = 0; way < ways.size(); way++) {
        sum += (way == 2 ? -1 : 1) * crossedScores(ways.get(way), first, second);
      }
    }
    return Range.around(factor * sum, a.high() * b.high() - a.low() * b.low());
  }

  private double[] withoutEach(int term) {
    return ways.get(0).stream().mapToDouble(g -> fit.without(g).coefficient(term)).toArray();
  }

  private double crossedScores(List<int[]> clusters, int first, int second) {
    double products = 0;
    for (int[] cluster : clusters) {
      double one = 0, other = 0;
      for (int i : cluster) {
        one += fit.direction(first, i) * residuals[i];
        other += fit.direction(second, i) * residuals[i];
      }
      products += one * other;
    }
    return products;
  }

  /** Returns the sum of the squared distances from the mean. */
  static double spread(double[] values) {
    return Arrays.stream(centred(values)).map(value -> value * value).sum();
  }

  private static double[] centred(double[] values) {
    double mean = Arrays.stream(values).average().orElse(0);
    return Arrays.stream(values).map(value -> value - mean).toArray();
  }
}
