package org.hatstand.rules;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;

/** A cut-off for one measure, worked out for one fit. Immutable. */
public final class Rule implements Serializable {
  private static final long serialVersionUID = 1;

  /** Which side of the threshold is flagged. */
  enum Side {
    ABOVE(">"),
    AT_LEAST(">="),
    BELOW("<");

    private final String sign;

    Side(String sign) {
      this.sign = sign;
    }
  }

  private final Column column;
  private final String name;
  private final Side side;
  private final double threshold;
  private final String source;
  private final boolean decisive;
  private final boolean aroundOne;

  Rule(
      Column column,
      List<String> terms,
      Side side,
      double threshold,
      String source,
      boolean decisive) {
    this.column = column;
    this.name = column.name(terms);
    this.side = side;
    this.threshold = threshold;
    this.source = source;
    this.decisive = decisive;
    this.aroundOne = column.measure().isAroundOne();
  }

  /** Returns the measure. */
  public Measure measure() {
    return column.measure();
  }

  /** Returns the heading of the column that is judged, such as {@code dfbetas[x]}. */
  public String columnName() {
    return name;
  }

  /** Returns the cut-off for the absolute value, or for the distance from one of a ratio. */
  public double threshold() {
    return threshold;
  }

  /** Returns the cut-off's formula and where it comes from. */
  public String source() {
    return source;
  }

  /** Returns what breaking the rule means; empty for a rule that only invites a look. */
  public Optional<Finding> finding() {
    return decisive ? Optional.of(Finding.of(measure())) : Optional.empty();
  }

  /** Tells whether a value of the measure is flagged. NaN never is. */
  public boolean flags(double value) {
    double size = Math.abs(aroundOne ? value - 1 : value);
    return side == Side.ABOVE
        ? size > threshold
        : side == Side.BELOW ? size < threshold : size >= threshold;
  }

  /** Returns the comparison, such as {@code |covratio - 1| > 0.316}. */
  @Override
  public String toString() {
    String size = aroundOne ? "|" + name + " - 1|" : measure().isSigned() ? "|" + name + "|" : name;
    return size + " " + side.sign + " " + Words.significant(threshold, 3);
  }

  /**
   * Returns the column that is judged.
   *
   * @hidden
   */
  public Column column() {
    return column;
  }
}
