package org.hatstand.cli.formula;

import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;

/**
 * Exact quantiles of values that need not fit in memory. Each pass counts the values by their next
 * few bits, which settles those bits of every wanted order statistic.
 */
final class Quantiles {
  /** Up to this many ranks take four passes and 8 MB of counts; more take eight passes. */
  private static final int FEW_RANKS = 16;

  private Quantiles() {}

  /** Returns R's default quantiles (type 7) that cut {@code count} values into equal parts. */
  static double[] cuts(Supplier<DoubleStream> values, long count, int parts) {
    double[] places = new double[parts - 1];
    long[] ranks = new long[2 * places.length];
    for (int k = 0; k < places.length; k++) {
      places[k] = 1 + (count - 1) * ((k + 1) * (1.0 / parts));
      ranks[2 * k] = (long) Math.floor(places[k]) - 1;
      ranks[2 * k + 1] = (long) Math.ceil(places[k]) - 1;
    }
    double[] ordered = select(values, ranks);
    double[] cuts = new double[places.length];
    for (int k = 0; k < cuts.length; k++) {
      double below = ordered[2 * k];
      double above = ordered[2 * k + 1];
      double share = places[k] - Math.floor(places[k]);
      cuts[k] = below == above ? below : (1 - share) * below + share * above;
    }
    return cuts;
  }

  private static double[] select(Supplier<DoubleStream> values, long[] ranks) {
    int bits = ranks.length <= FEW_RANKS ? 16 : 8;
    long[] left = ranks.clone();
    long[] found = new long[ranks.length];
    for (int done = 0; done < Long.SIZE && ranks.length > 0; done += bits) {
      long settled = ~(-1L >>> done);
      int shift = Long.SIZE - done - bits;
      long[] prefixes = Arrays.stream(found).distinct().sorted().toArray();
      long[][] counts = new long[prefixes.length][1 << bits];
      values
          .get()
          .forEach(
              value -> {
                long key = key(value);
                int prefix = Arrays.binarySearch(prefixes, key & settled);
                if (prefix >= 0) {
                  counts[prefix][(int) ((key & ~settled) >>> shift)]++;
                }
              });
      for (int k = 0; k < found.length; k++) {
        long[] own = counts[Arrays.binarySearch(prefixes, found[k])];
        int digit = 0;
        for (; left[k] >= own[digit]; digit++) {
          left[k] -= own[digit];
        }
        found[k] |= (long) digit << shift;
      }
    }
    return Arrays.stream(found)
        .mapToDouble(key -> Double.longBitsToDouble(key < 0 ? key ^ Long.MIN_VALUE : ~key))
        .toArray();
  }

  /** Returns bits that, taken as unsigned, are in the order of the numbers. */
  private static long key(double value) {
    long bits = Double.doubleToRawLongBits(value);
    return bits < 0 ? ~bits : bits ^ Long.MIN_VALUE;
  }
}
