package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.hatstand.deletion.Status;
import org.hatstand.internal.solver.SolverMethod;
import org.hatstand.measures.Measure;
import org.hatstand.measures.MeasureTable;
import org.hatstand.rules.Finding;
import org.hatstand.rules.RuleSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class InvariantsTest {
  private static final List<String> SCALE_FREE =
      List.of(
          "hat",
          "rstandard",
          "rstudent",
          "cooks_distance",
          "dffits",
          "covratio",
          "cdr",
          "mahalanobis",
          "wssd",
          "hadi",
          "ld_joint",
          "dfbetas[x2]");

  @Property(tries = 20, seed = "1")
  void leveragesSumToTheRank(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 40) int p, @ForAll SolverMethod method) {
    Problem data = Problem.random(seed, 700, p).weighted(seed, 3);
    assertEquals(p, Arrays.stream(data.measures(method, 2).column("hat")).sum(), 1e-10);
  }

  @Property(tries = 15, seed = "2")
  void shufflingTheRowsShufflesTheMeasures(@ForAll long seed, @ForAll SolverMethod method) {
    Problem data = Problem.random(seed, 1100, 4).weighted(seed, 2);
    List<Integer> order = new ArrayList<>(IntStream.range(0, data.n()).boxed().toList());
    Collections.shuffle(order, new Random(seed));
    int[] rows = order.stream().mapToInt(i -> i).toArray();
    assertSame(data.measures(method, 1), rows, data.select(rows).measures(method, 1));
  }

  @Property(tries = 30, seed = "3")
  void rescalingAndShiftingColumnsLeavesScaleFreeMeasuresUnchanged(
      @ForAll long seed,
      @ForAll @IntRange(min = -150, max = 150) int xPower,
      @ForAll @IntRange(min = -150, max = 150) int yPower,
      @ForAll @IntRange(min = -150, max = 150) int weightPower,
      @ForAll boolean large) {
    Problem data = Problem.random(seed, large ? 4000 : 25, 4).weighted(seed, 1);
    MeasureTable before = data.measures(SolverMethod.GRAM, 2);
    for (int i = 0; i < data.n(); i++) {
      data.x[i][1] = (data.x[i][1] + 100) * Math.pow(10, xPower);
      data.y[i] = (data.y[i] - 50) * Math.pow(10, yPower);
      data.w[i] *= Math.pow(10, weightPower);
    }
    assertSame(before, IntStream.range(0, data.n()).toArray(), data.measures(SolverMethod.GRAM, 2));
  }

  @ParameterizedTest
  @ValueSource(ints = {31, 32, 33, 511, 512, 513, 16383, 16384, 16385, 33000})
  void allMethodsAgreeWhereverABlockEnds(int n) {
    Problem data = Problem.random(n, n, 3).weighted(n, 1);
    data.y[n - 1] = Double.NaN;
    data.w[n / 2] = 0;
    MeasureTable exact = data.measures(SolverMethod.EXACT, 2);
    assertSame(exact, IntStream.range(0, n).toArray(), data.measures(SolverMethod.GRAM, 2));
    assertSame(exact, IntStream.range(0, n).toArray(), data.measures(SolverMethod.QR, 2));
  }

  @ParameterizedTest
  @EnumSource(SolverMethod.class)
  void theThreadCountChangesNotOneBit(SolverMethod method) {
    Problem data = Problem.random(4, 70_000, 9).weighted(4, 2);
    MeasureTable one = data.measures(method, 1);
    MeasureTable five = data.measures(method, 5);
    one.columnNames().forEach(name -> assertArrayEquals(one.column(name), five.column(name), name));
  }

  @ParameterizedTest
  @EnumSource(SolverMethod.class)
  void theInterceptMayStandAnywhereAndBeAnyConstant(SolverMethod method) {
    Problem data = Problem.random(5, 3000, 5);
    MeasureTable first = data.measures(method, 2);
    for (double[] row : data.x) {
      row[0] = row[3];
      row[3] = -2.5;
    }
    assertSame(first, IntStream.range(0, data.n()).toArray(), data.measures(method, 2));
  }

  @Test
  void aDummyThatIsConstantInTheFirstRowsIsNoIntercept() {
    Problem data = Problem.random(6, 3000, 3);
    data.x[2999][0] = 0;
    data.x[2998][0] = 0;
    assertTrue(Double.isNaN(data.diagnose().values(Measure.MAHALANOBIS)[0]));
    assertEquals(4, Regression.of(data.x, data.y).diagnose().model().rank());
    data.w[2999] = data.w[2998] = 0;
    assertEquals(
        3,
        Regression.of(data.x, data.y).withWeights(data.w).diagnose().model().coefficients().size());
  }

  @ParameterizedTest
  @ValueSource(ints = {20, 3000})
  void aliasedAndEmptyColumnsChangeNothingElse(int n) {
    Problem data = Problem.random(7, n, 4);
    double[][] wide =
        Arrays.stream(data.x)
            .map(r -> new double[] {1, r[1], 0, 0.1 * r[1] + 3, r[2], r[3], r[2] - r[3]})
            .toArray(double[][]::new);
    Problem aliased = new Problem(wide, data.y, data.w);
    assertEquals(List.of("x3", "x4", "x7"), aliased.diagnose().model().aliased());
    assertSame(
        data.measures(SolverMethod.GRAM, 2),
        IntStream.range(0, n).toArray(),
        aliased.measures(SolverMethod.GRAM, 2));
  }

  @Property(tries = 20, seed = "8")
  void decimalsOnALineAreAPerfectFitAndOneRowOffItIsInfinite(
      @ForAll long seed, @ForAll boolean large, @ForAll boolean fifteenDigits) {
    Problem data = Problem.random(seed, large ? 4000 : 15, 4);
    for (int i = 0; i < data.n(); i++) {
      double y = 0.3 + 0.1 * data.x[i][1] - 1.7 * data.x[i][2];
      data.y[i] = fifteenDigits ? new BigDecimal(y).round(new MathContext(15)).doubleValue() : y;
    }
    MeasureTable perfect = data.measures(SolverMethod.GRAM, 2);
    assertEquals(Status.PERFECT_FIT, perfect.status(3));
    assertTrue(Arrays.stream(perfect.column("rstudent")).allMatch(Double::isNaN));
    data.y[3] -= 0.01;
    assertEquals(Double.NEGATIVE_INFINITY, data.diagnose().values(Measure.RSTUDENT)[3]);
    assertTrue(data.diagnose().verdict(RuleSet.DEFAULT).get(3).contains(Finding.OUTLIER));
  }

  @Test
  void aRowWithALevelToItselfDoesNotCostTheExactMethod() {
    Problem data = Problem.random(9, 5000, 4);
    Arrays.stream(data.x).forEach(row -> row[3] = 0);
    data.x[77][3] = 1;
    assertEquals(SolverMethod.GRAM, data.methodChosen());
    assertEquals(Status.LEVERAGE_ONE, data.measures(SolverMethod.GRAM, 2).status(77));
  }

  @Slow
  @Test
  void norDoesALoneReferenceLevelUnlessItIsOnlyNearlyAlone() {
    Problem data = Problem.random(9, 2000, 24).weighted(9, 1);
    for (int i = 0; i < data.n(); i++) {
      data.x[i][2] = i == 77 ? 0 : i % 2;
      data.x[i][3] = i == 77 ? 0 : 1 - i % 2;
    }
    assertNotEquals(SolverMethod.EXACT, data.methodChosen());
    assertEquals(Status.LEVERAGE_ONE, data.measures(SolverMethod.GRAM, 2).status(77));
    assertSame(
        data.measures(SolverMethod.EXACT, 2),
        IntStream.range(0, data.n()).toArray(),
        data.measures(SolverMethod.GRAM, 2));
    data.x[100][3] += 2e-5;
    assertEquals(
        new Oracle(data, 60).row(77).get("rstudent"),
        data.measures(SolverMethod.GRAM, 2).column("rstudent")[77],
        1e-8);
  }

  private static void assertSame(MeasureTable expected, int[] rows, MeasureTable actual) {
    for (String name : SCALE_FREE) {
      double[] want = expected.column(name);
      double[] got = actual.column(name);
      for (int i = 0; i < rows.length; i++) {
        assertEquals(
            want[rows[i]],
            got[i],
            Double.isNaN(got[i]) ? 0 : 1e-9 * Math.abs(got[i]) + 1e-12,
            name);
      }
    }
  }
}
