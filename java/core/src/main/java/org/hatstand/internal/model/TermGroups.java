package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.FormulaText;
import org.hatstand.rows.InputException;

/**
 * Which columns of the model matrix belong together, as the levels of one factor do.
 *
 * @param labels for each column, the term of the formula that it comes from, or "" to go by its
 *     name
 * @param levels for each column, the most levels of any factor in that term, or 0
 * @param eventStudies the terms that the formula itself marks as effects by period
 * @param collinear the columns and terms that the user's fitter left out, and so are not here
 */
public record TermGroups(
    List<String> labels, List<Integer> levels, List<String> eventStudies, List<String> collinear)
    implements Serializable {
  /** For a model matrix that came without a formula. */
  public static final TermGroups UNKNOWN = new TermGroups(List.of(), List.of());

  /** The levels of a larger factor are taken for controls. */
  private static final int MOST_LEVELS_OF_INTEREST = 10;

  /** So are the columns of a wider interaction, such as a trend for each of hundreds of firms. */
  private static final int MOST_EFFECTS = 100;

  private static final int FEWEST_PERIODS = 5;

  public TermGroups(List<String> labels, List<Integer> levels) {
    this(labels, levels, List.of(), List.of());
  }

  /** Reads a "term_of" and a "levels" for each column, if there are any, and each "collinear". */
  public static TermGroups from(Request request) {
    List<String> labels = request.list("term_of");
    List<Double> levels = request.numbers("levels");
    if (labels.size() != levels.size()) {
      throw new InputException("Give one term_of and one levels for each column.");
    }
    return new TermGroups(
        labels,
        levels.stream().map(Double::intValue).toList(),
        List.of(),
        request.list("collinear"));
  }

  /**
   * Completes what the front end said. Among the columns that it knew of no factor for, neighbours
   * that are never both non-zero are taken for the levels of one.
   */
  public TermGroups completed(Analysis analysis, String formula) {
    List<String> names = analysis.terms().names();
    if (labels.isEmpty() && !names.isEmpty()) {
      TermGroups coded = CodedNames.groups(names);
      return new TermGroups(coded.labels, coded.levels, List.of(), collinear)
          .completed(analysis, formula);
    }
    int skipped = names.size() - labels.size();
    if (skipped != 0 && skipped != 1) {
      throw new InputException("Give one term_of and one levels for each column.");
    }
    List<String> terms = new ArrayList<>(names.subList(0, skipped));
    terms.addAll(labels);
    List<Integer> counts = new ArrayList<>(Collections.nCopies(skipped, 0));
    counts.addAll(levels);
    if (terms.contains("")) {
      TermGroups coded = CodedNames.groups(names);
      for (int j = 0; j < names.size(); j++) {
        counts.set(j, terms.get(j).isEmpty() ? coded.levels.get(j) : counts.get(j));
        terms.set(j, terms.get(j).isEmpty() ? coded.labels.get(j) : terms.get(j));
      }
    }
    int[] unknown = IntStream.range(0, names.size()).filter(j -> counts.get(j) == 0).toArray();
    int width = names.size();
    Overlaps overlaps =
        analysis.scan(
            new Scan<>(() -> new Overlaps(unknown, width), Overlaps::add, Overlaps::merge));
    for (int from = 0, to = 1; from < names.size(); from = to++) {
      long covered = overlaps.nonZero[from];
      for (;
          to < names.size()
              && isLone(from, counts, terms)
              && isLone(to, counts, terms)
              && overlaps.last[to] < from;
          to++) {
        covered += overlaps.nonZero[to];
      }
      for (int j = from;
          j < to && to - from > 1 && overlaps.nonZero[from] < analysis.counts().used();
          j++) {
        terms.set(j, names.get(from) + " to " + names.get(to - 1));
        counts.set(j, to - from + (covered < analysis.counts().used() ? 1 : 0));
      }
    }
    return new TermGroups(terms, counts, FormulaText.eventStudies(formula), collinear);
  }

  /** The columns of a spline may never overlap either, but they have their term. */
  private static boolean isLone(int column, List<Integer> counts, List<String> terms) {
    return counts.get(column) == 0 && Collections.frequency(terms, terms.get(column)) == 1;
  }

  /** Returns the usual columns of interest: all but the intercept and the controls. */
  public int[] ofInterest(Terms terms) {
    int[] slopes = terms.predictors();
    int[] main = Arrays.stream(slopes).filter(j -> !isControl(j)).toArray();
    return main.length > 0 ? main : slopes;
  }

  /** A large factor is one, but not its interaction with a variable of few values. */
  private boolean isControl(int column) {
    return isLarge(column)
        && !isEventStudy(column)
        && !(isInteraction(column)
            && width(column) <= Math.min(MOST_EFFECTS, 4 * levels.get(column)));
  }

  /** Tells whether a column's term has a factor of many levels. */
  public boolean isLarge(int column) {
    return levels.get(column) > MOST_LEVELS_OF_INTEREST;
  }

  /**
   * Tells whether a column is one variable's effect at one of many levels, as in an event study.
   */
  public boolean hasEffectsByLevel(int column) {
    return isEventStudy(column)
        || (isInteraction(column)
            && levels.get(column) >= FEWEST_PERIODS
            && (width(column) <= levels.get(column) || isLarge(column)));
  }

  public boolean isEventStudy(int column) {
    return eventStudies.stream().anyMatch(term -> variables(term).equals(variables(column)));
  }

  /**
   * Tells whether an interaction holds a column's term, whose meaning then depends on the coding.
   */
  public boolean isMarginal(int column) {
    Set<String> own = variables(column);
    return labels.stream()
        .filter(label -> label.contains(":"))
        .distinct()
        .map(TermGroups::variables)
        .anyMatch(other -> other.size() > own.size() && other.containsAll(own));
  }

  /** Returns the number of columns in a column's term. */
  public int width(int column) {
    return Collections.frequency(labels, labels.get(column));
  }

  /** Tells whether a column is one of a spline's or a polynomial's, which mean nothing alone. */
  public boolean isBasis(int column) {
    return !isLevel(column) && width(column) > 1;
  }

  public boolean isInteraction(int column) {
    return variables(column).size() > 1;
  }

  /** Returns the variables that a column's term multiplies. */
  public Set<String> variables(int column) {
    return variables(labels.get(column));
  }

  /** Spaces and order make no difference to a term. */
  private static Set<String> variables(String label) {
    return new LinkedHashSet<>(FormulaText.split(label, ":"));
  }

  /** Tells whether a column was only taken for a level, by {@link #completed}. */
  public boolean isInferred(int column, Terms terms) {
    String label = labels.get(column);
    return label.startsWith(terms.names().get(labels.indexOf(label)) + " to ");
  }

  /** Returns the kept columns of the term with this name, unless a coefficient has the name. */
  public int[] columnsOf(String name, Terms terms) {
    return allColumnsOf(name, terms).filter(j -> terms.position(j) >= 0).toArray();
  }

  /** Tells whether the formula has a term with this name, but the fit kept none of its columns. */
  public boolean isWhollyAliased(String name, Terms terms) {
    boolean known = collinear.contains(name) || allColumnsOf(name, terms).findAny().isPresent();
    return known && !terms.names().contains(name) && columnsOf(name, terms).length == 0;
  }

  private IntStream allColumnsOf(String name, Terms terms) {
    Set<String> wanted = variables(name);
    // Spaces do make a difference between "a - b" and a column that is called "a-b".
    boolean arithmetic = FormulaText.split(name, "+-*/=").size() > 1 && !labels.contains(name);
    return terms.names().contains(name) || arithmetic
        ? IntStream.empty()
        : IntStream.range(0, terms.width()).filter(j -> variables(j).equals(wanted));
  }

  /** Tells whether a column is, or is multiplied by, a level of a factor. */
  public boolean isLevel(int column) {
    return levels.get(column) > 0;
  }

  /**
   * For each of some columns, its count of non-zeros and the last earlier column that it overlaps.
   */
  private record Overlaps(int[] columns, long[] nonZero, int[] last) implements Serializable {
    Overlaps(int[] columns, int width) {
      this(columns, new long[width], new int[width]);
      Arrays.fill(last, -1);
    }

    void add(RowEffects rows) {
      int[] previous = new int[rows.size()];
      Arrays.setAll(previous, i -> rows.weight(i) > 0 ? -1 : Integer.MIN_VALUE);
      for (int j : columns) {
        for (int i = 0; i < previous.length; i++) {
          if (rows.input(j, i) != 0 && previous[i] != Integer.MIN_VALUE) {
            nonZero[j]++;
            last[j] = Math.max(last[j], previous[i]);
            previous[i] = j;
          }
        }
      }
    }

    static Overlaps merge(Overlaps earlier, Overlaps later) {
      Arrays.setAll(earlier.nonZero, j -> earlier.nonZero[j] + later.nonZero[j]);
      Arrays.setAll(earlier.last, j -> Math.max(earlier.last[j], later.last[j]));
      return earlier;
    }
  }
}
