package org.hatstand.internal.solver;

import java.io.Serializable;
import java.math.BigInteger;

/**
 * A binary floating-point number of any width and range: mantissa × 2^exponent. Sums and products
 * are exact. BigDecimal would do, but it rounds by long division and converts to double through
 * text, and both lie on the inner loops here.
 */
record Wide(BigInteger mantissa, int exponent) implements Serializable {
  static final Wide ZERO = new Wide(BigInteger.ZERO, 0);
  static final Wide ONE = new Wide(BigInteger.ONE, 0);

  static Wide of(double value) {
    if (value == 0) {
      return ZERO;
    }
    int exponent = Math.getExponent(value) - 52;
    long mantissa = (long) Math.scalb(value, -exponent);
    int zeros = Long.numberOfTrailingZeros(mantissa);
    return new Wide(BigInteger.valueOf(mantissa >> zeros), exponent + zeros);
  }

  int signum() {
    return mantissa.signum();
  }

  /** Returns log₂ of the absolute value, to within one. */
  int magnitude() {
    return mantissa.bitLength() + exponent;
  }

  Wide negate() {
    return new Wide(mantissa.negate(), exponent);
  }

  Wide plus(Wide other) {
    if (other.signum() == 0) {
      return this;
    }
    if (signum() == 0) {
      return other;
    }
    if (exponent < other.exponent) {
      return other.plus(this);
    }
    BigInteger aligned = mantissa.shiftLeft(exponent - other.exponent);
    return new Wide(aligned.add(other.mantissa), other.exponent);
  }

  Wide minus(Wide other) {
    return plus(other.negate());
  }

  Wide times(Wide other) {
    return new Wide(mantissa.multiply(other.mantissa), exponent + other.exponent);
  }

  Wide squared() {
    return times(this);
  }

  Wide over(Wide divisor, int bits) {
    int shift = Math.max(0, bits + divisor.mantissa.bitLength() - mantissa.bitLength());
    BigInteger quotient = mantissa.shiftLeft(shift).divide(divisor.mantissa);
    return new Wide(quotient, exponent - shift - divisor.exponent).round(bits);
  }

  Wide round(int bits) {
    int excess = mantissa.bitLength() - bits;
    return excess <= 0 ? this : new Wide(mantissa.shiftRight(excess), exponent + excess);
  }

  boolean isBelow(Wide other) {
    return minus(other).signum() < 0;
  }

  /** Returns the square root to double precision, with this type's range; 0 if negative. */
  Wide root() {
    if (signum() <= 0) {
      return ZERO;
    }
    int half = magnitude() >> 1;
    Wide root = of(Math.sqrt(new Wide(mantissa, exponent - 2 * half).toDouble()));
    return new Wide(root.mantissa, root.exponent + half);
  }

  double toDouble() {
    Wide narrow = round(120);
    return Math.scalb(narrow.mantissa.doubleValue(), narrow.exponent);
  }

  /** Returns this divided by another as a double; NaN if the divisor is zero. */
  double ratio(Wide divisor) {
    return divisor.signum() == 0 ? Double.NaN : round(128).over(divisor.round(128), 64).toDouble();
  }

  /** A sum of terms that are each right to {@code bits} bits. */
  static final class Sum {
    /** Room for the growth of rounding errors in an ill-conditioned factor. */
    private static final int NOISE_BITS = 64;

    private final int bits;
    private Wide total = ZERO;
    private int largest = Integer.MIN_VALUE / 2;

    Sum(int bits) {
      this.bits = bits;
    }

    Sum add(Wide term) {
      if (term.signum() != 0) {
        largest = Math.max(largest, term.magnitude());
        total = total.plus(term);
      }
      return this;
    }

    Sum addProduct(Wide a, Wide b) {
      return a.signum() == 0 || b.signum() == 0 ? this : add(a.times(b));
    }

    /** Returns the rounded sum; zero if nothing but the terms' rounding errors is left. */
    Wide value() {
      return total.magnitude() < largest - bits + NOISE_BITS ? ZERO : total.round(bits);
    }
  }
}
