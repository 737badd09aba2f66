package org.hatstand.generated;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.hatstand.Flat;
import org.hatstand.FlatAnswer;
import org.hatstand.generated.reference.Case;
import org.hatstand.generated.reference.Design;
import org.hatstand.generated.reference.Range;
import org.hatstand.generated.reference.Refit;
import org.hatstand.internal.flat.ArrayTransport;
import org.hatstand.internal.query.Studies;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.request.Request;

/** One case, put to the core through the flat API and to the reference. */
final class Trial {
  static final double ALPHA = 0.05;

  /** The reference's operations for one question. Beyond them it refits a sample. */
  private static final double BUDGET = 4e6;

  /** An answer that the reference does not allow. */
  static final class Wrong extends AssertionError {
    private static final long serialVersionUID = 1;

    /** The figure or claim, without the row or term, so that a smaller case can fail alike. */
    final String what;

    Wrong(String what, String details) {
      super(what + ": " + details);
      this.what = what;
    }
  }

  final Case data;
  final Refit fit;
  final List<String> terms;

  /** How often each kind of thing was judged or reached. */
  final Map<String, Integer> counts = new TreeMap<>();

  private final List<String> settings = new ArrayList<>();
  private final Map<String, double[]> arrays = new LinkedHashMap<>();

  Trial(Case data) {
    this.data = data;
    fit = new Refit(new Design(data));
    terms = fit.design.terms;
    data.settings()
        .forEach(
            (key, value) -> {
              if (!key.matches("kernel|endogenous")) {
                set(key, value);
              }
            });
    for (String role : List.of("y", "weights", "offset", "failures")) {
      arrays.computeIfAbsent(role, data.table()::get);
    }
    sendNamed("absorb", data.effects());
    sendNamed("cluster", data.clusters());
    sendPredictors();
    data.endogenous().forEach(name -> set("endogenous", name));
    sendNamed("instrument", data.instruments());
  }

  private void set(String key, Object value) {
    settings.addAll(List.of(key, value.toString()));
  }

  private void sendNamed(String key, List<String> names) {
    for (String name : names) {
      set(key, name);
      arrays.put(key + "_" + (names.indexOf(name) + 1), data.table().get(name));
    }
  }

  private void sendPredictors() {
    for (String term : terms) {
      boolean dummy = term.startsWith(Case.FACTOR);
      set("name", term);
      set("term_of", dummy ? Case.FACTOR : term);
      set("levels", dummy ? data.dummies() + 1 : 0);
    }
    arrays.put(
        "x",
        data.predictors().stream()
            .filter(name -> !name.equals(Case.FACTOR))
            .flatMapToDouble(name -> Arrays.stream(data.table().get(name)))
            .toArray());
    if (data.predictors().contains(Case.FACTOR)) {
      set("factor_at", data.predictors().indexOf(Case.FACTOR));
      set("factor_width", data.dummies());
      arrays.put("factor_1", data.table().get(Case.FACTOR));
    }
  }

  FlatAnswer ask(String... query) {
    return ask(Map.of(), query);
  }

  FlatAnswer ask(Map<String, double[]> more, String... query) {
    List<String> all = new ArrayList<>(settings);
    all.addAll(List.of(query));
    Map<String, double[]> sent = new LinkedHashMap<>(arrays);
    sent.putAll(more);
    return Flat.ask(
        all.toArray(String[]::new),
        sent.keySet().toArray(String[]::new),
        sent.values().toArray(double[][]::new));
  }

  /** Returns the core's own fit, for what no answer shows. */
  Study study() {
    return Studies.from(new Request(settings, new ArrayTransport(arrays)));
  }

  /** Returns the numbers that a cluster's or an effect's levels go by, or null for "row". */
  int[] levels(String name) {
    double[] given = data.table().get(name);
    if (given == null) {
      return null;
    }
    // The manual has large codes numbered afresh, in the order in which they appear.
    List<Double> seen = Arrays.stream(given).filter(code -> code >= 0).distinct().boxed().toList();
    boolean small = seen.stream().allMatch(code -> code <= given.length);
    return Arrays.stream(given)
        .mapToInt(code -> small && code >= 0 ? (int) code : seen.indexOf(code))
        .toArray();
  }

  /** Tells whether the reference can afford so many refits. */
  boolean affords(double refits) {
    return refits * fit.cost() <= BUDGET;
  }

  /**
   * Tells whether to ask a question that takes so many refits. A costly one is asked of fewer
   * cases, so that every kind is still met and the mean time stays small.
   */
  boolean tries(double refits) {
    return affords(refits * data.lot());
  }

  /** Returns all of some numbers if a refit for each is affordable, or else a few. */
  int[] sample(int[] all) {
    return affords(all.length)
        ? all
        : IntStream.concat(
                IntStream.of(0, all.length - 1),
                new SplittableRandom(all.length).ints(affords(8) ? 6 : 1, 0, all.length))
            .map(k -> all[k])
            .distinct()
            .toArray();
  }

  void count(String what) {
    counts.merge(what, 1, Integer::sum);
  }

  void check(String what, Object where, Range expected, double actual) {
    count(expected.isUnknown() ? "figures that the reference cannot tell" : "figures judged");
    if (!expected.admits(actual)) {
      throw new Wrong(what, "for " + where + " it is " + actual + ", and should be " + expected);
    }
  }

  void require(boolean holds, String what, Object details) {
    count("claims judged");
    if (!holds) {
      throw new Wrong(what, String.valueOf(details));
    }
  }

  /** Judges one line of coefficients. A suffix, such as "_without", ends each column's name. */
  void checkLine(FlatAnswer answer, String table, int line, String suffix, Refit refit, int term) {
    Map<String, Range> expected = new LinkedHashMap<>();
    expected.put("estimate", refit.estimate(term));
    expected.put("std_error", refit.error(term));
    expected.put("p_value", refit.pValue(term));
    expected.forEach(
        (column, range) ->
            check(
                table + " " + column + suffix,
                terms.get(term),
                range,
                answer.numbers(table, column + suffix)[line]));
  }

  static double[] doubles(int[] values) {
    return Arrays.stream(values).asDoubleStream().toArray();
  }
}
