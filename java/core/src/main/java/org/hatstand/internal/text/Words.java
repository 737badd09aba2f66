package org.hatstand.internal.text;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Numbers and lists for people to read, the same in every locale. */
public final class Words {
  private Words() {}

  /** Rounds to six significant digits. */
  public static String number(double value) {
    return significant(value, 6);
  }

  /** Rounds to four significant digits, for a table. */
  public static String brief(double value) {
    return significant(value, 4);
  }

  /** Rounds to significant digits, but keeps the whole part of a number below a million. */
  public static String significant(double value, int digits) {
    if (!Double.isFinite(value) || value == 0) {
      return special(value);
    }
    BigDecimal exact = new BigDecimal(value);
    int whole = exact.precision() - exact.scale();
    MathContext kept = new MathContext(whole <= 6 ? Math.max(digits, whole) : digits);
    BigDecimal rounded = exact.round(kept).stripTrailingZeros();
    int exponent = rounded.precision() - rounded.scale() - 1;
    return exponent >= -4 && exponent < 6
        ? rounded.toPlainString()
        : rounded.movePointLeft(exponent).stripTrailingZeros().toPlainString() + "e" + exponent;
  }

  /** Gives six decimals, as R prints these measures, unless that would hide or bloat the number. */
  public static String decimals(double value) {
    double size = Math.abs(value);
    return size >= 1e-4 && size < 1e6
        ? new BigDecimal(value).setScale(6, RoundingMode.HALF_EVEN).toPlainString()
        : significant(value, 3);
  }

  /** Rounds a p value, which is never shown as zero. */
  public static String pValue(double p) {
    return pValue(p, 3);
  }

  public static String pValue(double p, int digits) {
    return p < 1e-300 ? "<1e-300" : significant(p, digits);
  }

  /** Returns "a to b", in three digits or as many more as tell the ends apart. */
  public static String range(double low, double high) {
    int digits = digitsApart(low, high);
    return significant(low, digits) + " to " + significant(high, digits);
  }

  /** Returns the fewest digits, from three to six, in which two numbers differ; or else three. */
  public static int digitsApart(double a, double b) {
    return IntStream.rangeClosed(3, 6)
        .filter(digits -> !significant(a, digits).equals(significant(b, digits)))
        .findFirst()
        .orElse(3);
  }

  /** Replaces control characters, so that a label cannot break a line or drive a terminal. */
  public static String printable(String text) {
    StringBuilder out = new StringBuilder();
    text.codePoints().forEach(c -> out.appendCodePoint(Character.isISOControl(c) ? ' ' : c));
    return out.toString();
  }

  /** Cuts text down to {@code most} characters. */
  public static String shorten(String text, int most) {
    return text.codePointCount(0, text.length()) <= most
        ? text
        : text.substring(0, text.offsetByCodePoints(0, most - 3)) + "...";
  }

  /** Counts things: "1 row", "1,200 rows". */
  public static String count(long number, String noun) {
    return whole(number) + " " + noun + (number == 1 ? "" : "s");
  }

  /** Groups a count's digits: "1,200". */
  public static String whole(long number) {
    StringBuilder digits = new StringBuilder(Long.toString(number));
    for (int at = digits.length() - 3; at > 0; at -= 3) {
      digits.insert(at, ',');
    }
    return digits.toString();
  }

  /** Lists things: "a, b and c", or "a, b and 5 others" beyond {@code most}. */
  public static String list(List<String> items, int most) {
    return listFirst(items.subList(0, Math.min(most, items.size())), items.size());
  }

  /** Lists the first few of {@code total} things. */
  public static String listFirst(List<String> first, long total) {
    List<String> parts = new ArrayList<>(first);
    if (total > first.size()) {
      parts.add(count(total - first.size(), "other"));
    }
    int last = parts.size() - 1;
    return last <= 0
        ? String.join("", parts)
        : String.join(", ", parts.subList(0, last)) + " and " + parts.get(last);
  }

  private static String special(double value) {
    return value == 0 ? "0" : Double.isNaN(value) ? "NaN" : value > 0 ? "Inf" : "-Inf";
  }

  /** Cuts labels down, keeping of each the part where it first differs from those like it. */
  public static List<String> shortenApart(List<String> labels, int most) {
    List<int[]> points = labels.stream().map(label -> label.codePoints().toArray()).toList();
    List<String> shortened = new ArrayList<>();
    for (int k = 0; k < labels.size(); k++) {
      int[] own = points.get(k);
      int shared =
          own.length <= most
              ? 0
              : points.stream().mapToInt(other -> Arrays.mismatch(own, other)).max().orElse(0);
      if (shared < most - 4) {
        shortened.add(shorten(labels.get(k), most));
      } else {
        int room = most - most / 4 - 3;
        int from = Math.min(own.length - room, shared - room / 3);
        String rest = new String(own, from, own.length - from);
        shortened.add(new String(own, 0, most / 4) + "..." + shorten(rest, room));
      }
    }
    return shortened;
  }

  /** Rounds a p value to two digits, or to as many more as show its side of α. */
  public static String pBeside(double p, double alpha) {
    int digits = 2;
    while (digits < 6
        && Double.isFinite(p)
        && (Double.parseDouble(significant(p, digits)) == alpha
            || Double.parseDouble(significant(p, digits)) < alpha != p < alpha)) {
      digits++;
    }
    return pIs(p, digits);
  }

  /** Returns "p = 0.03" or "p < 1e-300". */
  public static String pIs(double p, int digits) {
    return p < 1e-300 ? "p < 1e-300" : "p = " + significant(p, digits);
  }

  /** Starts a sentence with a phrase that is not the user's own word. */
  public static String capital(String phrase) {
    return Character.toUpperCase(phrase.charAt(0)) + phrase.substring(1);
  }
}
