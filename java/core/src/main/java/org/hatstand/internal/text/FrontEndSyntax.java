package org.hatstand.internal.text;

import java.util.Set;

/** How a user of each front end types a setting or a term, for advice that can be followed. */
public enum FrontEndSyntax {
  R,
  PYTHON,
  COMMAND_LINE,
  JAVA;

  /** Returns a setting such as vcov with a value such as HC3. */
  public String setting(String name, String value) {
    return switch (this) {
      case R -> name + " = \"" + value + "\"";
      case PYTHON -> name + "=\"" + value + "\"";
      case COMMAND_LINE -> "--" + name + " " + value;
      case JAVA -> "with" + Words.capital(name) + "(\"" + value + "\")";
    };
  }

  /** Returns the square of a column as a term. */
  public String square(String column) {
    return "I(" + variable(column) + (this == PYTHON ? "**2)" : "^2)");
  }

  /** Returns log, log1p or asinh of a column. */
  public String call(String function, String column) {
    String name = this == PYTHON ? "np." + function.replace("asinh", "arcsinh") : function;
    return name + "(" + variable(column) + ")";
  }

  private String variable(String column) {
    Set<String> keywords = Set.of("class", "def", "del", "from", "in", "lambda", "return", "yield");
    if (this == PYTHON && keywords.contains(column)) {
      return "Q('" + column + "')";
    }
    return column.matches("[\\p{L}.][\\p{L}\\d._]*(\\(.*\\))?|`.*`") ? column : "`" + column + "`";
  }
}
