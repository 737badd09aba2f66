package org.hatstand.cli.formula;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A product of variables, each under its text. Terms that differ only in order are equal. */
record Term(Map<String, Syntax> variables) {
  static Term of(List<Syntax> pieces) {
    Map<String, Syntax> variables = new LinkedHashMap<>();
    pieces.forEach(piece -> variables.put(piece.text(), piece));
    return new Term(variables);
  }

  int order() {
    return variables.size();
  }

  String text() {
    return String.join(":", variables.keySet());
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Term term && variables.keySet().equals(term.variables.keySet());
  }

  @Override
  public int hashCode() {
    return variables.keySet().hashCode();
  }
}
