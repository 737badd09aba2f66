package org.hatstand.internal.hypothesis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.model.Wald;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** Turns what a user names into hypotheses, and chooses some where nothing is named. */
public final class Hypotheses {
  /** Fewer dummies that were typed one by one are each a result, and no factor. */
  public static final int FEWEST_TYPED_LEVELS = 4;

  private static final Pattern POWER = Pattern.compile("I\\((.+?) *(?:\\^|\\*\\*) *([2-9])\\)");

  private final Analysis analysis;
  private final Terms terms;
  private final TermGroups groups;

  /** The last few combinations, each of which may hold a fit. */
  private final Map<String, Hypothesis> combinations = new HashMap<>();

  public Hypotheses(Analysis analysis, TermGroups groups) {
    this.analysis = analysis;
    this.groups = groups;
    terms = analysis.terms();
  }

  /**
   * Returns each coefficient or combination that is named, singly or by its term; or the usual
   * ones.
   */
  public List<Hypothesis> singly(List<String> named) {
    if (named.isEmpty()) {
      return each(groups.ofInterest(terms)).toList();
    }
    Map<String, Hypothesis> found = new LinkedHashMap<>();
    for (String name : named) {
      int[] columns = groups.columnsOf(name, terms);
      (columns.length > 0 ? each(columns) : Stream.of(one(name)))
          .forEach(
              one -> found.putIfAbsent(one.isRecombined() ? name : one.name + one.column(), one));
    }
    return List.copyOf(found.values());
  }

  private Stream<Hypothesis> each(int[] columns) {
    return Arrays.stream(columns).mapToObj(j -> Hypothesis.of(analysis, j));
  }

  /**
   * Returns the coefficient of this name or term, or else the combination that the text describes.
   */
  public Hypothesis one(String text) {
    int[] ofTerm = groups.columnsOf(text, terms);
    Combination parsed =
        ofTerm.length == 1 ? Combination.coefficient(terms.width(), ofTerm[0]) : parse(text);
    if (parsed.isCoefficient()) {
      return Hypothesis.of(analysis, terms.estimated(terms.names().get(parsed.columns().sum())));
    }
    if (combinations.size() > 16) {
      combinations.clear();
    }
    return combinations.computeIfAbsent(
        text,
        key -> new Hypothesis(text, Recombination.of(analysis, List.of(parsed), text), false));
  }

  private Combination parse(String text) {
    if (groups.isWhollyAliased(text, terms)) {
      String others =
          analysis.estimate().model().absorbed().isEmpty() ? "" : "the effects or with ";
      throw new InputException(
          "'" + text + "' is aliased with " + others + "earlier columns, so it has no estimate.");
    }
    return CombinationParser.parse(text, terms.names());
  }

  /** Tells whether the text names an aliased term, or a combination with an aliased part. */
  public boolean namesAliased(String text) {
    try {
      return groups.isWhollyAliased(text, terms)
          || parse(text).columns().anyMatch(j -> terms.position(j) < 0);
    } catch (InputException namesNothing) {
      return false;
    }
  }

  /** Returns one test of all that is named: terms of the formula, coefficients and combinations. */
  public Hypothesis jointly(List<String> named) {
    List<Combination> parts = new ArrayList<>();
    for (String text : named) {
      int[] columns = groups.columnsOf(text, terms);
      Arrays.stream(columns).forEach(j -> parts.add(Combination.coefficient(terms.width(), j)));
      if (columns.length == 0) {
        parts.add(parse(text));
      }
    }
    String name = String.join(", ", named);
    if (!parts.stream().allMatch(Combination::isCoefficient)) {
      return new Hypothesis(name, Recombination.of(analysis, parts, name), true);
    }
    int[] columns = parts.stream().flatMapToInt(Combination::columns).distinct().toArray();
    Arrays.stream(columns).forEach(j -> terms.estimated(terms.names().get(j)));
    return new Hypothesis(name, analysis, columns, true);
  }

  /**
   * Returns what a summary judges. The single coefficients of a spline, a polynomial or a factor
   * depend on how it is coded, so their joint test stands for them unless the term is named.
   */
  public List<Hypothesis> byTerms(List<String> named) {
    Map<String, List<Hypothesis>> blocks = new LinkedHashMap<>();
    for (Hypothesis one : singly(named)) {
      boolean alone =
          one.isRecombined()
              || (!named.isEmpty() && named.stream().noneMatch(name -> isPartOf(name, one)));
      blocks
          .computeIfAbsent(alone ? "=" + one.name : blockOf(one.column()), key -> new ArrayList<>())
          .add(one);
    }
    List<Hypothesis> found = new ArrayList<>();
    blocks.forEach(
        (label, members) -> {
          int[] columns = members.stream().mapToInt(Hypothesis::column).toArray();
          if (!isJudgedJointly(columns, found.isEmpty())) {
            found.addAll(members);
            return;
          }
          boolean powers = !groups.labels().get(columns[0]).equals(groups.labels().get(columns[1]));
          List<String> names = members.stream().map(one -> one.name).toList();
          String name =
              powers
                  ? names.get(0) + " with " + Words.list(names.subList(1, names.size()), 3)
                  : label;
          found.add(new Hypothesis(name, analysis, columns, true));
          if (powers) {
            // Whether the curve bends is a claim of its own, whatever the origin of the variable.
            found.add(Collections.max(members, Comparator.comparingInt(one -> power(one.name))));
          } else if (!named.isEmpty() || groups.hasEffectsByLevel(columns[0])) {
            found.addAll(members);
          }
        });
    return found;
  }

  private boolean isPartOf(String name, Hypothesis one) {
    return Arrays.stream(groups.columnsOf(name, terms)).anyMatch(j -> j == one.column());
  }

  /** Powers that were typed one by one belong with their variable. */
  private String blockOf(int column) {
    Matcher power = POWER.matcher(groups.labels().get(column));
    boolean joins = power.matches() && groups.labels().contains(power.group(1));
    return joins ? power.group(1) : groups.labels().get(column);
  }

  private static int power(String name) {
    Matcher power = POWER.matcher(name);
    return power.matches() ? Integer.parseInt(power.group(2)) : 1;
  }

  private boolean isJudgedJointly(int[] columns, boolean first) {
    // Dummies that were typed one by one are each a result if they are few, or come first.
    if (columns.length < 2
        || (groups.isInferred(columns[0], terms)
            && (first || columns.length < FEWEST_TYPED_LEVELS))) {
      return false;
    }
    // Without a reference level the coefficients are the groups' means.
    boolean means =
        groups.isLevel(columns[0])
            && !groups.isInteraction(columns[0])
            && IntStream.range(0, columns[0]).noneMatch(groups::isLevel)
            && !terms.hasIntercept()
            && analysis.estimate().model().absorbed().isEmpty();
    return !means
        && Arrays.stream(columns).noneMatch(Separation.of(analysis.estimate())::has)
        && !Double.isNaN(Wald.rootF(analysis, columns));
  }
}
