package org.hatstand.internal.document;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** A linear axis. */
public record Axis(String label, double low, double high) {
  /** Covers the finite values with a margin, and leaves room beyond them for infinite ones. */
  public static Axis covering(String label, double[] values, double... also) {
    double[] all = DoubleStream.concat(Arrays.stream(values), Arrays.stream(also)).toArray();
    double low = Arrays.stream(all).filter(Double::isFinite).min().orElse(0);
    double high = Arrays.stream(all).filter(Double::isFinite).max().orElse(1);
    double size = Math.max(Math.abs(low), Math.abs(high));
    double span = high - low > 1e-12 * size ? high - low : size > 0 ? size : 1;
    double below =
        Arrays.stream(all).anyMatch(value -> value == Double.NEGATIVE_INFINITY) ? 0.3 : 0.09;
    double above =
        Arrays.stream(all).anyMatch(value -> value == Double.POSITIVE_INFINITY) ? 0.3 : 0.09;
    return new Axis(label, low - below * span, high + above * span);
  }

  /** An axis without a label only sets things apart. */
  boolean hasScale() {
    return !label.isEmpty();
  }

  public double clamp(double value) {
    return Math.max(low, Math.min(high, value));
  }

  public boolean contains(double value) {
    return value >= low && value <= high;
  }

  /** Returns 0 at the low end and 1 at the high end. */
  double share(double value) {
    return (value - low) / (high - low);
  }

  double value(double share) {
    return low + share * (high - low);
  }

  /** Writes a tick in the one notation that suits the whole axis. */
  String text(BigDecimal tick) {
    BigDecimal plain = tick.stripTrailingZeros();
    double size = Math.max(-low, high);
    int exponent = plain.precision() - plain.scale() - 1;
    return (size > 1e-3 && size < 5e6) || plain.signum() == 0
        ? plain.toPlainString()
        : plain.movePointLeft(exponent).stripTrailingZeros().toPlainString() + "e" + exponent;
  }

  /** Returns round values inside the axis, at most {@code most} steps apart. */
  List<BigDecimal> ticks(int most) {
    double rough = (high - low) / most;
    if (!hasScale() || !(rough > 0 && rough < Double.MAX_VALUE)) {
      return List.of();
    }
    int power = (int) Math.floor(Math.log10(rough));
    double lead = rough / Math.pow(10, power);
    BigDecimal step =
        BigDecimal.valueOf(lead <= 1 ? 1 : lead <= 2 ? 2 : lead <= 5 ? 5 : 10)
            .scaleByPowerOfTen(power);
    BigDecimal first = new BigDecimal(low).divide(step, 0, RoundingMode.CEILING).multiply(step);
    return Stream.iterate(first, tick -> tick.doubleValue() <= high, step::add)
        .limit(most + 1L)
        .toList();
  }
}
