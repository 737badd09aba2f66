package org.hatstand.internal.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hatstand.internal.text.FormulaText;

/**
 * Reads the terms from the names that Python's formulas give their columns, such as C(dose)[T.1]
 * and bs(x, df=4)[0]. A fit that a user brings often keeps nothing else of its formula.
 */
final class CodedNames {
  private static final Pattern LEVEL =
      Pattern.compile("(.+?)\\[[TSDH]\\..*\\]|(C\\(.+\\))\\[.*\\]");
  private static final Pattern BASIS = Pattern.compile("((?:bs|cr|cc|te|poly)\\(.+\\))\\[\\d+\\]");

  private CodedNames() {}

  static TermGroups groups(List<String> names) {
    Map<String, Set<String>> seen = new HashMap<>();
    List<List<String>> terms = new ArrayList<>();
    for (String name : names) {
      // fixest's i() writes year::2000.
      List<String> parts =
          FormulaText.split(
              name.replaceAll("(?<![\\w.])([\\w.]+)::([^:(]+)(?=:|$)", "$1[T.$2]"), ":");
      List<String> variables = new ArrayList<>();
      for (String part : parts) {
        Matcher level = LEVEL.matcher(part), basis = BASIS.matcher(part);
        String variable =
            level.matches()
                ? level.group(level.group(1) == null ? 2 : 1)
                : basis.matches() ? basis.group(1) : part;
        if (level.matches()) {
          seen.computeIfAbsent(variable, key -> new HashSet<>())
              .add(part.substring(variable.length()).replaceFirst("^\\[[TSDH]\\.", "["));
        }
        variables.add(variable);
      }
      terms.add(variables.equals(parts) ? List.of(name) : variables);
    }
    return new TermGroups(
        terms.stream().map(variables -> String.join(":", variables)).toList(),
        terms.stream()
            .map(
                variables ->
                    variables.stream()
                        .mapToInt(one -> seen.containsKey(one) ? seen.get(one).size() + 1 : 0)
                        .max()
                        .orElse(0))
            .toList());
  }
}
