package org.hatstand.generated;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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
          && rest.isIdentified()
          && rest.keepsTheSame(fit)
          && Double.isFinite(fit.tolerance() + rest.tolerance())) {
        double cook = fit.distance(rest, false);
        expected.put(
            "cooks_distance",
            trial.data.hasInstruments() && !trial.data.effects().isEmpty()
                ? Range.UNDEFINED
                : Range.around(cook, 10 * (fit.tolerance() + rest.tolerance()) * (1 + cook)));
      }
      if (!trial.data.effects().isEmpty()
          && rest.isSound()
          && rest.isIdentified()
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

  /** Judges a combination and a joint test of some of the terms, over rows or over some groups. */
  void hypotheses(Optional<double[]> codes) {
    int[] terms = fit.terms();
    int first = (int) (1e6 * trial.data.lot()) % terms.length;
    int[] chosen =
        IntStream.range(0, Math.min(terms.length, 2 + first % 3))
            .map(k -> terms[(first + k) % terms.length])
            .toArray();
    List<String> query = new ArrayList<>();
    Arrays.stream(chosen).forEach(term -> query.addAll(List.of("joint", trial.terms.get(term))));
    hypothesis(new Claim.OfAll(chosen), codes, query);
    if (chosen.length > 1) {
      // Like sizes, so that both count, and now and then a value near the estimate.
      double weight =
          Math.scalb(
              3.0, Math.getExponent(fit.unitError(chosen[1]) / fit.unitError(chosen[0])) - 1);
      double value =
          first % 2 == 0
              ? 0
              : (float) (0.9 * (weight * fit.coefficient(chosen[0]) - fit.coefficient(chosen[1])));
      String text =
          weight
              + " * "
              + trial.terms.get(chosen[0])
              + " - "
              + trial.terms.get(chosen[1])
              + " = "
              + value;
      if (Double.isFinite(value + weight) && weight > 0) {
        hypothesis(
            new Claim.OfSum(chosen[0], weight, chosen[1], value), codes, List.of("term", text));
      }
    }
  }

  /** Returns the table of one line, once it has passed. */
  FlatAnswer hypothesis(Claim claim, Optional<double[]> codes, List<String> settings) {
    String[] query =
        Stream.concat(Stream.of("query", "stability"), settings.stream()).toArray(String[]::new);
    FlatAnswer answer =
        trial.ask(codes.map(groups -> Map.of("groups", groups)).orElse(Map.of()), query);
    IntFunction<int[]> members =
        unit -> codes.map(groups -> members(groups, unit)).orElse(new int[] {unit});
    String unit = codes.isPresent() ? "group" : "row";
    int[] units = codes.map(this::groups).orElse(fit.rows);
    List<Refit> refits = refits(answer, unit, units, members);
    JudgedLine judged =
        new JudgedLine(trial, answer, unit, 0, claim, refits, refits.size() == units.length);
    judged.check("estimate", claim.estimate(fit));
    judged.check("p_value", claim.pValue(fit));
    judged.all(members);
    if (claim.pValue(fit).isKnown()) {
      trial.count(claim instanceof Claim.OfAll ? "joint tests judged" : "combinations judged");
    }
    return answer;
  }

  private List<Refit> refits(
      FlatAnswer answer, String unit, int[] units, IntFunction<int[]> members) {
    int[] named = Arrays.stream(answer.numbers("stability", unit)).mapToInt(k -> (int) k).toArray();
    int[] refitted =
        IntStream.concat(
                Arrays.stream(trial.sample(units)),
                IntStream.concat(
                    Arrays.stream(named).filter(k -> k >= 0), pullsMost(units, members)))
            .distinct()
            .toArray();
    return Arrays.stream(refitted).mapToObj(k -> fit.without(members.apply(k))).toList();
  }

  private void stability(FlatAnswer answer, String unit, int[] units, IntFunction<int[]> members) {
    List<String> names = List.of(answer.texts("stability", "term"));
    List<Refit> refits = refits(answer, unit, units, members);
    for (int term : fit.terms()) {
      String name = trial.terms.get(term);
      int line = names.indexOf(name);
      trial.require(
          line >= 0 || !name.startsWith("x") || isConstant(name),
          "stability's terms",
          name + " is absent");
      if (line >= 0) {
        trial.checkLine(answer, "stability", line, "", fit, term);
        new JudgedLine(
                trial,
                answer,
                unit,
                line,
                new Claim.OfTerm(term),
                refits,
                refits.size() == units.length)
            .all(members);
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
      Claim claim,
      List<Refit> refits,
      boolean all) {
    private double number(String column) {
      return answer.numbers("stability", column)[line];
    }

    private void check(String column, Range expected) {
      trial.check(
          "stability by "
              + unit
              + " "
              + column
              + (claim instanceof Claim.OfTerm ? "" : " " + claim.getClass().getSimpleName()),
          name(),
          expected,
          number(column));
    }

    private String name() {
      return answer.texts("stability", "term")[line];
    }

    void all(IntFunction<int[]> members) {
      ranges();
      verdict(number(unit) < 0 ? null : trial.fit.without(members.apply((int) number(unit))));
    }

    void ranges() {
      range("estimate", claim::estimate);
      range("p", claim::pValue);
      trial.count(
          all && number("exhaustive") == 1 ? "ranges from every refit" : "ranges from some refits");
    }

    private void range(String figure, Function<Refit, Range> of) {
      List<Range> figures = new ArrayList<>(refits.stream().map(of).toList());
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
      Range p = claim.pValue(trial.fit);
      String changes = answer.texts("stability", "changes")[line];
      String what = "stability by " + unit + " changes", said = name() + " is " + changes;
      if (named != null) {
        check("estimate_without", claim.estimate(named));
        check("p_without", claim.pValue(named));
      }
      if (changes.equals("none") || changes.equals("untested")) {
        boolean crosses =
            refits.stream().anyMatch(refit -> p.isAcross(Trial.ALPHA, claim.pValue(refit)));
        trial.require(
            !crosses || number("exhaustive") == 0, what, said + ", but a refit crosses the level");
        boolean untested =
            p.isUndefined()
                || (number("exhaustive") == 1
                    && refits.stream().anyMatch(refit -> claim.pValue(refit).isUndefined()));
        boolean tested =
            all && p.isKnown() && refits.stream().allMatch(refit -> claim.pValue(refit).isKnown());
        trial.require(
            changes.equals("none") ? !untested : !tested,
            what,
            said + ", which the refits' tests belie");
      } else {
        trial.require(
            named != null
                && (p.mayBeAcross(Trial.ALPHA, claim.pValue(named))
                    || claim.estimate(trial.fit).mayBeAcross(0, claim.estimate(named))),
            what,
            said + ", but the refit changes nothing");
      }
    }
  }
}
