package org.hatstand.generated;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.EigenDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.hatstand.FlatAnswer;
import org.hatstand.generated.reference.Case;
import org.hatstand.generated.reference.Design;
import org.hatstand.generated.reference.Range;
import org.hatstand.generated.reference.Refit;

/** Judges {@code first_stage}, and what a summary says of instruments, by literal refits. */
record FirstStageJudge(Trial trial) {
  private static final String NUMBER = "([\\d.]*\\d(?:e-?\\d+)?)", UNIT = "([a-z]+) (\\d+)";

  /** Returns the instruments that are not aliased, as terms of a first stage. */
  private static int[] excluded(Refit stage) {
    return Arrays.stream(stage.terms())
        .filter(term -> stage.design.terms.get(term).startsWith("z"))
        .toArray();
  }

  private static int[] endogenous(Refit fit) {
    return Arrays.stream(fit.terms())
        .filter(term -> fit.design.data.endogenous().contains(fit.design.terms.get(term)))
        .toArray();
  }

  /** Tells whether the manual offers a model: no endogenous predictor may be exogenous too. */
  static boolean isEstimable(Refit fit) {
    if (fit.firstStages().isEmpty()) {
      return true;
    }
    Refit stage = fit.firstStages().get(0);
    return fit.isIdentified()
        && endogenous(fit).length > 0
        && fit.design.data.instruments().size() >= fit.firstStages().size()
        && stage.rank() - excluded(stage).length + endogenous(fit).length == fit.rank();
  }

  /** Returns the term that is the ratio of a reduced form to a first stage, if there is one. */
  static OptionalInt ratio(Refit fit) {
    return endogenous(fit).length == 1 && excluded(fit.firstStages().get(0)).length == 1
        ? OptionalInt.of(endogenous(fit)[0])
        : OptionalInt.empty();
  }

  private Refit stage(Refit fit, int term) {
    return fit.firstStages().get(trial.data.endogenous().indexOf(trial.terms.get(term)));
  }

  /** The instruments that are left after a deletion are tested, whatever they now stand for. */
  private static Range f(Refit stage) {
    Refit own = stage.alone();
    int[] left = excluded(own);
    if (!own.isSound() || own.df() == 0 || (left.length > 0 && !Double.isFinite(own.tolerance()))) {
      return Range.UNKNOWN;
    }
    return left.length == 0 ? Range.exactly(0) : new Claim.OfAll(left).f(own);
  }

  /** Returns Σ(Z̃π)²/trace(V·Z̃'Z̃), with Z̃'Z̃ as the inverse of the unit covariances. */
  private static Range effective(Refit stage) {
    Refit own = stage.alone();
    int[] terms = excluded(own);
    int q = terms.length;
    RealMatrix unit = MatrixUtils.createRealMatrix(Math.max(1, q), Math.max(1, q)),
        robust = unit.copy();
    double doubt = 0;
    for (int k = 0; k < q; k++) {
      for (int l = 0; l < q; l++) {
        int a = terms[k], b = terms[l];
        double sizes = own.unitError(a) * own.unitError(b);
        unit.setEntry(
            k,
            l,
            Arrays.stream(own.rows)
                    .mapToDouble(i -> own.direction(a, i) * own.direction(b, i))
                    .sum()
                / sizes);
        Range entry = own.covariance(a, b);
        robust.setEntry(k, l, (entry.low() + entry.high()) / 2 / sizes);
        doubt += (entry.high() - entry.low()) / sizes;
      }
    }
    if (q < 2 || !Double.isFinite(doubt) || new EigenDecomposition(unit).getDeterminant() < 1e-4) {
      return q < 2 ? f(stage) : Range.UNKNOWN;
    }
    RealMatrix products = MatrixUtils.inverse(unit);
    RealVector pi =
        new ArrayRealVector(
            Arrays.stream(terms).mapToDouble(j -> own.coefficient(j) / own.unitError(j)).toArray());
    double trace = robust.multiply(products).getTrace(),
        f = pi.dotProduct(products.operate(pi)) / trace;
    double share = doubt * products.getNorm() / trace + 10 * own.tolerance();
    return share > 0 && share < 0.1 ? Range.around(f, 2 * share * (1 + f)) : Range.UNKNOWN;
  }

