package org.hatstand.internal.hypothesis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Instruments;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * Recombines a model's columns so that some combinations become coefficients, to which all else
 * then applies. Each takes the place of one column j, its pivot: xⱼ becomes xⱼ/cⱼ, each other xₗ
 * loses (cₗ/cⱼ)xⱼ, and the value goes into the offset. The other coefficients keep their values.
 *
 * @param pivots for each combination its column, in which the others have no weight
 */
record Recombination(Analysis given, List<Combination> combinations, int[] pivots) {
  private static final int HEAD_ROWS = 101;
  private static final double MOST_LOSS = 1e4;

  /**
   * Leaves out the combinations that follow from others, and refuses those that contradict them.
   */
  static Recombination of(Analysis given, List<Combination> all, String name) {
    List<Combination> reduced = new ArrayList<>();
    List<Integer> pivots = new ArrayList<>();
    for (Combination typed : all) {
      Combination next = onKeptColumns(given, typed, name);
      for (int k = 0; k < reduced.size(); k++) {
        next = cleared(next, reduced.get(k), pivots.get(k));
      }
      if (!next.isConstant()) {
        Combination own = next;
        int pivot = pivot(given, own);
        reduced.replaceAll(earlier -> cleared(earlier, own, pivot));
        reduced.add(own);
        pivots.add(pivot);
      } else if (next.value() != 0) {
        throw new InputException("The parts of '" + name + "' contradict each other.");
      }
    }
    return new Recombination(given, reduced, pivots.stream().mapToInt(j -> j).toArray());
  }

  private static Combination cleared(Combination one, Combination by, int pivot) {
    return one.plus(-one.weights()[pivot] / by.weights()[pivot], by);
  }

  /**
   * Takes the column that drowns the others least when it is subtracted from them. The intercept is
   * preferred, since any other pivot would leave its column no longer constant.
   */
  private static int pivot(Analysis given, Combination one) {
    Estimate fit = given.estimate();
    RowBlock head = given.rows().head(HEAD_ROWS);
    int[] endogenous = fit.facet(Instruments.class).map(Instruments::endogenous).orElse(new int[0]);
    // An exogenous column that took in part of an endogenous one would be no instrument.
    int[] exogenous = one.columns().filter(j -> Arrays.binarySearch(endogenous, j) < 0).toArray();
    int[] columns = exogenous.length > 0 ? exogenous : one.columns().toArray();
    // A gross value decides a column's size in the fit, but not once its row is deleted.
    double[] inFit =
        Arrays.stream(columns)
            .mapToDouble(j -> Math.abs(one.weights()[j]) * fit.unitError(fit.terms().position(j)))
            .toArray();
    double[] usually =
        Arrays.stream(columns)
            .mapToDouble(j -> Math.abs(one.weights()[j]) / usualSize(head, j))
            .toArray();
    Function<Integer, Double> drowning =
        k ->
            Math.max(excess(inFit, k), excess(usually, k))
                / (columns[k] == fit.terms().intercept() ? 1e3 : 1);
    return columns[
        IntStream.range(0, columns.length)
            .boxed()
            .min(Comparator.comparing(drowning))
            .orElseThrow()];
  }

  private static double usualSize(RowBlock head, int column) {
    double[] sizes =
        IntStream.range(0, head.size())
            .mapToDouble(i -> Math.abs(head.get(column, i)))
            .filter(size -> size > 0)
            .sorted()
            .toArray();
    return sizes.length == 0 ? Double.NaN : sizes[(sizes.length - 1) / 2];
  }

  /** Returns the largest of some parts over the k-th, of those that are known. */
  private static double excess(double[] parts, int k) {
    return Arrays.stream(parts)
        .map(part -> part / parts[k])
        .filter(ratio -> ratio > 1)
        .max()
        .orElse(1);
  }

  /**
   * An estimable combination has the same value in every solution, so also where the aliased
   * coefficients are zero. It is estimable if fixing it takes a parameter from the model.
   */
  private static Combination onKeptColumns(Analysis given, Combination typed, String name) {
    Terms terms = given.terms();
    int[] aliased = typed.columns().filter(j -> terms.position(j) < 0).toArray();
    if (aliased.length == 0) {
      return typed;
    }
    Combination kept = new Combination(typed.weights().clone(), typed.value());
    Arrays.stream(aliased).forEach(j -> kept.weights()[j] = 0);
    if (kept.isConstant() || !takesAParameter(given, typed, kept, name)) {
      String columns = Words.list(Arrays.stream(aliased).mapToObj(terms.names()::get).toList(), 5);
      String verb = aliased.length == 1 ? " is" : " are";
      throw new InputException(
          "'"
              + name
              + "' cannot be estimated, because "
              + columns
              + verb
              + " aliased with other columns.");
    }
    return kept;
  }

  private static boolean takesAParameter(
      Analysis given, Combination typed, Combination kept, String name) {
    int pivot = pivot(given, kept);
    double estimate = kept.at(given.estimate()) + kept.value();
    Rows fixed =
        given
            .rows()
            .changed(
                new Edit(
                    new double[][] {typed.weights()}, new double[] {estimate}, new int[] {pivot}))
            .zeroing(pivot);
    double[] start = coefficients(given.estimate());
    start[pivot] = 0;
    return refits(given, name).modelAt(start).fit(fixed).counts().parameters()
        < given.counts().parameters();
  }

