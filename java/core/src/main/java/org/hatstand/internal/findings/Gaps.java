package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.subsets.Stability;

/** Finds the terms that could not be tested, with all rows or after some deletion. */
public final class Gaps {
  private Gaps() {}

  /** Returns the terms that have no test in the fit to all rows, by the cause. */
  public static List<Fact.Untestable> untestable(List<Sensitivity> sensitivities) {
    return byCause(sensitivities, Sensitivity::whyUntested).entrySet().stream()
        .map(group -> new Fact.Untestable(lines(group.getValue()), group.getKey()))
        .toList();
  }

  /** Returns the large factors, which are no terms of interest unless the user asks for them. */
  public static Optional<Fact.PassedOver> passedOver(TermGroups groups, Terms terms) {
    int[] tested = groups.ofInterest(terms);
    List<String> labels =
        Arrays.stream(terms.predictors())
            .filter(column -> Arrays.binarySearch(tested, column) < 0)
            .mapToObj(groups.labels()::get)
            .toList();
    return labels.isEmpty()
        ? Optional.empty()
        : Optional.of(new Fact.PassedOver(labels.size(), labels.stream().distinct().toList()));
  }

  /** Returns the joint tests that stand in for their coefficients. */
  public static Optional<Fact.JudgedJointly> judgedJointly(List<Sensitivity> sensitivities) {
    Set<Integer> single =
        sensitivities.stream()
            .filter(one -> !one.isJoint())
            .map(one -> one.column)
            .collect(Collectors.toSet());
    List<String> terms =
        sensitivities.stream()
            .filter(
                one ->
                    one.isJoint()
                        && !Arrays.stream(one.hypothesis.columns).allMatch(single::contains))
            .map(one -> one.hypothesis.name)
            .toList();
    return terms.isEmpty() ? Optional.empty() : Optional.of(new Fact.JudgedJointly(terms));
  }

  /** Returns the terms that an interaction holds, and that could pass for main effects. */
  public static Optional<Fact.Conditional> conditional(
      List<Sensitivity> sensitivities, TermGroups groups) {
    List<String> terms =
        sensitivities.stream()
            .filter(one -> !one.hypothesis.isRecombined() && groups.isMarginal(one.column))
            .map(one -> groups.labels().get(one.column))
            .distinct()
            .toList();
    return terms.isEmpty() ? Optional.empty() : Optional.of(new Fact.Conditional(terms));
  }

  /** Returns the terms that cannot be estimated without some unit. */
  public static Optional<Fact.LostEstimates> lost(List<Sensitivity> sensitivities) {
    Map<Sensitivity.Loss, List<Sensitivity>> groups =
        byCause(sensitivities, term -> Optional.ofNullable(term.loss()));
    return groups.isEmpty() ? Optional.empty() : Optional.of(new Fact.LostEstimates(groups));
  }

  /** Returns the deletions that leave a term its estimate, but take its test. */
  static List<Fact.LostTest> testLost(List<Sensitivity> sensitivities) {
    Map<Long, List<Sensitivity>> byUnit =
        byCause(sensitivities, term -> term.testLost().map(Sensitivity.TestLost::unit));
    return byUnit.values().stream().map(Gaps::lostTest).toList();
  }

  private static Fact.LostTest lostTest(List<Sensitivity> some) {
    Sensitivity first = some.get(0);
    return new Fact.LostTest(lines(some), first.testLost().orElseThrow(), first.whyTestLost());
  }

  /** Returns some terms' lines of the table. */
  public static List<Stability> lines(List<Sensitivity> some) {
    return some.stream().map(Sensitivity::result).toList();
  }

  private static <C> Map<C, List<Sensitivity>> byCause(
      List<Sensitivity> sensitivities, Function<Sensitivity, Optional<C>> cause) {
    Map<C, List<Sensitivity>> groups = new LinkedHashMap<>();
    for (Sensitivity term : sensitivities) {
      Optional<C> found = cause.apply(term);
      found.ifPresent(key -> groups.computeIfAbsent(key, k -> new ArrayList<>()).add(term));
    }
    return groups;
  }
}
