package org.hatstand.cli.formula;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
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
  private static final Pattern NAME =
      Pattern.compile("splines::[nb]s|[\\p{L}._][\\p{L}\\p{M}\\d._]*");
  private static final Pattern COMPARISON = Pattern.compile("[<>]=?|[=!]=");

  /**
   * From the loosest binding to the tightest. A sign binds tighter than ':' and looser than '^'.
   */
  private static final List<String> LEVELS = List.of("+-", "*/", ":");

  private final Formula formula;
  private final String text;
  private int at;
  private int depth;
  private int operators;

  /** Conditions are read only inside a call, since outside one a bar starts the effects. */
  private int calls;

  private boolean numbersAsInR;

  Parser(Formula formula, String text) {
    this.formula = formula;
    this.text = text.replace('\u2212', '-');
  }

  /** The parts of {@code response ~ predictors | effects | endogenous ~ instruments}. */
  record Parts(
      Syntax response,
      Syntax predictors,
      Optional<Syntax> effects,
      Optional<Syntax> endogenous,
      Optional<Syntax> instruments) {}

  Parts parts() {
    if (peek() == '~') {
      throw formula.mistake(at, "The response is missing before '~'.");
    }
    Syntax left = binary(0);
    expect('~', "A formula needs '~' between the response and the predictors, as in y ~ a + b.");
    Syntax right = binary(0);
    List<Syntax> barred = new ArrayList<>();
    while (peek() == '|' && barred.size() < 2) {
      at++;
      barred.add(binary(0));
    }
    Optional<Syntax> endogenous = Optional.empty(), instruments = Optional.empty();
    if (peek() == '~' && !barred.isEmpty()) {
      at++;
      endogenous = Optional.of(barred.remove(barred.size() - 1));
      instruments = Optional.of(binary(0));
    }
    if (peek() == '|' || peek() == '~') {
      throw misplaced();
    }
    if (peek() != 0 || at < text.length()) {
      throw unexpected();
    }
    if (barred.size() == 2) {
      throw formula.mistake(
          text.lastIndexOf('|', barred.get(1).position()),
          "A second bar needs '~' after it. For ivreg's y ~ w | x | z write y ~ w | x ~ z, and"
              + " join absorbed effects with +, as in y ~ x | firm + year.");
    }
    return new Parts(left, right, barred.stream().findFirst(), endogenous, instruments);
  }

  private InputException misplaced() {
    return formula.mistake(
        at,
        "Unexpected '"
            + text.charAt(at)
            + "'. Instruments come last, after a bar and without parentheses: y ~ 1 | x ~ z, or"
            + " with other regressors and effects y ~ w | firm + year | x ~ z.");
  }

  /** Reads operands joined by | or, binding tighter, by &. */
  private Syntax condition(char joint) {
    Syntax left = joint == '|' ? condition('&') : negation();
    while (peek() == joint) {
      int position = operator();
      if (text.startsWith(String.valueOf(joint), at)) {
        throw formula.mistake(position, "Write a single " + joint + " to join two conditions.");
      }
      left =
          new Syntax.Operation(
              position, joint, List.of(left, joint == '|' ? condition('&') : negation()));
    }
    return left;
  }

  private Syntax negation() {
    if (peek() != '!') {
      return comparison();
    }
    descend();
    Syntax result = new Syntax.Operation(operator(), '!', List.of(negation()));
    depth--;
    return result;
  }

  private Syntax comparison() {
    Syntax left = binary(0);
    int position = at;
    if (text.startsWith("<-", at)) {
      throw formula.mistake(at, "In R, <- assigns. To compare, put a space between < and -.");
    }
    if (!match(COMPARISON)) {
      return left;
    }
    String symbol = text.substring(position, at);
    Syntax result = new Syntax.Operation(position, symbol, List.of(left, binary(0)));
    if (match(COMPARISON)) {
      throw formula.mistake(at - 1, "Join two comparisons with &, as in I(0 < x & x < 1).");
    }
    return result;
  }

  private void descend() {
    if (++depth > DEEPEST) {
      throw formula.mistake(at, "The formula is nested more than " + DEEPEST + " deep.");
    }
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
    descend();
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
      Syntax inner = calls > 0 ? condition('|') : binary(0);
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
    if (calls > 0 && (first == '"' || first == '\'')) {
      return quoted(first);
    }
    if (match(NUMBER)) {
      double value = Double.parseDouble(text.substring(start, at));
      return new Syntax.Literal(
          start,
          numbersAsInR ? Syntax.Literal.spellAsInR(value) : Words.significant(value, 15),
          value);
    }
    if (!match(NAME)) {
      throw unexpected();
    }
    String name = text.substring(start, at);
    return switch (name) {
      case "." -> new Syntax.Literal(start, name, Double.NaN);
      case "TRUE", "FALSE" -> new Syntax.Literal(start, name, name.equals("TRUE") ? 1 : 0);
      default -> peek() == '(' ? call(start, name) : new Syntax.Name(start, name);
    };
  }

  private Syntax quoted(char quote) {
    int start = at++;
    StringBuilder value = new StringBuilder();
    for (; at < text.length() && text.charAt(at) != quote; at++) {
      if (text.charAt(at) == '\\'
          && (++at == text.length() || "\\\"'".indexOf(text.charAt(at)) < 0)) {
        throw formula.mistake(at - 1, "A backslash can only stand before a quote or a backslash.");
      }
      value.append(text.charAt(at));
    }
    if (at++ == text.length()) {
      throw formula.mistake(start, "This quote is never closed.");
    }
    return new Syntax.Quoted(start, value.toString());
  }

  /**
   * A term with a condition, a spline or scale() is named as in R down to its numbers, such as
   * 1e+05. Other terms have released names with 100000.
   */
  private Syntax call(int start, String name) {
    int open = at;
    int operatorsBefore = operators;
    Syntax call = new Syntax.Call(start, name, arguments());
    if (calls == 0
        && call.walk().stream()
            .anyMatch(
                part ->
                    Conditions.isLogical(part) || Spline.isCall(part) || Scaling.isCall(part))) {
      at = open;
      operators = operatorsBefore;
      numbersAsInR = true;
      call = new Syntax.Call(start, name, arguments());
      numbersAsInR = false;
    }
    return call;
  }

  private List<Syntax> arguments() {
    calls++;
    List<Syntax> arguments = new ArrayList<>();
    do {
      operator();
      Syntax argument = condition('|');
      if (peek() == '=' && argument instanceof Syntax.Name name) {
        Syntax key = new Syntax.Literal(name.position(), name.name(), Double.NaN);
        argument = new Syntax.Operation(operator(), '=', List.of(key, setting(key.text())));
      }
      arguments.add(argument);
    } while (peek() == ',');
    expect(')', "A ')' is missing.");
    calls--;
    return arguments;
  }

  /** T and F are columns, except as the value of a switch. */
  private Syntax setting(String key) {
    Syntax value = condition('|');
    return key.matches("center|scale|intercept")
            && value instanceof Syntax.Name
            && value.text().matches("[TF]")
        ? new Syntax.Literal(value.position(), value.text(), value.text().equals("T") ? 1 : 0)
        : value;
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
      throw at == text.length() || (peek() == '=' && !text.startsWith("==", at))
          ? formula.mistake(at, otherwise)
          : unexpected();
    }
    at++;
  }

  private InputException unexpected() {
    if (calls == 0 && COMPARISON.matcher(text).region(at, text.length()).lookingAt()) {
      return formula.mistake(at, "Put a comparison inside I(), as in I(x > 0).");
    }
    if (text.startsWith("~", at)) {
      return misplaced();
    }
    if (text.startsWith("|", at)) {
      return formula.mistake(
          at,
          "Unexpected '|'. Random effects are not offered. For fixed effects write y ~ x | g, and"
              + " for \"or\" write I(a | b).");
    }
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
