package org.hatstand.cli.input.columns;

import ch.randelshofer.fastdoubleparser.JavaDoubleParser;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Numbers as people write them, under one choice of decimal mark. */
public enum NumberSyntax {
  POINT('.', ','),
  COMMA(',', '.');

  private static final Pattern BRACKETED =
      Pattern.compile("(\\p{Sc}?)\\h*\\(([^()]*)\\)\\h*([%\\p{Sc}]?)");

  final char decimal;
  private final String digits;

  @SuppressWarnings("ImmutableEnumChecker") // Compiled on first use: most files never need it.
  private volatile Pattern pattern;

  /** A number, and the percent or currency sign that it carried, if any. */
  record Parsed(double value, String unit) {}

  NumberSyntax(char decimal, char thousands) {
    this.decimal = decimal;
    String mark = "[" + decimal + "]";
    String grouped =
        "[1-9]\\d{0,2}(?<by>[" + thousands + "'\u2019 \u00a0\u202f\u2009])\\d{3}(?:\\k<by>\\d{3})*";
    digits =
        "(?<whole>"
            + grouped
            + "|\\d+|(?="
            + mark
            + "\\d))(?:"
            + mark
            + "(?<part>\\d*))?(?:[eE](?<power>[-+]?\\d{1,4}))?";
  }

  static NumberSyntax of(char decimal) {
    return decimal == ',' ? COMMA : POINT;
  }

  NumberSyntax other() {
    return this == POINT ? COMMA : POINT;
  }

  /** Parses digits with at most a sign, a decimal mark and an exponent. NaN for anything else. */
  double plain(char[] text, int from, int to) {
    char last = text[to - 1];
    // The library would also take Java's "1d", "1f" and hexadecimal.
    if (!(isDigit(last) || last == decimal)
        || (to - from > 3 && ((text[from + 1] | 32) == 'x' || (text[from + 2] | 32) == 'x'))) {
      return Double.NaN;
    }
    try {
      if (this == POINT) {
        return JavaDoubleParser.parseDouble(text, from, to - from);
      }
      char[] swapped = Arrays.copyOfRange(text, from, to);
      for (int i = 0; i < swapped.length; i++) {
        swapped[i] = swapped[i] == ',' ? '.' : swapped[i] == '.' ? '?' : swapped[i];
      }
      return JavaDoubleParser.parseDouble(swapped);
    } catch (NumberFormatException notPlain) {
      return Double.NaN;
    }
  }

  /** Parses any accepted form. */
  public Optional<Parsed> parse(String cell) {
    if (cell.chars().noneMatch(c -> isDigit((char) c))) {
      return cell.matches("(?i)[-+\u2212]?inf(inity)?")
          ? Optional.of(
              new Parsed(
                  cell.matches("[-\u2212].*") ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY,
                  ""))
          : Optional.empty();
    }
    // Accountants put the unit inside the brackets of a negative number, or outside them.
    Matcher brackets = cell.indexOf('(') < 0 ? null : BRACKETED.matcher(cell);
    boolean bracketed = brackets != null && brackets.matches();
    Matcher m =
        pattern()
            .matcher(
                (bracketed
                        ? brackets.group(1) + brackets.group(2).strip() + brackets.group(3)
                        : cell)
                    .replace('\u2212', '-')
                    .replace('\u2013', '-'));
    if (cell.length() > 400 || !m.matches()) {
      return Optional.empty();
    }
    String sign = (bracketed ? "-" : "") + m.group("sign") + m.group("inner") + m.group("behind");
    String unit = m.group("before") + m.group("after");
    if (sign.length() > 1 || unit.length() > 1) {
      return Optional.empty();
    }
    int power =
        (m.group("power") == null ? 0 : Integer.parseInt(m.group("power")))
            - (unit.equals("%") ? 2 : 0);
    StringBuilder number = new StringBuilder(sign).append('0');
    m.group("whole").chars().filter(c -> isDigit((char) c)).forEach(number::appendCodePoint);
    number.append('.').append(Objects.toString(m.group("part"), "")).append('e').append(power);
    return Optional.of(new Parsed(JavaDoubleParser.parseDouble(number), unit));
  }

  /** Tells whether a cell is a number under either decimal mark. */
  public static boolean isNumber(String cell) {
    return isDigits(cell) || POINT.parse(cell).isPresent() || COMMA.parse(cell).isPresent();
  }

  /** Spares most numbers the pattern. */
  private static boolean isDigits(String cell) {
    int marks = 0;
    int start = cell.startsWith("-") ? 1 : 0;
    for (int at = start; at < cell.length() && marks < 2; at++) {
      char c = cell.charAt(at);
      marks += isDigit(c) ? 0 : c == '.' || c == ',' ? 1 : 2;
    }
    return marks < 2 && cell.length() > start + marks && cell.length() <= 400;
  }

  private Pattern pattern() {
    if (pattern == null) {
      pattern =
          Pattern.compile(
              "(?<sign>[-+]?)(?<before>\\p{Sc}?)\\h?(?<inner>[-+]?)"
                  + digits
                  + "(?<behind>-?)\\h?(?<after>[%\\p{Sc}]?)");
    }
    return pattern;
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }
}
