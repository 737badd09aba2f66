package org.hatstand.internal.robustness;

import java.math.BigDecimal;
import java.math.RoundingMode;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;

/** Rounds all of a term's estimates to the decimals that show some digits of its standard error. */
record Rounding(Coefficient full, int digits, double alpha) {
  String estimate(double value) {
    double size = Math.abs(full.estimate());
    double scale = full.stdError() > 0 ? Math.max(full.stdError(), 1e-4 * size) : size;
    int decimals = digits - 1 - (scale > 0 ? (int) Math.floor(Math.log10(scale)) : 0);
    return decimals > digits + 4 || !(Math.abs(value) < 1e7)
        ? Words.significant(value, digits)
        // A small negative number keeps its sign, which may be the finding.
        : (value < 0 ? "-" : "") + fixed(Math.abs(value), Math.max(0, decimals));
  }

  /** Gives three decimals, or as many more as show the p value's side of α. */
  String pValue(double p) {
    double least = Math.min(0.001, alpha);
    if (p < least) {
      return "<" + BigDecimal.valueOf(least).stripTrailingZeros().toPlainString();
    }
    int decimals = 3;
    while (decimals < 12
        && p != alpha
        && Math.signum(Double.parseDouble(fixed(p, decimals)) - alpha) != Math.signum(p - alpha)) {
      decimals++;
    }
    return fixed(p, decimals);
  }

  String pValues(double low, double high) {
    return high < Math.min(0.001, alpha) ? pValue(high) : pValue(low) + " to " + pValue(high);
  }

  /** Returns "p = 0.030" or "p &lt; 0.001". */
  String pIs(double p) {
    String text = pValue(p);
    return text.startsWith("<") ? "p < " + text.substring(1) : "p = " + text;
  }

  private static String fixed(double value, int decimals) {
    return new BigDecimal(value).setScale(decimals, RoundingMode.HALF_EVEN).toPlainString();
  }
}
