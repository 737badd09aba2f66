package org.hatstand.internal.findings;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.internal.hypothesis.Hypotheses;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.Instruments;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.FormulaText;

/** Finds what a study is about, where its design says that the other terms are controls. */
public final class FirstTerm {
  /** As textbooks name them: y90, d81 or yr2005. */
  private static final String YEAR_DUMMY = "(?i)(d|y|yr)_?([5-9]\\d|(19|20)\\d\\d)";

  private FirstTerm() {}

  /**
   * Returns the columns of the formula's first term and of its interactions, if the model has
   * controls by its design. Of a * b only the interaction is meant, and that leads in any model. So
   * does an event study, wherever it is typed, and with instruments the endogenous columns.
   */
  public static Set<Integer> of(
      Analysis analysis, TermGroups groups, Sampling sampling, String formula) {
    int[] endogenous =
        analysis
            .estimate()
            .facet(Instruments.class)
            .map(Instruments::endogenous)
            .orElse(new int[0]);
    if (endogenous.length > 0) {
      return Arrays.stream(endogenous).boxed().collect(Collectors.toSet());
    }
    Set<Integer> events =
        analysis.terms().kept().filter(groups::isEventStudy).boxed().collect(Collectors.toSet());
    if (!events.isEmpty()) {
      return events;
    }
    Set<Integer> first = columns(analysis, groups, formula);
    if (hasControls(analysis, sampling)) {
      return first;
    }
    // A product's parts depend on the coding, and must not lead in its place.
    return first.stream().anyMatch(groups::isInteraction)
        ? first.stream().filter(j -> !groups.isMarginal(j)).collect(Collectors.toSet())
        : Set.of();
  }

  /** Tells whether the model has effects, clusters or robust errors. */
  static boolean hasControls(Analysis analysis, Sampling sampling) {
    return analysis.inference().isRobust()
        || !sampling.groups().isEmpty()
        || !analysis.estimate().model().absorbed().isEmpty();
  }

  private static Set<Integer> columns(Analysis analysis, TermGroups groups, String formula) {
    int[] ofInterest = groups.ofInterest(analysis.terms());
    // A few dummies that only happen never to overlap, as a grant and its lag, are each a term.
    IntFunction<Set<String>> variables =
        j ->
            groups.isInferred(j, analysis.terms())
                    && groups.width(j) < Hypotheses.FEWEST_TYPED_LEVELS
                ? Set.of(analysis.terms().names().get(j).replace(" ", ""))
                : groups.variables(j);
    Stream<String> byColumn =
        Arrays.stream(ofInterest).mapToObj(j -> String.join(":", variables.apply(j)));
    List<String> terms =
        Stream.concat(
                FormulaText.terms(formula).stream()
                    .map(term -> inItsGroup(term, analysis.terms(), variables)),
                byColumn)
            .toList();
    for (boolean timeWillDo : new boolean[] {false, true}) {
      for (String term : terms) {
        List<String> parts = FormulaText.split(term, ":*");
        int[] columns =
            Arrays.stream(ofInterest).filter(j -> variables.apply(j).containsAll(parts)).toArray();
        // Period effects and trends are controls, wherever they are typed.
        boolean control =
            parts.size() == 1
                && (FormulaText.isTime(term) || term.matches(YEAR_DUMMY))
                && Arrays.stream(columns).noneMatch(groups::isInteraction);
        if (columns.length > 0 && (timeWillDo || !control)) {
          return Arrays.stream(columns).boxed().collect(Collectors.toSet());
        }
      }
    }
    return Set.of();
  }

  /** A dummy that is taken for a level stands for its factor. */
  private static String inItsGroup(String term, Terms terms, IntFunction<Set<String>> variables) {
    int column = terms.names().indexOf(term);
    return column < 0 ? term : String.join(":", variables.apply(column));
  }
}
