package org.hatstand.internal.summary;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.RowLabels;

/** Says which terms could not be tested, with all rows or after some deletion, and why. */
public final class Gaps {
  private Gaps() {}

  /** Names the terms that have no test in the fit to all rows. */
  public static List<String> untested(List<Sensitivity> sensitivities) {
    return byCause(
        sensitivities.stream()
            .filter(sensitivity -> sensitivity.whyUntested().isPresent())
            .toList(),
        sensitivity -> sensitivity.whyUntested().orElseThrow(),
        (why, some) ->
            (some.size() == sensitivities.size() && some.size() > 1
                    ? "No conclusion can be tested"
                    : hasNoTest(some))
                + ", because "
                + why
                + ".");
  }

  /** Names the large factors, which are no terms of interest unless the user asks for them. */
  public static Optional<String> passedOver(TermGroups groups, Terms terms) {
    int[] tested = groups.ofInterest(terms, List.of());
    List<String> labels =
        Arrays.stream(terms.predictors())
            .filter(column -> Arrays.binarySearch(tested, column) < 0)
            .mapToObj(groups.labels()::get)
            .toList();
    return labels.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "Not tested: "
                + Words.count(labels.size(), "coefficient")
                + " of "
                + Words.list(labels.stream().distinct().toList(), 3)
                + ". A factor with so many levels is taken for a control, unless you name it as the"
                + " term.");
  }

  /** Says which units some terms cannot be estimated without. */
  public static List<String> lost(List<Sensitivity> sensitivities, String unit, RowLabels labels) {
    return byCause(
        sensitivities.stream().filter(sensitivity -> sensitivity.lostWithout() >= 0).toList(),
        Sensitivity::loss,
        (loss, some) -> {
          long[] units = some.stream().mapToLong(Sensitivity::lostWithout).distinct().toArray();
          String named = Sentences.named(unit, units, labels);
          String without = "Without " + (units.length == 1 ? "" : "one of ") + named;
          return switch (loss) {
            case SEPARATION ->
                without
                    + " the data separate, and there is no finite estimate of "
                    + terms(some)
                    + ".";
            case NO_CONVERGENCE ->
                without
                    + " the fit does not converge, so there is no estimate of "
                    + terms(some)
                    + ".";
            case RANK ->
                terms(some)
                    + (units.length == 1
                        ? " cannot be estimated without "
                        : " each rest on one " + unit + ": ")
                    + named
                    + ".";
          };
        });
  }

  /** Names the deletions that leave a term its estimate, but take its test. */
  static List<String> testLost(List<Sensitivity> sensitivities, String unit, RowLabels labels) {
    return byCause(
        sensitivities.stream().filter(sensitivity -> sensitivity.testLost().isPresent()).toList(),
        sensitivity -> sensitivity.testLost().orElseThrow().unit(),
        (first, some) -> {
          Sensitivity sensitivity = some.get(0);
          Sensitivity.TestLost gap = sensitivity.testLost().orElseThrow();
          return hasNoTest(some)
              + " without "
              + Sentences.named(unit, new long[] {first}, labels)
              + sensitivity.whyTestLost().map(why -> ", because then " + why).orElse("")
              + "."
              + (gap.count() > 1
                  ? (some.size() == 1 ? " Its test" : " The test of " + terms(List.of(sensitivity)))
                      + " also rests on "
                      + Words.count(gap.count() - 1, "other " + unit)
                      + "."
                  : some.size() > 1
                      ? ""
                      : " Its estimate "
                          + Sentences.change(sensitivity.full().estimate(), gap.estimate(), false)
                          + ".");
        });
  }

  static String terms(List<Sensitivity> some) {
    return Words.list(
        some.stream().map(sensitivity -> sensitivity.result().with().term()).toList(), 4);
  }

  private static String hasNoTest(List<Sensitivity> some) {
    return terms(some) + (some.size() == 1 ? " has" : " have") + " no test";
  }

  private static <C> List<String> byCause(
      List<Sensitivity> sensitivities,
      Function<Sensitivity, C> cause,
      BiFunction<C, List<Sensitivity>, String> sentence) {
    Map<C, List<Sensitivity>> groups =
        sensitivities.stream()
            .collect(Collectors.groupingBy(cause, LinkedHashMap::new, Collectors.toList()));
    return groups.entrySet().stream()
        .map(group -> sentence.apply(group.getKey(), group.getValue()))
        .toList();
  }
}
