package org.hatstand.internal.hypothesis;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * Reads text such as "(a + b) / 2 = 0.1". Coefficients' names may hold any character, so at each
 * place the longest name that fits is tried before anything else. One that could also be read as a
 * number or as other names must be quoted.
 */
final class CombinationParser {
  private static final Pattern NUMBER = Pattern.compile("(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?");
  private static final String OPERATORS = "+-*/=)";
  private static final int DEEPEST = 50;

  private final String text;
  private final List<String> names;
  private final boolean wary;
  private int at, depth;

  private CombinationParser(String text, List<String> names, boolean wary) {
    this.wary = wary;
    this.text = text;
    this.names = names;
  }

  /** Takes the coefficients' names. */
  static Combination parse(String text, List<String> names) {
    return names.contains(text)
        ? Combination.coefficient(names.size(), names.indexOf(text))
        : new CombinationParser(text, names, true).equation();
  }

  private Combination equation() {
    Combination found = sum();
    if (take("==") || take("=")) {
      found = found.plus(-1, sum());
    }
    if (next() < text.length()) {
      throw fault(
          at,
          "'"
              + text.charAt(at)
              + "' does not belong in a linear combination. Use +, -, *, / and one =.");
    }
    if (!Arrays.stream(found.weights()).allMatch(Double::isFinite)
        || !Double.isFinite(found.value())) {
      throw fault(0, "its numbers are too large.");
    }
    if (found.isConstant()) {
      throw new InputException(
          "'" + text + "' depends on no coefficient." + Choices.instead(text, names));
    }
    return found;
  }

  private Combination sum() {
    Combination found = product();
    for (boolean plus; (plus = take("+")) || take("-"); ) {
      found = found.plus(plus ? 1 : -1, product());
    }
    return found;
  }

  private Combination product() {
    Combination found = factor();
    while (true) {
      int place = next();
      boolean divides = take("/");
      if (!divides && !take("*") && !(found.isConstant() && startsFactor())) {
        return found;
      }
      Combination other = factor();
      if (!other.isConstant() && (divides || !found.isConstant())) {
        String what = divides ? "dividing by a coefficient" : "a product of coefficients";
        throw fault(
            place, what + " is not linear. An interaction goes by its own name, as in a:b.");
      } else if (divides && other.value() == 0) {
        throw fault(place, "this divides by zero.");
      }
      found =
          !other.isConstant()
              ? other.times(-found.value())
              : found.times(divides ? -1 / other.value() : -other.value());
    }
  }

  /** A number may stand right before what it multiplies, as in "2 x". */
  private boolean startsFactor() {
    return at < text.length()
        && (Character.isLetter(text.charAt(at)) || "(`".indexOf(text.charAt(at)) >= 0);
  }

  private Combination factor() {
    int start = next();
    if (++depth > DEEPEST) {
      throw fault(start, "this is nested too deeply.");
    }
    Combination found = name().orElseGet(() -> other(start));
    depth--;
    return found;
  }

  private Combination other(int start) {
    Matcher number = NUMBER.matcher(text).region(start, text.length());
    if (take("-")) {
      return factor().times(-1);
    } else if (take("+")) {
      return factor();
    } else if (take("(")) {
      Combination inner = sum();
      if (!take(")")) {
        throw fault(start, "this bracket is not closed.");
      }
      return inner;
    } else if (take("`")) {
      int end = text.indexOf('`', at);
      if (end < 0) {
        throw fault(start, "this backtick is not closed.");
      }
      at = end + 1;
      return named(text.substring(start + 1, end), start);
    } else if (number.lookingAt()) {
      at = number.end();
      return Combination.constant(names.size(), Double.parseDouble(number.group()));
    }
    String word = word();
    if (word.isEmpty()) {
      throw fault(start, "a coefficient or a number is missing.");
    }
    return named(word, start);
  }

  private Combination named(String name, int start) {
    if (!names.contains(name)) {
      String unknown = Choices.unknown("coefficient", name, names);
      if (name.endsWith(",")) {
        throw fault(start + name.length() - 1, "a comma does not belong. Give several as a list.");
      }
      for (String other : names) {
        int end = other.replace(" ", "").indexOf("(" + name + ")");
        if (end > 0) {
          String term = other.replace(" ", "").substring(0, end + name.length() + 2);
          unknown = "There is no coefficient '%s'. Did you mean '%s'?".formatted(name, term);
          break;
        }
      }
      throw name.equals(text)
          ? new InputException(unknown)
          : fault(start, "t" + unknown.substring(1));
    }
    return Combination.coefficient(names.size(), names.indexOf(name));
  }

  /** Returns what was meant for a name: up to an operator or a space outside its brackets. */
  private String word() {
    int start = at;
    for (int open = 0; at < text.length() && (open > 0 || !endsName(at)); at++) {
      open += "([".indexOf(text.charAt(at)) >= 0 ? 1 : ")]".indexOf(text.charAt(at)) >= 0 ? -1 : 0;
    }
    return text.substring(start, at);
  }

  private Optional<Combination> name() {
    int column = -1, end = at;
    for (int j = 0; j < names.size(); j++) {
      int reach = reach(names.get(j));
      boolean exact =
          text.startsWith(names.get(j), at)
              && column >= 0
              && !text.startsWith(names.get(column), at);
      if ((reach > end || (reach == end && exact)) && endsName(reach)) {
        column = j;
        end = reach;
      }
    }
    if (column >= 0 && wary && hasOtherReading(names.get(column))) {
      String name = names.get(column);
      String other =
          NUMBER.matcher(name).matches()
              ? "the number as " + name + (name.contains(".") ? "0" : ".0")
              : "its parts in backticks";
      throw fault(
          at,
          "'%s' has two meanings. Write the coefficient as `%s`, or %s."
              .formatted(name, name, other));
    }
    at = end;
    return column < 0
        ? Optional.empty()
        : Optional.of(Combination.coefficient(names.size(), column));
  }

  private boolean hasOtherReading(String name) {
    CombinationParser parts =
        new CombinationParser(
            name, names.stream().filter(other -> !other.equals(name)).toList(), false);
    try {
      parts.sum();
      return parts.next() == name.length();
    } catch (InputException none) {
      return false;
    }
  }

  /**
   * Returns where a name ends if it stands here, or −1. Formulas space their calls as they like.
   */
  private int reach(String name) {
    int place = at, open = 0;
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      while (open > 0 && place < text.length() && text.charAt(place) == ' ') {
        place++;
      }
      if ((open <= 0 || c != ' ') && (place == text.length() || text.charAt(place++) != c)) {
        return -1;
      }
      open += c == '(' ? 1 : c == ')' ? -1 : 0;
    }
    return place;
  }

  private boolean endsName(int place) {
    return place == text.length()
        || Character.isWhitespace(text.charAt(place))
        || OPERATORS.indexOf(text.charAt(place)) >= 0;
  }

  /** Skips spaces, and returns the place. */
  private int next() {
    while (at < text.length() && Character.isWhitespace(text.charAt(at))) {
      at++;
    }
    return at;
  }

  private boolean take(String symbol) {
    boolean there = text.startsWith(symbol, next());
    at += there ? symbol.length() : 0;
    return there;
  }

  private InputException fault(int place, String what) {
    String where =
        place == text.length()
            ? "at its end"
            : "at character " + (text.codePointCount(0, place) + 1);
    return new InputException("In '" + Words.shorten(text, 200) + "', " + where + ": " + what);
  }
}
