package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.measures.Measure;
import org.hatstand.rows.InputException;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Flag;
import org.hatstand.rules.Rule;
import org.hatstand.rules.RuleSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RulesTest {
  private static final Path CONFORMANCE = Path.of("../../conformance");

  static Diagnosis example(int number) throws IOException {
    List<double[]> rows = numbers(CONFORMANCE.resolve("data/influence" + number + ".txt"), 3);
    return Regression.of(
            rows.stream().mapToDouble(row -> row[1]).toArray(),
            rows.stream().mapToDouble(row -> row[2]).toArray())
        .diagnose();
  }

  private static List<double[]> numbers(Path file, int columns) throws IOException {
    return Files.readAllLines(file).stream()
        .skip(1)
        .map(
            line ->
                Arrays.stream(line.split("[,\t]", -1))
                    .limit(columns)
                    .mapToDouble(Double::parseDouble)
                    .toArray())
        .toList();
  }

  private static Diagnosis lastOnTheRest(List<double[]> rows, int from) {
    int last = rows.get(0).length - 1;
    return Regression.of(
            rows.stream().map(row -> Arrays.copyOfRange(row, from, last)).toArray(double[][]::new),
            rows.stream().mapToDouble(row -> row[last]).toArray())
        .diagnose();
  }

  @Test
  void byDefaultOnlyRow21IsFlaggedInTheThreeExamples() throws IOException {
    Map<Integer, Set<Finding>> expected =
        Map.of(
            2,
            Set.of(Finding.OUTLIER),
            3,
            Set.of(Finding.HIGH_LEVERAGE),
            4,
            EnumSet.allOf(Finding.class));
    for (int number = 2; number <= 4; number++) {
      List<Set<Finding>> verdict = example(number).verdict(RuleSet.DEFAULT);
      assertEquals(expected.get(number), verdict.get(20));
      assertEquals(Collections.nCopies(20, Set.of()), verdict.subList(0, 20));
    }
  }

  @Slow
  @ParameterizedTest
  @ValueSource(ints = {100, 10_000})
  void cleanDataRaisesAnAlarmInAtMostSevenPercentOfDataSets(int n) {
    long alarms =
        new SplittableRandom(n)
            .longs(1000)
            .filter(
                seed ->
                    Problem.random(seed, n, 3).diagnose().flags(RuleSet.DEFAULT).stream()
                        .anyMatch(flag -> flag.rule().measure() != Measure.HAT))
            .count();
    System.out.println("Alarms in 1000 clean data sets of " + n + " rows: " + alarms);
    assertTrue(alarms >= 20 && alarms <= 70, alarms + " of 1000");
  }

  @Test
  void sahinlerBekGivesThePapersThresholds() {
    Map<String, Double> found =
        thresholds(Problem.random(1, 138, 2).diagnose(), RuleSet.named("sahinler-bek"));
    """
    resid_standardized 3.0000, rstandard 1.98, rstudent 1.98, hat 0.036, ld_beta 0.1026, ld_sigma 0.1026,
    ld_joint 0.3518, cooks_distance 0.0513, covratio 0.0435, dffits 0.241, andrews_pregibon 0.9565,
    welsch 4.2426, dfbetas[x2] 0.1703\
    """
        .lines()
        .flatMap(line -> Arrays.stream(line.split(", ?")))
        .map(pair -> pair.split(" ", -1))
        .forEach(
            pair ->
                assertEquals(
                    Double.parseDouble(pair[1]),
                    found.get(pair[0]),
                    0.5 * Math.pow(10, -new BigDecimal(pair[1]).scale()),
                    pair[0]));
    // The paper cuts 1.98545 off instead of rounding it.
    assertEquals(19854, (int) (1e4 * found.get("atkinson")));
    assertEquals(
        5.991,
        thresholds(Problem.random(1, 138, 2).diagnose(), RuleSet.named("sahinler-bek-upper"))
            .get("ld_beta"),
        5e-4);
  }

  @Test
  void withOnePredictorTheThreeLeverageRulesFlagTheSameRows() {
    List<Flag> flags = Problem.random(2, 138, 2).diagnose().flags(RuleSet.named("sahinler-bek"));
    Function<Measure, List<Long>> rows =
        measure ->
            flags.stream().filter(flag -> flag.rule().measure() == measure).map(Flag::row).toList();
    assertFalse(rows.apply(Measure.HAT).isEmpty());
    assertEquals(rows.apply(Measure.HAT), rows.apply(Measure.MAHALANOBIS));
    assertEquals(rows.apply(Measure.HAT), rows.apply(Measure.WSSD));
  }

  @Test
  void belsleyFindsTheBoilersLeveragePointAndInfluentialRow() throws IOException {
    List<Set<Finding>> verdict =
        lastOnTheRest(numbers(CONFORMANCE.resolve("published/boiler-printed.csv"), 4), 1)
            .verdict(RuleSet.named("belsley"));
    assertTrue(verdict.get(0).contains(Finding.HIGH_LEVERAGE));
    assertTrue(verdict.get(2).contains(Finding.INFLUENTIAL));
  }

  @Test
  void mooresDataGivesThePapersRankingAndRSquaredWithoutEachSet() throws IOException {
    Diagnosis d = lastOnTheRest(numbers(LiveR.referenceFile("moore/moore-adjusted.csv"), 6), 0);
    double[] cdr = d.values(Measure.CDR);
    assertEquals(
        List.of(1, 7, 15, 20),
        IntStream.rangeClosed(1, 20)
            .boxed()
            .sorted(Comparator.comparingDouble(row -> -Math.abs(cdr[row - 1] - 1)))
            .limit(4)
            .sorted()
            .toList());
    long[][] sets = {{}, {0, 19}, {16}, {0, 16}, {0, 16, 19}, {0, 6, 14, 19}};
    assertArrayEquals(
        new double[] {0.811, 0.895, 0.819, 0.832, 0.893, 0.938},
        Arrays.stream(sets).mapToDouble(rows -> d.without(rows).without().rSquared()).toArray(),
        5e-4);
  }

  @Test
  void theOtherSetsThresholdsAgreeWithR() throws Exception {
    List<double[]> r =
        LiveR.numbers(
            """
            fit <- lm(y ~ x, read.table("../../conformance/data/influence4.txt", header = TRUE))
            at <- 100 * (1:21 - 0.5) / 21
            smooth <- function(v) exp(predict(lm(log(sort(abs(v))) ~ at + I(at^2)), data.frame(at = 95)))
            show(c(smooth(hatvalues(fit)), smooth(dffits(fit)), smooth(covratio(fit) - 1)))
            show(c(6 / 21, 2 * sqrt(3 / 18), 3, 1)); show(c(4 / 21, 2 * sqrt(2 / 21), 6 / 21, 4 / 19))\
            """);
    Map<String, List<String>> columns =
        Map.of(
            "percentile",
            List.of("hat", "dffits", "covratio"),
            "stat501",
            List.of("hat", "dffits", "rstudent", "cooks_distance"),
            "cdr-study",
            List.of("hat", "dffits", "covratio", "cooks_distance"));
    List<String> sets = List.of("percentile", "stat501", "cdr-study");
    for (int k = 0; k < sets.size(); k++) {
      Map<String, Double> found = thresholds(example(4), RuleSet.named(sets.get(k)));
      assertArrayEquals(
          r.get(k), columns.get(sets.get(k)).stream().mapToDouble(found::get).toArray(), 1e-10);
    }
    assertThrows(
        InputException.class,
        () -> Problem.random(1, 19, 2).diagnose().flags(RuleSet.named("percentile")));
  }

  @Test
  void overridesReplaceOrAddARuleAndSayWhoSetIt() throws IOException {
    List<Flag> flags =
        example(4)
            .flags(
                RuleSet.DEFAULT
                    .withAlpha(1e-20)
                    .withThreshold(Measure.HAT, 0.15)
                    .withThreshold(Measure.CDR, 0.5));
    assertEquals(
        List.of("0 hat > 0.15", "20 cooks_distance > 0.719", "20 hat > 0.15", "20 |cdr - 1| > 0.5"),
        flags.stream().map(flag -> flag.row() + " " + flag.rule()).toList());
    assertEquals(0.158964, flags.get(0).value(), 5e-7);
    assertEquals("set by the user", flags.get(0).rule().source());
  }

  private static Map<String, Double> thresholds(Diagnosis d, RuleSet rules) {
    return d.thresholds(rules).stream()
        .collect(Collectors.toMap(Rule::columnName, Rule::threshold, Math::max));
  }
}
