package org.hatstand.internal.solver;

import java.io.Serializable;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.rows.RowBlock;

/**
 * The cross products of √w·[X | y] without any rounding. A double is an integer times a power of
 * two, so products are added as integers, into one counter per power of two.
 */
record ExactGram(List<String> names) implements Pass<ExactGram.Products> {
  /** Makes the exponent of every product of three doubles a valid index. */
  private static final int BIAS = 3 * 1130;

  /** Binary exponents are tallied in this many bins, to find a column's typical size. */
  private static final int SIZE_BINS = 800;

  /** The lower triangle of the cross products, and a histogram of each column's exponents. */
  static final class Products implements Serializable {
    final Wide[][] gram;
    private final long[][] sizes;

    Products(int width) {
      gram = new Wide[width][];
      Arrays.setAll(gram, j -> new Wide[j + 1]);
      sizes = new long[width][SIZE_BINS];
    }

    /** Returns log₂ of the lower median of a column's non-zero |√w·x|, to within four. */
    int typicalMagnitude(int column) {
      long left = (Arrays.stream(sizes[column]).sum() + 1) / 2;
      for (int bin = 0; bin < SIZE_BINS && left > 0; bin++) {
        left -= sizes[column][bin];
        if (left <= 0) {
          return 4 * (bin - SIZE_BINS / 2) + 2;
        }
      }
      return 0;
    }
  }

  /** A column's non-zero values as integers and exponents. */
  private static final class Split {
    final long[] mantissas;
    final int[] exponents;
    final int[] nonZero;
    int count;
    int lowest;
    int highest;

    Split(int size) {
      mantissas = new long[size];
      exponents = new int[size];
      nonZero = new int[size];
    }

    void set(int row, double value, int scale) {
      if (value == 0) {
        return;
      }
      long bits = Double.doubleToRawLongBits(value);
      int field = (int) (bits >>> 52) & 0x7ff;
      long mantissa = (bits & ((1L << 52) - 1)) | (field == 0 ? 0 : 1L << 52);
      int exponent = Math.max(field, 1) - 1075 + scale;
      mantissas[row] = bits < 0 ? -mantissa : mantissa;
      exponents[row] = exponent;
      lowest = count == 0 ? exponent : Math.min(lowest, exponent);
      highest = count == 0 ? exponent : Math.max(highest, exponent);
      nonZero[count++] = row;
    }
  }

  @Override
  public Function<RowBlock, Products> worker() {
    long[] counters = new long[2 * BIAS + 256];
    return block -> fold(block, counters);
  }

  private Products fold(RowBlock block, long[] counters) {
    int width = names.size() + 1;
    int size = block.size();
    double[] weights = new double[size];
    Arrays.setAll(weights, i -> RowCheck.weight(block, i, names));
    Products sums = new Products(width);
    Split[] columns = new Split[width];
    for (int j = 0; j < width; j++) {
      Parallel.checkInterrupt();
      columns[j] = new Split(size);
      for (int i = 0; i < size; i++) {
        double value = j < width - 1 ? block.get(j, i) : RowCheck.response(block, i);
        if (weights[i] > 0 && value != 0) {
          columns[j].set(i, value, 0);
          int magnitude = Math.getExponent(value) + Math.getExponent(weights[i]) / 2;
          sums.sizes[j][(magnitude >> 2) + SIZE_BINS / 2]++;
        }
      }
      Split[] weighted = weigh(columns[j], weights);
      for (int k = 0; k <= j; k++) {
        sums.gram[j][k] =
            dot(weighted[0], columns[k], counters).plus(dot(weighted[1], columns[k], counters));
      }
    }
    return sums;
  }

  /** Returns w·x exactly, as its rounded value and that rounding's error. */
  private static Split[] weigh(Split column, double[] weights) {
    Split high = new Split(weights.length);
    Split low = new Split(weights.length);
    for (int n = 0; n < column.count; n++) {
      int i = column.nonZero[n];
      double value = (double) column.mantissas[i];
      if (weights[i] == 1) {
        high.set(i, value, column.exponents[i]);
      } else {
        int scale = Math.getExponent(weights[i]);
        double weight = Math.scalb(weights[i], -scale);
        double product = weight * value;
        high.set(i, product, column.exponents[i] + scale);
        low.set(i, TwoDoubles.productError(weight, value, product), column.exponents[i] + scale);
      }
    }
    return new Split[] {high, low};
  }

  /** A counter takes pieces below 2⁴³, so it cannot overflow on a chunk of under 2¹⁹ rows. */
  private static Wide dot(Split a, Split b, long[] counters) {
    Split sparser = a.count <= b.count ? a : b;
    if (sparser.count == 0) {
      return Wide.ZERO;
    }
    for (int n = 0; n < sparser.count; n++) {
      int i = sparser.nonZero[n];
      long low = a.mantissas[i] * b.mantissas[i];
      int at = a.exponents[i] + b.exponents[i] + BIAS;
      counters[at] += low & 0xffffffffL;
      counters[at + 32] += low >>> 32;
      counters[at + 64] += Math.multiplyHigh(a.mantissas[i], b.mantissas[i]);
    }
    return drain(counters, a.lowest + b.lowest + BIAS, a.highest + b.highest + BIAS + 64);
  }

  /** Carries the counters into one two's-complement integer, and clears them. */
  private static Wide drain(long[] counters, int from, int to) {
    byte[] bytes = new byte[(to - from + 72) / 8 + 1];
    long carry = 0;
    for (int bit = 0; bit < 8 * bytes.length; bit++) {
      carry += counters[from + bit];
      counters[from + bit] = 0;
      bytes[bytes.length - 1 - bit / 8] |= (byte) ((carry & 1) << (bit % 8));
      carry >>= 1;
    }
    BigInteger sum = new BigInteger(bytes);
    int zeros = Math.max(0, sum.getLowestSetBit());
    return new Wide(sum.shiftRight(zeros), from - BIAS + zeros);
  }

  @Override
  public Products merge(Products earlier, Products later) {
    for (int j = 0; j < earlier.gram.length; j++) {
      for (int k = 0; k <= j; k++) {
        earlier.gram[j][k] = earlier.gram[j][k].plus(later.gram[j][k]);
      }
      for (int bin = 0; bin < SIZE_BINS; bin++) {
        earlier.sizes[j][bin] += later.sizes[j][bin];
      }
    }
    return earlier;
  }
}
