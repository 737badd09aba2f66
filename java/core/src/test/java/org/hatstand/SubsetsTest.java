package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.hatstand.measures.Measure;
import org.hatstand.rows.InputException;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Fragility;
import org.hatstand.subsets.GroupDeletion;
import org.hatstand.subsets.GroupInfluence;
import org.hatstand.subsets.MaskedOutlier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SubsetsTest {
  @Slow
  @ParameterizedTest
  @CsvSource({"50, 3", "50, 6", "1000, 5"})
  void cleanDataHasMaskedOutliersInAtMostFivePercentOfDataSets(int n, int p) {
    int sets = n < 100 ? 400 : 100;
    long alarms =
        new SplittableRandom(n + p)
            .longs(sets)
            .parallel()
            .filter(seed -> !Problem.random(seed, n, p).diagnose().maskedOutliers().isEmpty())
            .count();
    System.out.println(
        "Masked outliers in " + sets + " clean data sets of " + n + " x " + p + ": " + alarms);
    assertTrue(alarms <= sets / 20, alarms + " of " + sets);
  }

  @ParameterizedTest
  @CsvSource({"50, 3", "200, 6", "1000, 10", "30000, 10", "2000, 30"})
  void aClusterOfAFifthOfTheRowsIsFound(int n, int p) {
    long found = 0;
    long wrong = 0;
    for (int seed = 0; seed < 5; seed++) {
      Problem data = Problem.random(seed, n, p);
      for (int i = 0; i < n; i += 5) {
        data.x[i][1] = 8 + data.x[i][1] / 3;
        data.y[i] -= 6;
      }
      List<MaskedOutlier> outliers = data.diagnose().maskedOutliers();
      found += outliers.stream().filter(row -> row.row() % 5 == 0).count();
      wrong += outliers.stream().filter(row -> row.row() % 5 != 0).count();
    }
    assertTrue(
        found >= 0.95 * n && wrong <= 2, found + " of " + n + " found, and " + wrong + " others");
  }

  @ParameterizedTest
  @ValueSource(ints = {120, 20_000})
  void rareLevelsAndGrossValuesDoNotDerailTheRobustFit(int n) {
    Problem data = Problem.random(3, n, 6);
    for (int i = 0; i < n; i++) {
      data.x[i][2] = i % 3 == 0 ? 1 : 0;
      data.x[i][3] = i >= 100 && i < 103 ? 1 : 0;
      data.x[i][4] = i == 110 ? 1 : 0;
      data.y[i] =
          data.x[i][1]
              + 50 * data.x[i][3]
              - 80 * data.x[i][4]
              + data.x[i][5] / 2
              + Math.sin(i * (double) i)
              + (i < 8 ? 1e20 : 0);
    }
    data.y[20] = Double.NaN;
    assertEquals(
        LongStream.range(0, 8).boxed().toList(),
        data.diagnose().maskedOutliers().stream().map(MaskedOutlier::row).toList());
  }

  @Test
  void rowsOffAnExactLineAreItsOutliers() {
    double[] x = IntStream.range(0, 30).mapToDouble(i -> i / 10.0).toArray();
    double[] y = Arrays.stream(x).map(v -> 0.7 * v + (v > 2.65 ? 3 : 0)).toArray();
    assertEquals(
        List.of(27L, 28L, 29L),
        Problem.line(x, y).diagnose().maskedOutliers().stream().map(MaskedOutlier::row).toList());
  }

  @ParameterizedTest
  @CsvSource({"2, 0", "7, 0", "150, 0", "7, 1e12", "150, 1e12"})
  void deletingAGroupEqualsAnIndependentRefit(int count, double gross) {
    Problem data = Problem.random(count, 300, 3).weighted(count, 2);
    data.y[1] += gross;
    int[] groups = IntStream.range(0, data.n()).map(i -> i % count).toArray();
    GroupInfluence influence = data.diagnose().byGroup(groups);
    double[] slopes = new double[count];
    for (int g = 0; g < count; g++) {
      int left = g;
      Oracle refit =
          new Oracle(
              data.select(IntStream.range(0, data.n()).filter(i -> groups[i] != left).toArray()),
              60);
      slopes[g] = refit.coefficient(1);
      assertEquals(slopes[g], influence.groups().get(g).coefDeleted(1), 1e-8 * Math.abs(slopes[g]));
    }
    double mean = Arrays.stream(slopes).average().orElseThrow();
    double jackknife =
        Math.sqrt(
            (count - 1.0) / count * Arrays.stream(slopes).map(b -> (b - mean) * (b - mean)).sum());
    assertEquals(jackknife, influence.jackknifeError(1), 1e-8 * jackknife);
    assertEquals(3, influence.groups().stream().mapToDouble(GroupDeletion::leverage).sum(), 1e-10);
  }

  @Test
  void cdrKeepsItsDigitsWhenRSquaredIsNearlyZero() {
    double[] x = IntStream.rangeClosed(-6500, 6500).mapToDouble(i -> i / 6500.0).toArray();
    Problem data = Problem.line(x, Arrays.stream(x).map(v -> v * v + 1e-12 * v).toArray());
    double alone = new Oracle(data, 80).row(6500).get("cdr");
    assertEquals(alone, data.diagnose().values(Measure.CDR)[6500], 1e-8);
    int[] groups = IntStream.range(0, x.length).map(i -> i == 6500 ? 2 : i % 2).toArray();
    assertEquals(alone, data.diagnose().byGroup(groups).groups().get(2).cdr(), 1e-8);
  }

  @Test
  void aGroupThatTakesACoefficientAlongGetsAStatusAndTheOthers() {
    Problem data = Problem.random(1, 60, 4);
    int[] groups = IntStream.range(0, 60).map(i -> i / 15).toArray();
    for (int i = 0; i < 60; i++) {
      data.x[i][2] = groups[i] == 1 ? 1 : 0;
      data.x[i][3] = groups[i] == 0 ? 0 : 1;
    }
    groups[59] = 5;
    GroupInfluence influence = data.diagnose().byGroup(groups);
    assertEquals(
        List.of("rank_loss", "rank_loss", "ok", "ok", "empty", "ok"),
        influence.groups().stream().map(group -> group.status().label()).toList());
    assertEquals(Double.NaN, influence.jackknifeError(2));
    Problem rest = data.select(IntStream.range(15, 60).toArray());
    Arrays.setAll(rest.x, i -> Arrays.copyOf(rest.x[i], 3));
    assertEquals(
        new Oracle(rest, 40).coefficient(1), influence.groups().get(0).coefDeleted(1), 1e-12);
    assertEquals(Double.NaN, influence.groups().get(0).coefDeleted(0));
    groups[3] = -1;
    assertTrue(
        assertThrows(InputException.class, () -> data.diagnose().byGroup(groups))
            .getMessage()
            .contains("row 4"));
  }

  @Test
  void fragilitySetsAreNeverSmallerAndUsuallyNoLargerThanExhaustiveSearchFinds() {
    int[] reachable = new int[2];
    int[] minimal = new int[2];
    for (long seed : new SplittableRandom(1).longs(100).toArray()) {
      Problem data = Problem.random(seed, 14, 2);
      Arrays.setAll(data.y, i -> data.y[i] - 0.5 * data.x[i][1]);
      Fragility found = data.diagnose().fragility("x2", 4);
      for (int goal = 0; goal < 2; goal++) {
        int smallest = exhaustive(data, goal == 0);
        int size =
            (goal == 0 ? found.sign() : found.significance())
                .map(set -> set.rows().length)
                .orElse(5);
        assertTrue(size >= smallest);
        reachable[goal] += smallest <= 4 ? 1 : 0;
        minimal[goal] += smallest <= 4 && size == smallest ? 1 : 0;
      }
    }
    assertArrayEquals(new int[] {63, 92}, reachable);
    assertTrue(minimal[0] == 63 && minimal[1] >= 91, Arrays.toString(minimal));
  }

  @Slow
  @Test
  void batchesAtLargeNStopAtTheFirstRowThatOverturnsTheResult() {
    Problem data = Problem.random(5, 20_000, 3);
    Arrays.setAll(data.y, i -> data.y[i] - 0.95 * data.x[i][1]);
    Fragility found = data.diagnose().fragility("x2");
    Comparison.Change sign = found.sign().orElseThrow().changes().get(1);
    Comparison.Change significance = found.significance().orElseThrow().changes().get(1);
    assertTrue(sign.signChanged() && sign.without().statistic() > -0.05);
    assertTrue(significance.significanceChanged() && significance.without().pValue() < 0.056);
    assertEquals(Optional.empty(), data.diagnose().fragility("x3").sign());
  }

  /** The size of the smallest set that works, or 5, by the textbook formulas for one predictor. */
  private static int exhaustive(Problem data, boolean sign) {
    double[] critical =
        IntStream.rangeClosed(0, 4)
            .mapToDouble(
                k ->
                    new org.apache.commons.math3.distribution.TDistribution(null, 12.0 - k)
                        .inverseCumulativeProbability(0.975))
            .toArray();
    IntToDoubleFunction t =
        mask -> {
          var line = new org.apache.commons.math3.stat.regression.SimpleRegression();
          IntStream.range(0, data.n())
              .filter(i -> (mask >> i & 1) == 0)
              .forEach(i -> line.addData(data.x[i][1], data.y[i]));
          return line.getSlope() / line.getSlopeStdErr();
        };
    double all = t.applyAsDouble(0);
    return IntStream.range(1, 1 << data.n())
        .filter(mask -> Integer.bitCount(mask) <= 4)
        .filter(
            mask ->
                sign
                    ? t.applyAsDouble(mask) * all < 0
                    : (Math.abs(t.applyAsDouble(mask)) > critical[Integer.bitCount(mask)])
                        != (Math.abs(all) > critical[0]))
        .map(Integer::bitCount)
        .min()
        .orElse(5);
  }
}
