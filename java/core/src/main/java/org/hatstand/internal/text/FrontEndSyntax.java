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
    String quoted = "\"" + value.replace("\\", "\\\\").replace("\"", "\\\"") + "\"";
    return switch (this) {
      case R -> name + " = " + quoted;
      case PYTHON -> name + "=" + quoted;
      case COMMAND_LINE ->
          "--"
              + name
              + " "
              + (value.matches("[\\w.:]+") ? value : "'" + value.replace("'", "'\\''") + "'");
      case JAVA -> "with" + Words.capital(name) + "(" + quoted + ")";
    };
  }

  /** Returns how to ask for the summary of one term. */
  public String summaryOf(String term) {
    String setting = setting("term", term);
    return switch (this) {
      case R -> "summary(d, " + setting + ")";
      case PYTHON -> "d.summary(" + setting + ")";
      case COMMAND_LINE, JAVA -> setting;
    };
  }

  /** Returns the setting that clusters the errors by a variable. */
  public String cluster(String name) {
    return switch (this) {
      case R -> "cluster = ~" + variable(name);
      case JAVA -> "withClusters(\"" + name + "\", ...)";
      case PYTHON, COMMAND_LINE -> setting("cluster", name);
    };
  }

  /** Returns the square of a column as a term. */
  public String square(String column) {
    return "I(" + variable(column) + (this == PYTHON ? "**2)" : "^2)");
  }

  /** Returns the logarithm of a column. */
  public String log(String column) {
    return (this == PYTHON ? "np.log(" : "log(") + variable(column) + ")";
  }

  private String variable(String column) {
    Set<String> keywords = Set.of("class", "def", "del", "from", "in", "lambda", "return", "yield");
    if (this == PYTHON && keywords.contains(column)) {
      return "Q('" + column + "')";
    }
    return column.matches("[\\p{L}.][\\p{L}\\d._]*(\\(.*\\))?|`.*`") ? column : "`" + column + "`";
  }
}
