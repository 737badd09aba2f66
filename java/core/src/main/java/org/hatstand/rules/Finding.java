package org.hatstand.rules;

import java.util.Collections;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import org.hatstand.measures.Measure;

/** What a verdict can say of a row. A row with no finding is usual. */
public enum Finding {
  /** The row's y is far from what the other rows predict. */
  OUTLIER(1),
  /** The row's x is far from the other rows'. */
  HIGH_LEVERAGE(2),
  /** Deleting the row changes the result. */
  INFLUENTIAL(4);

  private final int bit;

  Finding(int bit) {
    this.bit = bit;
  }

  /** Returns the name used in tables, such as {@code high_leverage}. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /**
   * Tells whether this finding is among those packed in a number.
   *
   * @hidden
   */
  public boolean isIn(int findings) {
    return (findings & bit) != 0;
  }

  /**
   * Returns this finding alone, packed in a number.
   *
   * @hidden
   */
  public int packed() {
    return bit;
  }

  /**
   * Unpacks findings.
   *
   * @hidden
   */
  public static Set<Finding> unpack(int findings) {
    Set<Finding> set = EnumSet.allOf(Finding.class);
    set.removeIf(finding -> !finding.isIn(findings));
    return Collections.unmodifiableSet(set);
  }

  static Finding of(Measure measure) {
    return switch (measure.question()) {
      case OUTLIER -> OUTLIER;
      case LEVERAGE -> HIGH_LEVERAGE;
      default -> INFLUENTIAL;
    };
  }
}