  /**
   * Sanderson and Windmeijer: one regressor is fitted on the others by two stages, and its residual
   * on the instruments.
   */
  private Range conditional(Refit fit, int term) {
    Case data = trial.data;
    String name = trial.terms.get(term);
    Map<String, double[]> table = new LinkedHashMap<>(data.table());
    table.put("y", data.stage(i -> data.value(name, i, 0)).table().get("y"));
    table.remove("offset");

    List<String> fewer =
        data.predictors().stream()
            .filter(
                one ->
                    !one.equals(name)
                        && (!data.endogenous().contains(one)
                            || Arrays.stream(fit.terms())
                                .anyMatch(j -> trial.terms.get(j).equals(one))))
            .toList();
    Case others = new Case(table, fewer, data.effects(), data.clusters(), data.settings(), 0);
    int[] gone = data.where(i -> Arrays.binarySearch(fit.rows, i) < 0);
    Refit fitted = new Refit(new Design(others)).once(gone).alone();
    if (!fitted.isSound() || fit.tolerance() > 1e-5 || fitted.tolerance() > 1e-5) {
      return Range.UNKNOWN;
    }
    Range f =
        f(
            new Refit(
                new Design(
                    data.stage(
                        i -> Arrays.binarySearch(fit.rows, i) < 0 ? Double.NaN : fitted.miss(i)))));
    double q = excluded(stage(fit, term)).length, factor = q / (q - endogenous(fit).length + 1);
    return f.isKnown()
        ? new Range(f.low() * factor * 0.9999 - 1e-6, f.high() * factor * 1.0001 + 1e-6)
        : Range.UNKNOWN;
  }

  /** Returns the figure by which the manual judges instruments. */
  private Range strength(Refit fit) {
    int[] terms = endogenous(fit);
    if (!fit.isSound() || !fit.isIdentified() || terms.length == 0) {
      return Range.UNKNOWN;
    }
    List<Range> figures =
        terms.length == 1
            ? List.of(effective(stage(fit, terms[0])))
            : Arrays.stream(terms).mapToObj(term -> conditional(fit, term)).toList();
    return figures.stream().allMatch(Range::isKnown) ? Range.least(figures) : Range.UNKNOWN;
  }

  private Range andersonRubin(int... deleted) {
    Case data = trial.data;
    Refit reduced =
        new Refit(new Design(data.stage(i -> data.value("y", i, 0) - data.value("offset", i, 0))))
            .once(deleted)
            .alone();
    return excluded(reduced).length == 0
        ? Range.UNKNOWN
        : new Claim.OfAll(excluded(reduced)).pValue(reduced);
  }

  void table(Optional<double[]> codes) {
    Refit fit = trial.fit;
    FlatAnswer answer =
        trial.ask(
            codes.map(groups -> Map.of("groups", groups)).orElse(Map.of()), "query", "first_stage");
    int[] terms = endogenous(fit);
    int[] units =
        codes
            .map(of -> Arrays.stream(fit.rows).map(i -> (int) of[i]).distinct().toArray())
            .orElse(fit.rows);
    IntFunction<int[]> members =
        unit -> codes.map(of -> trial.data.where(i -> of[i] == unit)).orElse(new int[] {unit});
    for (int line = 0; line < terms.length; line++) {
      int at = line;
      ToDoubleFunction<String> number = column -> answer.numbers("first_stage", column)[at];
      BiConsumer<String, Range> check =
          (column, range) ->
              trial.check(
                  "first_stage " + column,
                  trial.terms.get(terms[at]),
                  range,
                  number.applyAsDouble(column));
      Refit stage = stage(fit, terms[line]);
      check.accept("f", f(stage));
      check.accept("f_effective", terms.length > 1 ? Range.UNDEFINED : effective(stage));
      check.accept("f_conditional", terms.length > 1 ? conditional(fit, terms[line]) : f(stage));
      int named = (int) number.applyAsDouble(codes.isPresent() ? "group" : "row");
      if (named >= 0) {
        check.accept("f_min", f(stage.without(members.apply(named))));
      }
      List<Range> figures =
          new ArrayList<>(
              Arrays.stream(trial.sample(units))
                  .mapToObj(unit -> f(stage.without(members.apply(unit))))
                  .toList());
      if (figures.size() < units.length) {
        figures.add(Range.UNKNOWN);
      } else {
        trial.count("first stages from every refit");
      }
      if (number.applyAsDouble("exhaustive") == 1 && f(stage).isKnown()) {
        check.accept("f_min", Range.least(figures));
        check.accept("f_max", Range.greatest(figures));
      }
    }
  }

