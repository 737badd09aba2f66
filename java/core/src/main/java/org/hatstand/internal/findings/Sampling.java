package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.subsets.Factors;
import org.hatstand.internal.text.FormulaText;
import org.hatstand.rows.RowLabels;

/**
 * How a model's rows were sampled, as far as the model shows it.
 *
 * @param groups the clusters in each way, or failing those a panel's units; or none
 * @param rows the rows, which in a panel are named with their unit and period
 * @param naming the variables that the rows' names hold
 */
public record Sampling(List<Unit> groups, Unit rows, List<String> naming) {
  /** Deleting each level of a wider factor of dummies would take long. */
  private static final int MOST_DUMMIES = 120;

  public static Sampling of(Analysis analysis, Naming naming, TermGroups terms) {
    List<Unit> groups = clusters(analysis, naming);
    // The unit is the effect that was typed first, or without a formula the one with most levels.
    List<String> typed = FormulaText.effects(naming.title());
    Optional<Unit> panel =
        analysis.estimate().model().absorbed().stream()
            .sorted(
                Comparator.comparingInt(factor -> typed.indexOf(factor.name().replace(" ", ""))))
            .filter(
                factor -> !FormulaText.isTime(factor.name()) && !factor.name().matches(".*[:^].*"))
            .findFirst()
            .map(factor -> unit(factor.name(), factor, naming))
            .or(() -> ofDummies(analysis, naming, terms));
    Map<String, RowLabels> parts = new LinkedHashMap<>();
    panel
        .filter(unit -> naming.variables().containsKey(unit.noun()))
        .or(() -> groups.stream().findFirst())
        .ifPresent(unit -> parts.put(unit.noun(), byRow(unit)));
    if (!parts.isEmpty()) {
      Stream<String> effects = analysis.estimate().model().absorbed().stream().map(Grouping::name);
      Stream.concat(naming.variables().keySet().stream().filter(FormulaText::isTime), effects)
          .filter(name -> !parts.containsKey(name) && naming.variables().containsKey(name))
          .findFirst()
          .ifPresent(name -> parts.put(name, naming.variables().get(name)));
    }
    return new Sampling(
        groups.isEmpty() ? panel.stream().toList() : groups,
        Unit.rows(described(naming.rows(), parts)),
        List.copyOf(parts.keySet()));
  }

  private static List<Unit> clusters(Analysis analysis, Naming naming) {
    List<Unit> ways = new ArrayList<>();
    long before = 0;
    for (Grouping way : analysis.covariance().clusters()) {
      long skipped = RowLabels.NUMBERS.equals(naming.clusters()) ? 0 : before;
      RowLabels labels =
          numbers ->
              naming
                  .clusters()
                  .of(Arrays.stream(numbers).map(number -> number + skipped).toArray());
      boolean unnamed =
          way.name().equals("cluster_1") && analysis.covariance().clusters().size() == 1;
      ways.add(new Unit(unnamed ? "cluster" : way.name(), labels, Optional.of(way.codes())));
      before += way.levels();
    }
    ways.sort(Comparator.comparing(way -> FormulaText.isTime(way.noun())));
    return ways;
  }

  /** A level goes by its variable's value in its first row, or else by its number. */
  private static Unit unit(String name, Grouping factor, Naming naming) {
    RowLabels values = naming.variables().get(name);
    int[] first = new int[factor.levels()];
    for (int row = factor.codes().length - 1; row >= 0; row--) {
      if (factor.codes()[row] >= 0) {
        first[factor.codes()[row]] = row;
      }
    }
    RowLabels labels =
        values == null
            ? RowLabels.NUMBERS
            : levels -> values.of(Arrays.stream(levels).map(level -> first[(int) level]).toArray());
    return new Unit(name, labels, Optional.of(factor.codes()));
  }

  /** A large factor among the controls makes a panel as much as an absorbed one. */
  private static Optional<Unit> ofDummies(Analysis analysis, Naming naming, TermGroups terms) {
    int[] ofInterest = terms.ofInterest(analysis.terms());
    for (int column : analysis.terms().predictors()) {
      String label = terms.labels().get(column);
      if (terms.labels().indexOf(label) == column
          && Arrays.binarySearch(ofInterest, column) < 0
          && !terms.isInteraction(column)
          && terms.width(column) <= MOST_DUMMIES
          && !FormulaText.isTime(label)) {
        int[] columns =
            IntStream.range(0, terms.labels().size())
                .filter(j -> terms.labels().get(j).equals(label))
                .toArray();
        List<String> used = RowValues.usedBy(terms.variables(column).iterator().next(), naming);
        if (used.size() == 1 && label.matches("((as\\.)?factor|C)\\([^(),]+\\)|[^()]+")) {
          return Factors.dummies(analysis, label, columns)
              .map(factor -> unit(used.get(0), factor, naming));
        }
      }
    }
    return Optional.empty();
  }

  private static RowLabels byRow(Unit unit) {
    int[] codes = unit.groupOfRow().orElseThrow();
    return rows -> {
      Iterator<String> names =
          unit.labels()
              .of(
                  Arrays.stream(rows)
                      .map(row -> codes[(int) row])
                      .filter(code -> code >= 0)
                      .toArray())
              .iterator();
      return Arrays.stream(rows)
          .mapToObj(row -> codes[(int) row] < 0 ? "unknown" : names.next())
          .toList();
    };
  }

  /** Gives "94 (state Alaska, year 1985)". */
  private static RowLabels described(RowLabels plain, Map<String, RowLabels> parts) {
    return parts.isEmpty()
        ? plain
        : rows -> {
          Map<String, List<String>> values = new LinkedHashMap<>();
          parts.forEach((name, labels) -> values.put(name, labels.of(rows)));
          List<String> own = plain.of(rows);
          return IntStream.range(0, rows.length)
              .mapToObj(
                  i ->
                      values.keySet().stream()
                          .map(name -> name + " " + values.get(name).get(i))
                          .collect(Collectors.joining(", ", own.get(i) + " (", ")")))
              .toList();
        };
  }
}
