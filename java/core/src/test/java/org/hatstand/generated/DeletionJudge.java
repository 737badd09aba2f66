package org.hatstand.generated;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.hatstand.FlatAnswer;
import org.hatstand.generated.reference.Range;
import org.hatstand.generated.reference.Refit;

/** Judges {@code without}, {@code by_group} and {@code stability} by literal refits. */
record DeletionJudge(Trial trial, Refit fit) {
  void without() {
    int[] rows = trial.data.where(i -> trial.data.value("marked", i, 0) == 1);
    Refit rest = fit.without(rows);
    if (rows.length == 0 || rest.terms().length == 0 || !(rest.isSound() || rest.separates())) {
      return;
    }
    FlatAnswer answer = trial.ask(Map.of("without", Trial.doubles(rows)), "query", "without");
    for (int term = 0; term < trial.terms.size(); term++) {
      trial.checkLine(answer, "without", term, "_without", rest, term);
      checkFlag(answer, "sign_changed", term, 0, fit.estimate(term), rest.estimate(term));
      checkFlag(
          answer, "significance_changed", term, Trial.ALPHA, fit.pValue(term), rest.pValue(term));
    }
  }

  private void checkFlag(FlatAnswer answer, String flag, int term, double level, Range a, Range b) {
    Range expected = new Range(a.isAcross(level, b) ? 1 : 0, a.mayBeAcross(level, b) ? 1 : 0);
    trial.check(flag, trial.terms.get(term), expected, answer.numbers("without", flag)[term]);
  }

  private int[] members(double[] codes, int group) {
    return Arrays.stream(fit.rows).filter(i -> codes[i] == group).toArray();
  }

  private int[] groups(double[] codes) {
    return Arrays.stream(fit.rows).map(i -> (int) codes[i]).distinct().sorted().toArray();
  }

  void byGroup() {
    double[] codes = trial.data.table().get("group");
    FlatAnswer answer = trial.ask(Map.of("groups", codes), "query", "by_group");
    for (int group : trial.sample(groups(codes))) {
      int[] rows = members(codes, group);
      Refit rest = fit.without(rows);
      Map<String, Range> expected = new TreeMap<>();
      expected.put("size", Range.exactly(rows.length));
      expected.put("leverage", Range.around(Arrays.stream(rows).mapToDouble(fit::hat).sum(), 1e-5));
      for (int term : fit.terms()) {
        String of = "[" + trial.terms.get(term) + "]";
        double share =
            Arrays.stream(rows)
                .mapToDouble(i -> Math.pow(fit.direction(term, i) / fit.unitError(term), 2))
                .sum();
        expected.put("partial_leverage" + of, Range.around(share, 1e-5));
        expected.put("coef_deleted" + of, rest.estimate(term));
        expected.put("dfbeta" + of, fit.estimate(term).minus(rest.estimate(term)));
      }
      if (rest.isSound() && trial.data.isLinear() && rest.terms().length > 0) {
        expected.put("sigma_deleted", rest.sigma());
      }
      if (rest.isSound()
          && rest.keepsTheSame(fit)
          && Double.isFinite(fit.tolerance() + rest.tolerance())) {
        double cook = fit.distance(rest, false);
        expected.put(
            "cooks_distance",
            Range.around(cook, 10 * (fit.tolerance() + rest.tolerance()) * (1 + cook)));
      }
      if (!trial.data.effects().isEmpty()
          && rest.isSound()
          && Arrays.equals(fit.terms(), rest.terms())) {
        double cook = fit.distance(rest, true), tolerance = fit.tolerance() + rest.tolerance();
        expected.put(
            "cooks_partial",
            Double.isFinite(tolerance)
                ? Range.around(cook, 10 * tolerance * (1 + cook))
                : Range.UNKNOWN);
      }
      expected.forEach(
          (column, range) ->
              trial.check(
                  "by_group " + column.replaceFirst("\\[.*", ""),
                  column + " of group " + group,
                  range,
                  answer.numbers("groups", column)[group]));
    }
  }

  /** Returns the table, once it has passed. */
  FlatAnswer stabilityOfRows() {
    FlatAnswer answer = trial.ask("query", "stability");
    stability(answer, "row", fit.rows, row -> new int[] {row});
    return answer;
  }

  FlatAnswer stabilityOfGroups(double[] codes) {
    FlatAnswer answer = trial.ask(Map.of("groups", codes), "query", "stability");
    stability(answer, "group", groups(codes), group -> members(codes, group));
    return answer;
  }

