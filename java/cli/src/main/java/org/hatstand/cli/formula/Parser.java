package org.hatstand.cli.formula;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** Parses R's formula notation into a tree. Nothing is ever run as code. */
final class Parser {
  private static final int DEEPEST = 50;
  private static final int MOST_OPERATORS = 2 * Limits.MAX_COLUMNS;
  private static final Pattern NUMBER =
      Pattern.compile("(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d{1,3})?");
  private static final Pattern NAME = Pattern.compile("[\\p{L}._][\\p{L}\\p{M}\\d._]*");

  /**
   * From the loosest binding to the tightest. A sign binds tighter than ':' and looser than '^'.
   */
  private static final List<String> LEVELS = List.of("+-", "*/", ":");

  private final Formula formula;
  private final String text;
  private int at;
  private int depth;
  private int operators;

  Parser(Formula formula, String text) {
    this.formula = formula;
    this.text = text.replace('\u2212', '-');
  }

  /** Returns the left side, the right side, and what follows a bar if there is one. */
  List<Syntax> sides() {
    if (peek() == '~') {
      throw formula.mistake(at, "The response is missing before '~'.");
    }
    Syntax left = binary(0);
    expect('~', "A formula needs '~' between the response and the predictors, as in y ~ a + b.");
    Syntax right = binary(0);
    List<Syntax> sides = new ArrayList<>(List.of(left, right));
    if (peek() == '|') {
      at++;
      sides.add(binary(0));
    }
    if (peek() == '|' || peek() == '~') {
      throw formula.mistake(
          at,
          "Instruments are not offered. Write y ~ a + b, or with effects y ~ a + b | firm + year.");
    }
    if (peek() != 0 || at < text.length()) {
      throw unexpected();
    }
    return sides;
  }

  private Syntax binary(int level) {
    if (level == LEVELS.size()) {
      return signed();
    }
    Syntax left = binary(level + 1);
    while (peek() != 0 && LEVELS.get(level).indexOf(peek()) >= 0) {
      int position = operator();
      left =
          new Syntax.Operation(position, text.charAt(position), List.of(left, binary(level + 1)));
    }
    return left;
  }

  private Syntax signed() {
    if (++depth > DEEPEST) {
      throw formula.mistake(at, "The formula is nested more than " + DEEPEST + " deep.");
    }
    Syntax result;
    if (peek() == '-' || peek() == '+') {
      int position = operator();
      result = new Syntax.Operation(position, text.charAt(position), List.of(signed()));
    } else {
      result = primary();
      if (peek() == '^' || text.startsWith("**", at)) {
        int position = operator();
        at += text.charAt(position) == '*' ? 1 : 0;
        result = new Syntax.Operation(position, '^', List.of(result, signed()));
      }
    }
    depth--;
    return result;
  }

  private Syntax primary() {
    char first = peek();
    int start = at;
    if (first == '(') {
      at++;
      Syntax inner = binary(0);
      expect(')', "A ')' is missing.");
      return new Syntax.Call(start, "", List.of(inner));
    }
    if (first == '`') {
      at = text.indexOf('`', start + 1) + 1;
      if (at <= start + 2) {
        throw formula.mistake(
            start, at == 0 ? "This backtick is never closed." : "The name is empty.");
      }
      return new Syntax.Name(start, text.substring(start + 1, at - 1).strip());
    }
    if (match(NUMBER)) {
      double value = Double.parseDouble(text.substring(start, at));
      return new Syntax.Literal(start, Words.significant(value, 15), value);
    }
    if (!match(NAME)) {
      throw unexpected();
    }
    String name = text.substring(start, at);
    return switch (name) {
      case "." -> new Syntax.Literal(start, name, Double.NaN);
      case "TRUE", "FALSE" -> new Syntax.Literal(start, name, name.equals("TRUE") ? 1 : 0);
      default ->
          peek() == '(' ? new Syntax.Call(start, name, arguments()) : new Syntax.Name(start, name);
    };
  }

  private List<Syntax> arguments() {
    List<Syntax> arguments = new ArrayList<>();
    do {
      operator();
      Syntax argument = binary(0);
      if (peek() == '=' && argument instanceof Syntax.Name name) {
        Syntax key = new Syntax.Literal(name.position(), name.name(), Double.NaN);
        argument = new Syntax.Operation(operator(), '=', List.of(key, binary(0)));
      }
      arguments.add(argument);
    } while (peek() == ',');
    expect(')', "A ')' is missing.");
    return arguments;
  }

  private int operator() {
    if (++operators > MOST_OPERATORS) {
      throw formula.mistake(
          at,
          "The formula has more than " + MOST_OPERATORS + " operators. Use '.' for all columns.");
    }
    return at++;
  }

  private boolean match(Pattern pattern) {
    Matcher matcher = pattern.matcher(text).region(at, text.length());
    boolean found = matcher.lookingAt();
    at = found ? matcher.end() : at;
    return found;
  }

  private char peek() {
    while (at < text.length()
        && (Character.isWhitespace(text.charAt(at)) || Character.isSpaceChar(text.charAt(at)))) {
      at++;
    }
    return at < text.length() ? text.charAt(at) : 0;
  }

  private void expect(char wanted, String otherwise) {
    if (peek() != wanted) {
      throw at == text.length() || peek() == '=' ? formula.mistake(at, otherwise) : unexpected();
    }
    at++;
  }

  private InputException unexpected() {
    return formula.mistake(
        at,
        at == text.length()
            ? "The formula ends too early."
            : "Unexpected '"
                + Character.toString(text.codePointAt(at))
                + "'. Join terms with +, and put a name that holds spaces or symbols in"
                + " `backticks`.");
  }
}
