package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.InputException;

/**
 * Which columns of the model matrix belong together, as the levels of one factor do.
 *
 * @param labels for each column, the term of the formula that it comes from
 * @param levels for each column, the most levels of any factor in that term, or 0
 */
public record TermGroups(List<String> labels, List<Integer> levels) implements Serializable {
  /** For a model matrix that came without a formula. */
  public static final TermGroups UNKNOWN = new TermGroups(List.of(), List.of());

  /** The levels of a larger factor are taken for controls. */
  private static final int MOST_LEVELS_OF_INTEREST = 10;

  /** Reads a "term_of" and a "levels" for each column, if there are any. */
  public static TermGroups from(Request request) {
    List<String> labels = request.list("term_of");
    List<Double> levels = request.numbers("levels");
    if (labels.size() != levels.size()) {
      throw new InputException("Give one term_of and one levels for each column.");
    }
    return new TermGroups(labels, levels.stream().map(Double::intValue).toList());
  }

  /**
   * Completes what the front end said. Among the columns that it knew of no factor for, neighbours
   * that are never both non-zero are taken for the levels of one.
   */
  public TermGroups completed(Analysis analysis) {
    List<String> names = analysis.terms().names();
    int skipped = names.size() - labels.size();
    if (!labels.isEmpty() && skipped != 0 && skipped != 1) {
      throw new InputException("Give one term_of and one levels for each column.");
    }
    List<String> terms = new ArrayList<>(names.subList(0, skipped));
    terms.addAll(labels);
    List<Integer> counts = new ArrayList<>(Collections.nCopies(skipped, 0));
    counts.addAll(levels);
    int[] unknown = IntStream.range(0, names.size()).filter(j -> counts.get(j) == 0).toArray();
    int width = names.size();
    Overlaps overlaps =
        analysis.scan(
            new Scan<>(() -> new Overlaps(unknown, width), Overlaps::add, Overlaps::merge));
    for (int from = 0, to = 1; from < names.size(); from = to++) {
      long covered = overlaps.nonZero[from];
      for (;
          to < names.size() && counts.get(from) + counts.get(to) == 0 && overlaps.last[to] < from;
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
    return new TermGroups(terms, counts);
  }

  /**
   * Returns the columns that the user named, singly or by their term. By default they are all but
   * the intercept and the levels of large factors.
   */
  public int[] ofInterest(Terms terms, List<String> named) {
    if (!named.isEmpty()) {
      return named.stream().flatMapToInt(name -> columns(terms, name)).distinct().toArray();
    }
    int[] slopes = terms.predictors();
    int[] main =
        Arrays.stream(slopes).filter(j -> levels.get(j) <= MOST_LEVELS_OF_INTEREST).toArray();
    return main.length > 0 ? main : slopes;
  }

  /** Tells whether a column is, or is multiplied by, a level of a factor. */
  public boolean isLevel(int column) {
    return levels.get(column) > 0;
  }

  private IntStream columns(Terms terms, String name) {
    return !terms.names().contains(name) && terms.kept().anyMatch(j -> labels.get(j).equals(name))
        ? terms.kept().filter(j -> labels.get(j).equals(name))
        : IntStream.of(terms.estimated(name));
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