  private void stability(FlatAnswer answer, String unit, int[] units, IntFunction<int[]> members) {
    List<String> names = List.of(answer.texts("stability", "term"));
    int[] named = Arrays.stream(answer.numbers("stability", unit)).mapToInt(k -> (int) k).toArray();
    int[] refitted =
        IntStream.concat(
                Arrays.stream(trial.sample(units)),
                IntStream.concat(
                    Arrays.stream(named).filter(k -> k >= 0), pullsMost(units, members)))
            .distinct()
            .toArray();
    List<Refit> refits =
        Arrays.stream(refitted).mapToObj(k -> fit.without(members.apply(k))).toList();
    for (int term : fit.terms()) {
      String name = trial.terms.get(term);
      int line = names.indexOf(name);
      trial.require(
          line >= 0 || !name.startsWith("x") || isConstant(name),
          "stability's terms",
          name + " is absent");
      if (line >= 0) {
        trial.checkLine(answer, "stability", line, "", fit, term);
        JudgedLine judged =
            new JudgedLine(
                trial, answer, unit, line, term, refits, refitted.length == units.length);
        judged.ranges();
        judged.verdict(named[line] < 0 ? null : fit.without(members.apply(named[line])));
      }
    }
  }

  private boolean isConstant(String column) {
    return Arrays.stream(fit.rows)
            .mapToDouble(i -> trial.data.value(column, i, 0))
            .distinct()
            .count()
        == 1;
  }

  /** A sample would miss the unit that matters, so the likeliest one for each term joins it. */
  private IntStream pullsMost(int[] units, IntFunction<int[]> members) {
    return Arrays.stream(fit.terms())
        .limit(trial.affords(4) ? 3 : 1)
        .map(
            term ->
                Arrays.stream(units)
                    .boxed()
                    .max(
                        Comparator.comparingDouble(
                            k ->
                                Math.abs(
                                    Arrays.stream(members.apply(k))
                                        .mapToDouble(i -> fit.direction(term, i) * fit.residual(i))
                                        .sum())))
                    .orElseThrow());
  }

  /** One term's line of the stability table, beside the refits without all or some units. */
  private record JudgedLine(
      Trial trial,
      FlatAnswer answer,
      String unit,
      int line,
      int term,
      List<Refit> refits,
      boolean all) {
    private double number(String column) {
      return answer.numbers("stability", column)[line];
    }

    private void check(String column, Range expected) {
      trial.check(
          "stability by " + unit + " " + column, trial.terms.get(term), expected, number(column));
    }

    void ranges() {
      range("estimate", Refit::estimate);
      range("p", Refit::pValue);
      trial.count(
          all && number("exhaustive") == 1 ? "ranges from every refit" : "ranges from some refits");
    }

    private void range(String figure, BiFunction<Refit, Integer, Range> of) {
      List<Range> figures =
          new ArrayList<>(refits.stream().map(refit -> of.apply(refit, term)).toList());
      if (!all) {
        figures.add(Range.UNKNOWN);
      }
      if (number("exhaustive") == 1) {
        check(figure + "_min", Range.least(figures));
        check(figure + "_max", Range.greatest(figures));
      }
    }

    /** Takes the refit without the unit that the line names, if it names one. */
    void verdict(Refit named) {
      Range p = trial.fit.pValue(term);
      String changes = answer.texts("stability", "changes")[line];
      String what = "stability by " + unit + " changes",
          said = trial.terms.get(term) + " is " + changes;
      if (named != null) {
        check("estimate_without", named.estimate(term));
        check("p_without", named.pValue(term));
      }
      if (changes.equals("none") || changes.equals("untested")) {
        boolean crosses =
            refits.stream().anyMatch(refit -> p.isAcross(Trial.ALPHA, refit.pValue(term)));
        trial.require(
            !crosses || number("exhaustive") == 0, what, said + ", but a refit crosses the level");
        boolean untested =
            p.isUndefined()
                || (number("exhaustive") == 1
                    && refits.stream().anyMatch(refit -> refit.pValue(term).isUndefined()));
        boolean tested =
            all && p.isKnown() && refits.stream().allMatch(refit -> refit.pValue(term).isKnown());
        trial.require(
            changes.equals("none") ? !untested : !tested,
            what,
            said + ", which the refits' tests belie");
      } else {
        trial.require(
            named != null
                && (p.mayBeAcross(Trial.ALPHA, named.pValue(term))
                    || trial.fit.estimate(term).mayBeAcross(0, named.estimate(term))),
            what,
            said + ", but the refit changes nothing");
      }
    }
  }
}