  /** A penalty, for one, would change with the columns. */
  private static Refits refits(Analysis given, String name) {
    given
        .estimate()
        .model()
        .require("The combination '" + name + "'", Set.of(Refits.class, HatMatrix.class));
    return given.refits();
  }

  private static double[] coefficients(Estimate fit) {
    double[] values = new double[fit.terms().width()];
    fit.terms().kept().forEach(j -> values[j] = fit.coefficient(fit.terms().position(j)));
    return values;
  }

  /**
   * Tells whether the new columns would lose digits, with all rows or without a gross one. That
   * takes a pass.
   */
  boolean isDelicate() {
    int response = given.terms().width();
    // Columns that only a gross value aliases come back without it, but the new ones omit them.
    int[] columns =
        given.terms().rank() < response
            ? IntStream.range(0, response).toArray()
            : combinations.stream().flatMapToInt(Combination::columns).distinct().toArray();
    int[] measured = IntStream.concat(Arrays.stream(columns), IntStream.of(response)).toArray();
    List<Scan<TopRows>> scans =
        Arrays.stream(measured)
            .mapToObj(
                j ->
                    Scan.top(
                        1,
                        false,
                        (rows, i) -> rows.weight(i) > 0 ? Math.abs(rows.input(j, i)) : Double.NaN))
            .toList();
    List<TopRows> tops = given.scan(Scan.all(scans));
    RowBlock head = given.rows().head(HEAD_ROWS);
    double[] largest = new double[response + 1], usual = new double[response + 1];
    double loss = 0;
    for (int k = 0; k < measured.length; k++) {
      int j = measured[k];
      largest[j] = tops.get(k).best().get(0).score;
      usual[j] = Double.isNaN(usualSize(head, j)) ? largest[j] : usualSize(head, j);
      loss = Math.max(loss, largest[j] > 0 ? largest[j] / usual[j] : 0);
    }
    for (int k = 0; k < pivots.length; k++) {
      Combination one = combinations.get(k);
      double added = largest[pivots[k]] / Math.abs(one.weights()[pivots[k]]);
      loss =
          Math.max(
              loss,
              one.columns()
                  .mapToDouble(j -> Math.abs(one.weights()[j]) * added / usual[j])
                  .max()
                  .orElseThrow());
      loss = Math.max(loss, one.value() == 0 ? 0 : Math.abs(one.value()) * added / usual[response]);
    }
    return loss > MOST_LOSS;
  }

  /** Fits the new columns, unless some cannot be told apart. The pivots go by {@code name}. */
  Optional<Analysis> fit(String name) {
    Terms terms = given.terms();
    double[] start = coefficients(given.estimate());
    List<String> names = new ArrayList<>(terms.names());
    for (int k = 0; k < pivots.length; k++) {
      start[pivots[k]] = combinations.get(k).at(given.estimate());
      names.set(pivots[k], name);
    }
    Edit edit =
        new Edit(
            combinations.stream().map(Combination::weights).toArray(double[][]::new),
            combinations.stream().mapToDouble(Combination::value).toArray(),
            pivots);
    // Among the new columns an aliased one might come before those that it depends on.
    int[] aliased = IntStream.range(0, terms.width()).filter(j -> terms.position(j) < 0).toArray();
    Rows rows = given.rows().zeroing(aliased).changed(edit, List.copyOf(names));
    Model model = refits(given, name).modelAt(start);
    Analysis found =
        Analysis.scanning(rows, model, given.covariance(), Scan.each(tile -> {})).analysis();
    // A fit that the user brought may have stopped a little short of the optimum.
    IntPredicate strays =
        j ->
            Math.abs(found.estimate().coefficient(terms.position(j)) - start[j])
                > 0.2 * new Classical(found.estimate()).error(terms.position(j))
                    + 1e-6 * Math.abs(start[j]);
    boolean finite =
        Separation.of(given.estimate()).equals(Separation.NONE)
            && !given.estimate().perfect()
            && given.estimate().converged();
    boolean same =
        found.terms().keepsTheSame(terms) && !(finite && Arrays.stream(pivots).anyMatch(strays));
    return same ? Optional.of(found) : Optional.empty();
  }

  private record Edit(double[][] weights, double[] values, int[] pivots) implements Rows.Edit {
    @Override
    public void apply(RowBlock block) {
      for (int k = 0; k < pivots.length; k++) {
        double[] own = copy(block, pivots[k]);
        Columns.multiple(1 / weights[k][pivots[k]], own, own, own.length);
        block.view(pivots[k], own, 0);
        for (int j = 0; j < weights[k].length; j++) {
          if (j != pivots[k] && weights[k][j] != 0) {
            add(block, j, -weights[k][j], own);
          }
        }
        if (values[k] != 0) {
          add(block, block.slot(Role.OFFSET), values[k], own);
        }
      }
    }

    private static void add(RowBlock block, int slot, double factor, double[] column) {
      double[] sums = copy(block, slot);
      for (int i = 0; i < sums.length; i++) {
        double part = factor * column[i];
        // What rounding leaves of two equal values would pass for a column of its own.
        sums[i] = Math.abs(sums[i] + part) < 1e-15 * Math.abs(part) ? 0 : sums[i] + part;
      }
      block.view(slot, sums, 0);
    }

    private static double[] copy(RowBlock block, int slot) {
      int start = block.start(slot);
      return block.array(slot) == null
          ? new double[block.size()]
          : Arrays.copyOfRange(block.array(slot), start, start + block.size());
    }
  }
}
