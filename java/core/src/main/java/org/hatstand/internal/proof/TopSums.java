package org.hatstand.internal.proof;

import java.util.Arrays;

/** Sums of the largest positive values. One thread reuses one instance. */
final class TopSums {
  private static final int SAMPLE = 256;

  /** A bucket is a 64th of a power of two. */
  private static final int SHIFT = 46, BUCKETS = 1024;

  private final double[] passed;
  private final double[] sample = new double[SAMPLE], sums = new double[BUCKETS];
  private final int[] counts = new int[BUCKETS];

  TopSums(int capacity) {
    passed = new double[capacity + 1];
  }

  /** Returns the exact sums of the 0 to {@code most} largest. It sorts the values. */
  static double[] running(double[] values, int most) {
    Arrays.sort(values);
    double[] sums = new double[most + 1];
    for (int k = 1; k <= most; k++) {
      sums[k] = sums[k - 1] + (k <= values.length ? Math.max(0, values[values.length - k]) : 0);
    }
    return sums;
  }

  /**
   * For each of some rising sizes, sets an upper bound on the sum of that many values. It sorts
   * nothing: those above a threshold go into narrow buckets, and the rest count as the threshold.
   */
  void bound(double[] values, int n, int[] sizes, double[] out) {
    int most = sizes[sizes.length - 1];
    if (n <= SAMPLE) {
      double[] exact = running(Arrays.copyOf(values, n), most);
      Arrays.setAll(out, g -> exact[sizes[g]]);
      return;
    }
    double threshold = threshold(values, n, most);
    int count = 0;
    for (int i = 0; i < n; i++) {
      passed[count] = values[i];
      // A branch here would often be mispredicted.
      count += (int) (Double.doubleToRawLongBits(threshold - values[i]) >>> 63);
    }
    long highest = 0;
    for (int i = 0; i < count; i++) {
      highest = Math.max(highest, key(passed[i]));
    }
    long lowest = Math.max(key(threshold), highest - BUCKETS + 1);
    int top = (int) Math.max(0, highest - lowest);
    Arrays.fill(sums, 0, top + 1, 0);
    Arrays.fill(counts, 0, top + 1, 0);
    for (int i = 0; i < count; i++) {
      int bucket = (int) Math.max(0, key(passed[i]) - lowest);
      sums[bucket] += passed[i];
      counts[bucket]++;
    }
    double sum = 0;
    for (int g = 0, taken = 0, bucket = top; g < sizes.length; g++) {
      for (; bucket >= 0 && taken + counts[bucket] <= sizes[g]; bucket--) {
        sum += sums[bucket];
        taken += counts[bucket];
      }
      int rest = sizes[g] - taken;
      double ceiling = Double.longBitsToDouble((lowest + bucket + 1) << SHIFT);
      out[g] = sum + (bucket < 0 ? rest * threshold : Math.min(sums[bucket], rest * ceiling));
    }
  }

  private static long key(double value) {
    return (Double.doubleToRawLongBits(value) & Long.MAX_VALUE) >>> SHIFT;
  }

  /**
   * Returns a value that almost surely has enough above it. Any other would only loosen the bound.
   */
  private double threshold(double[] values, int n, int wanted) {
    double expected = (double) wanted * SAMPLE / n;
    int rank = (int) Math.min(SAMPLE, expected + 3 * Math.sqrt(expected) + 5);
    Arrays.fill(sample, 0, rank, 0);
    for (int s = 0; s < SAMPLE; s++) {
      double value = values[(int) ((long) s * n / SAMPLE)];
      int at = rank - 1;
      if (value > sample[at]) {
        for (; at > 0 && value > sample[at - 1]; at--) {
          sample[at] = sample[at - 1];
        }
        sample[at] = value;
      }
    }
    return sample[rank - 1];
  }
}
