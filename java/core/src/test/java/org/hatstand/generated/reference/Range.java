package org.hatstand.generated.reference;

import java.util.List;

/** The values that a figure may rightly have, given the rounding of doubles. */
public record Range(double low, double high) {
  /** The figure must be NaN. */
  public static final Range UNDEFINED = new Range(Double.NaN, Double.NaN);

  /** The reference cannot tell, not even whether the figure is defined. */
  public static final Range UNKNOWN = new Range(Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);

  public static Range around(double value, double slack) {
    return Double.isNaN(value)
        ? UNDEFINED
        : Double.isFinite(slack) ? new Range(value - slack, value + slack) : UNKNOWN;
  }

  public static Range exactly(double value) {
    return around(value, 0);
  }

  /** Returns the range of the least of some figures. Undefined ones do not count. */
  public static Range least(List<Range> figures) {
    return figures.stream()
        .filter(figure -> !figure.isUndefined())
        .reduce((a, b) -> new Range(Math.min(a.low, b.low), Math.min(a.high, b.high)))
        .orElse(UNDEFINED);
  }

  public static Range greatest(List<Range> figures) {
    return least(figures.stream().map(Range::negated).toList()).negated();
  }

  public Range negated() {
    return isUndefined() ? this : new Range(-high, -low);
  }

  public Range minus(Range other) {
    return isUndefined() || other.isUndefined()
        ? UNDEFINED
        : new Range(low - other.high, high - other.low);
  }

  public boolean isUndefined() {
    return Double.isNaN(low);
  }

  public boolean isUnknown() {
    return equals(UNKNOWN);
  }

  public boolean isKnown() {
    return !isUndefined() && !isUnknown();
  }

  public boolean admits(double value) {
    return isUnknown() || (isUndefined() ? Double.isNaN(value) : value >= low && value <= high);
  }

  /** Tells whether this and another figure surely lie on opposite sides of a level. */
  public boolean isAcross(double level, Range other) {
    return (high < level && other.low > level) || (low > level && other.high < level);
  }

  /** Tells whether they could. */
  public boolean mayBeAcross(double level, Range other) {
    return (low <= level && other.high >= level) || (high >= level && other.low <= level);
  }

  @Override
  public String toString() {
    return isUndefined() ? "NaN" : low == high ? Double.toString(low) : low + " to " + high;
  }
}
