package org.hatstand.internal.covariance;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.rows.Grouping;

/** Counts n, K and G under a convention, for a fit and for the fit without some rows. */
final class Counter implements Serializable {
  private static final long serialVersionUID = 1;

  final Sizes full;
  private final Convention convention;
  private final Counts counts;
  private final int slopes;
  private final double observations;
  private final List<Grouping> ways, factors;
  private final BitSet used;

  /** The rows without which more may change than that there is one row fewer. */
  private final BitSet special = new BitSet();

  /** Takes the rows in the fit, if there are clusters, effects or frequencies. */
  Counter(
      Convention convention,
      Estimate fit,
      List<Grouping> ways,
      BitSet used,
      Frequencies frequencies) {
    this.convention = convention;
    this.ways = ways;
    this.used = used;
    counts = fit.counts();
    observations =
        frequencies.counted()
            ? used.stream().mapToDouble(frequencies::of).sum()
            : (double) counts.used();
    slopes = fit.terms().rank();
    factors = fit.model().absorbed();
    full = count(new long[0], 0, slopes, special);
  }

  /** Returns the largest absorbed factor whose levels each lie in one cluster of a way. */
  Optional<Grouping> nestedIn(int way) {
    return factors.stream()
        .filter(factor -> isNested(factor, ways.get(way), used, new BitSet()))
        .findFirst();
  }

  boolean isSpecial(long row) {
    return !special.isEmpty() && special.get((int) row);
  }

  /** Takes the number of parameters that go with the rows, and whether one of them is a slope. */
  Sizes without(long[] rows, int parametersLost, boolean takesSlope) {
    if (rows.length == 1 && parametersLost == 0 && !isSpecial(rows[0])) {
      return new Sizes(full.rows() - 1, full.parameters(), full.clusters());
    }
    return count(rows, parametersLost, slopes - (takesSlope ? 1 : 0), new BitSet());
  }

  private Sizes count(long[] skipped, int lost, int slopesLeft, BitSet fragile) {
    BitSet rows = (BitSet) used.clone();
    for (int k = 0; k < skipped.length && !used.isEmpty(); k++) {
      rows.clear((int) skipped[k]);
    }
    long singletons = convention.dropsSingletons() ? Grouping.dropSingletons(factors, rows) : 0;
    if (convention.dropsSingletons() && skipped.length == 0) {
      factors.forEach(factor -> factor.markSmall(rows, 2, fragile));
    }
    int[] clusters = ways.stream().mapToInt(way -> way.markSmall(rows, 1, fragile)).toArray();
    long all = counts.parameters() - lost - singletons;
    long parameters =
        switch (convention.counted()) {
          case ALL -> all;
          case SLOPES -> slopesLeft;
          case LEVELS -> slopesLeft + byLevels(List.of(), rows);
          case LEVELS_NOT_NESTED ->
              slopesLeft + byLevels(nested(factors, ways, rows, fragile), rows);
          case LEVELS_NOT_NAMED -> slopesLeft + byLevels(named(factors, ways), rows);
          case NOT_NESTED -> notNested(all, slopesLeft, rows, fragile);
        };
    double left = observations - skipped.length - (double) singletons;
    return new Sizes(left, parameters + convention.extra(), clusters);
  }

  /**
   * One nested factor takes its levels from K. With more, the others are counted as fixest does.
   */
  private long notNested(long parameters, int slopesLeft, BitSet rows, BitSet fragile) {
    List<Grouping> nested = nested(factors, ways, rows, fragile);
    return nested.size() > 1
        ? slopesLeft + byLevels(nested, rows)
        : parameters - nested.stream().mapToLong(factor -> levels(factor, rows) - 1).sum();
  }

  private long byLevels(List<Grouping> leftOut, BitSet rows) {
    long count = Math.min(1, factors.size());
    for (Grouping factor : factors) {
      count += leftOut.contains(factor) ? 0 : levels(factor, rows) - 1;
    }
    return count;
  }

  private static int levels(Grouping factor, BitSet rows) {
    return factor.markSmall(rows, 0, new BitSet());
  }

  /** Returns the factors that are, or that cross, a variable that makes the clusters. */
  static List<Grouping> named(List<Grouping> factors, List<Grouping> ways) {
    List<String> names = ways.stream().limit(2).map(Grouping::name).toList();
    return factors.stream()
        .filter(
            factor ->
                names.contains(factor.name())
                    || Stream.of(factor.name().split("\\^")).anyMatch(names::contains))
        .toList();
  }

  static List<Grouping> nested(
      List<Grouping> factors, List<Grouping> ways, BitSet rows, BitSet fragile) {
    return factors.stream()
        .filter(
            factor -> ways.stream().limit(2).anyMatch(way -> isNested(factor, way, rows, fragile)))
        .toList();
  }

  /** Where only one level spans clusters, deleting one of its rows may end that. */
  private static boolean isNested(Grouping factor, Grouping way, BitSet rows, BitSet fragile) {
    int[] levels = factor.codes(), clusters = way.codes();
    if (Arrays.equals(levels, clusters)) {
      return true;
    }
    int[] home = new int[factor.levels()];
    int spanning = -1;
    for (int row = rows.nextSetBit(0); row >= 0; row = rows.nextSetBit(row + 1)) {
      int level = levels[row];
      home[level] = home[level] == 0 ? clusters[row] + 1 : home[level];
      if (home[level] != clusters[row] + 1) {
        if (spanning >= 0 && spanning != level) {
          return false;
        }
        spanning = level;
      }
    }
    int only = spanning;
    if (only >= 0) {
      rows.stream().filter(row -> levels[row] == only).forEach(fragile::set);
    }
    return only < 0;
  }
}
