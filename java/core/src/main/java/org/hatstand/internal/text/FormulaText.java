package org.hatstand.internal.text;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Reads the little that the core needs from a formula's text. It builds no model from it. */
public final class FormulaText {
  private static final Pattern TIME =
      Pattern.compile(
          "(?i)(.*[^a-z])?([cfy]?(year|yr)s?|time|period|date|day|week|month|quarter|qtr|wave|t)([^a-z].*)?");

  private FormulaText() {}

  /** Splits at any of some characters outside brackets and backticks, and drops the spaces. */
  public static List<String> split(String text, String separators) {
    List<String> parts = new ArrayList<>();
    StringBuilder part = new StringBuilder();
    int open = 0;
    boolean quoted = false;
    for (char c : text.replace("::", ".").toCharArray()) {
      quoted ^= c == '`';
      open += quoted ? 0 : c == '(' || c == '[' ? 1 : c == ')' || c == ']' ? -1 : 0;
      if (separators.indexOf(c) >= 0 && open == 0 && !quoted) {
        parts.add(part.toString());
        part.setLength(0);
      } else if (!Character.isWhitespace(c)) {
        part.append(c);
      }
    }
    parts.add(part.toString());
    return parts;
  }

  /** Returns the terms before any bar, in the order typed. Text that is no formula has none. */
  public static List<String> terms(String formula) {
    List<String> sides = split(formula, "~|");
    return sides.size() < 2 ? List.of() : split(sides.get(1), "+-");
  }

  /**
   * Returns the terms that give an effect for each period: fixest's sunab(), and an i() with a
   * reference period, which goes by the variables that its coefficients are named for.
   */
  public static List<String> eventStudies(String formula) {
    List<String> found = new ArrayList<>();
    for (String term : terms(formula)) {
      if (term.startsWith("sunab(")) {
        found.add(term);
      } else if (term.matches("i\\([^()]*(\\([^()]*\\)[^()]*)*\\)")) {
        List<String> given = split(term.substring(2, term.length() - 1), ",");
        List<String> placed = given.stream().filter(one -> !one.matches("[\\w.]+=[^=].*")).toList();
        String reference =
            given.stream()
                .filter(one -> one.startsWith("ref="))
                .findFirst()
                .orElse(placed.size() > 2 ? placed.get(2) : "");
        // Without a second variable, only negative periods tell event time from the calendar.
        if (!placed.isEmpty()
            && (reference.matches("(.*[(,=])?-\\d.*")
                || (!reference.isEmpty() && placed.size() > 1 && isTime(placed.get(0))))) {
          found.add(String.join(":", Lists.first(2, placed)));
        }
      }
    }
    return found;
  }

  /** Returns the effects after the bar, in the order typed. */
  public static List<String> effects(String formula) {
    List<String> sides = split(formula, "~|");
    return sides.size() < 3 ? List.of() : split(sides.get(2), "+");
  }

  /** Tells whether an expression without spaces, such as log(income), uses a variable. */
  public static boolean uses(String expression, String variable) {
    String name = Pattern.quote(variable.replaceAll("\\s", ""));
    return Pattern.compile("(?<![\\p{L}\\d._])" + name + "(?![\\p{L}\\d._(=])")
        .matcher(expression)
        .find();
  }

  /**
   * Guesses from a name whether a variable counts time. That only ever decides what is said first.
   */
  public static boolean isTime(String name) {
    return TIME.matcher(name).matches();
  }
}