  private int[] members(String unit, int label) {
    int[] codes = trial.levels(unit);
    return codes == null ? new int[] {label - 1} : trial.data.where(i -> codes[i] == label - 1);
  }

  /** Takes the names of what the summary deletes. */
  void sentences(List<String> all, Set<String> units) {
    String text = String.join("\n", all).replaceAll(" \\([a-z]+ \\d+\\)", "");
    Range strength = strength(trial.fit);
    boolean weak =
        text.startsWith("The instruments are weak")
            || text.startsWith("The instruments may be weak");
    trial.require(
        weak ? !(strength.low() > 10) : !(strength.high() < 10),
        "weak instruments",
        strength + " " + text);
    Matcher found =
        Pattern.compile("are weak: .* is " + NUMBER + ", below .*? gives p = " + NUMBER)
            .matcher(text);
    if (found.find()) {
      rounded(text, strength, found.group(1));
      rounded(text, andersonRubin(), found.group(2));
      trial.count("weak instruments told");
    }
    found = Pattern.compile("Anderson.* p = " + NUMBER + " without " + UNIT).matcher(text);
    if (found.find()) {
      rounded(
          text,
          andersonRubin(members(found.group(2), Integer.parseInt(found.group(3)))),
          found.group(1));
    }
    found =
        Pattern.compile(
                "become weak without ([a-z]+?)s? (\\d+(?:(?:, | and )\\d+)*)(?: together)?: .* to "
                    + NUMBER
                    + "\\. The.* and p = "
                    + NUMBER
                    + " without (it|them)")
            .matcher(text);
    if (found.find()) {
      String unit = found.group(1);
      int[] rows =
          Stream.of(found.group(2).split(", | and ", -1))
              .flatMapToInt(label -> Arrays.stream(members(unit, Integer.parseInt(label))))
              .toArray();
      rounded(text, strength(trial.fit.without(rows)), found.group(3));
      rounded(text, andersonRubin(rows), found.group(4));
      trial.count("weakened instruments told");
    }
    found = Pattern.compile("Without " + UNIT + " that F is " + NUMBER).matcher(text);
    if (found.find()) {
      rounded(
          text,
          strength(trial.fit.without(members(found.group(1), Integer.parseInt(found.group(2))))),
          found.group(3));
    }
    found = Pattern.compile("rests on " + UNIT + ": without it the model is not").matcher(text);
    if (found.find()) {
      Refit rest = trial.fit.without(members(found.group(1), Integer.parseInt(found.group(2))));
      trial.require(!rest.isSound() || !isEstimable(rest), "a lost first stage", text);
      trial.count("lost first stages told");
    }
    if (Pattern.compile("onclusions? (on .* )?holds? ").matcher(text).find()) {
      trial.require(!weak && !text.contains("become weak"), "holds beside weak instruments", text);
      units.forEach(unit -> staysStrong(text, unit));
    }
  }

  /** Where all are said to have been tried, no deletion may go below the figure that is given. */
  private void staysStrong(String text, String unit) {
    Matcher least =
        Pattern.compile("at least " + NUMBER + " without any one (of the)?").matcher(text);
    if (!least.find()) {
      return;
    }
    int[] codes = trial.levels(unit);
    for (int label :
        trial.sample(
            Arrays.stream(trial.fit.rows)
                .map(i -> 1 + (codes == null ? i : codes[i]))
                .distinct()
                .toArray())) {
      Range f = strength(trial.fit.without(members(unit, label)));
      double floor = least.group(2) == null ? Double.parseDouble(least.group(1)) : 10;
      trial.require(
          !(f.high() < floor), "the least F", unit + " " + label + " leaves " + f + ": " + text);
    }
  }

  private void rounded(String text, Range exact, String figure) {
    double shown = Double.parseDouble(figure);
    trial.check(
        "a figure on instruments",
        text,
        exact.isKnown()
            ? exact.minus(Range.around(0, (shown < 1 ? 0.05 : 0.005) * shown))
            : Range.UNKNOWN,
        shown);
  }
}
