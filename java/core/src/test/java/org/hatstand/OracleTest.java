package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.hatstand.deletion.Status;
import org.hatstand.internal.solver.SolverMethod;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.MeasureTable;
import org.junit.jupiter.api.Test;

/** Every measure against delete-and-refit, on data small enough for the exact method and larger. */
class OracleTest {
  private static final double HARD = 1e-6;

  @Property(tries = 30, seed = "1")
  void ordinaryDataAgreesToTenDigitsByEveryMethod(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 6) int p,
      @ForAll SolverMethod method,
      @ForAll boolean intercept) {
    Problem data = Problem.random(seed, 30, p + (intercept ? 0 : 1)).weighted(seed, 1);
    check(intercept ? data : data.withoutFirstColumn(), method, 60, 1e-10);
  }

  @Property(tries = 30, seed = "2")
  void aGrossResponseOfAnySizeInAnyRow(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 140) int power, @ForAll boolean large) {
    Problem data = problem(seed, large).weighted(seed, 2);
    int row = new Random(seed).nextInt(data.n());
    data.y[row] = -Math.pow(10, power);
    check(data, SolverMethod.GRAM, 80 + 2 * power, HARD, row);
  }

  @Property(tries = 30, seed = "3")
  void aGrossPredictorOfAnySizeInAnyRow(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 60) int power,
      @ForAll boolean large,
      @ForAll boolean onTheLine) {
    Problem data = problem(seed, large).weighted(seed, 2);
    int row = new Random(seed).nextInt(data.n());
    data.x[row][1] = Math.pow(10, power);
    data.y[row] += onTheLine ? data.x[row][1] : 0;
    check(data, SolverMethod.GRAM, 80 + 4 * power, HARD, row);
  }

  @Property(tries = 40, seed = "4")
  void twoGrossRowsAtOnce(
      @ForAll long seed,
      @ForAll @IntRange(min = 2, max = 30) int first,
      @ForAll @IntRange(min = 2, max = 30) int second,
      @ForAll @IntRange(min = 0, max = 4) int kind,
      @ForAll boolean large) {
    Problem data = problem(seed, large);
    double a = Math.pow(10, first);
    double b = -3 * Math.pow(10, second);
    data.y[2] = kind == 0 || kind == 1 || kind == 4 ? a : data.y[2];
    data.x[2][1] = kind >= 2 ? a : data.x[2][1];
    data.y[7] = kind == 0 || kind == 4 ? b : data.y[7];
    data.x[7][kind == 3 ? 2 : 1] = kind >= 1 ? b : data.x[7][1];
    check(data, SolverMethod.GRAM, 260, HARD, 2, 7);
  }

  @Property(tries = 30, seed = "5")
  void nearlyCollinearColumns(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 6) int closeness, @ForAll boolean large) {
    Problem data = problem(seed, large);
    for (double[] row : data.x) {
      row[2] = row[1] + row[2] * Math.pow(10, -closeness);
    }
    check(data, SolverMethod.GRAM, 80, HARD);
  }

  @Property(tries = 30, seed = "6")
  void tinyResidualsBesideALargeSignalOrOffset(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 13) int power,
      @ForAll boolean large,
      @ForAll boolean offset) {
    Problem data = problem(seed, large);
    for (int i = 0; i < data.n(); i++) {
      data.y[i] += Math.pow(10, power) * (offset ? 1 : data.x[i][1] / 100);
    }
    check(data, SolverMethod.GRAM, 100, HARD);
  }

  @Property(tries = 25, seed = "7")
  void extremeScalesNeitherOverflowNorUnderflow(
      @ForAll long seed,
      @ForAll @IntRange(min = -1, max = 1) int xScale,
      @ForAll @IntRange(min = -1, max = 1) int yScale,
      @ForAll boolean large) {
    Problem data = problem(seed, large);
    for (int i = 0; i < data.n(); i++) {
      data.x[i][1] = Math.scalb(data.x[i][1], 499 * xScale);
      data.y[i] = Math.scalb(data.y[i], 499 * yScale);
    }
    check(data, SolverMethod.GRAM, 60, HARD);
  }

  @Property(tries = 20, seed = "8")
  void weightsOverManyDecades(
      @ForAll long seed, @ForAll @IntRange(min = 2, max = 14) int decades, @ForAll boolean large) {
    check(problem(seed, large).weighted(seed, decades), SolverMethod.GRAM, 100, HARD);
  }

  @Test
  void exactArithmeticIsNotNeededForCollinearDataOrAFewGrossValues() {
    Problem data = Problem.random(1, 5000, 5);
    assertEquals(SolverMethod.GRAM, data.methodChosen());
    Arrays.stream(data.x).forEach(row -> row[2] = row[1] + row[2] / 1000);
    assertEquals(SolverMethod.QR, data.methodChosen());
    data.y[0] = 1e10;
    data.x[1][3] = 1e9;
    data.x[4000][4] = -99999e3;
    assertEquals(SolverMethod.QR, data.methodChosen());
    check(data, SolverMethod.GRAM, 80, HARD, 0, 1, 4000);
    data.x[1][3] = 1e40;
    assertEquals(SolverMethod.EXACT, data.methodChosen());
  }

  @Test
  void aReferenceLevelOfOneRowHasLeverageOneWithoutExactArithmetic() {
    Problem data = Problem.random(1, 60_000, 5);
    for (int i = 0; i < data.n(); i++) {
      data.x[i][2] = i == 7 ? 0 : i % 2;
      data.x[i][3] = i == 7 ? 0 : 1 - i % 2;
    }
    assertEquals(SolverMethod.QR, data.methodChosen());
    MeasureTable table = data.measures(SolverMethod.GRAM, 2);
    assertArrayEquals(
        new int[] {7},
        IntStream.range(0, data.n()).filter(i -> table.status(i) == Status.LEVERAGE_ONE).toArray());
    assertEquals(5, Arrays.stream(table.column("hat")).sum(), 1e-9);
  }

  private static Problem problem(long seed, boolean large) {
    return large ? Problem.random(seed, 650, 9) : Problem.random(seed, 12, 3);
  }

  private static void check(
      Problem data, SolverMethod method, int digits, double tolerance, int... special) {
    MeasureTable table = data.measures(method, 2);
    Oracle oracle = new Oracle(data, digits);
    int[] rows =
        data.n() <= 30
            ? IntStream.range(0, data.n()).toArray()
            : IntStream.concat(Arrays.stream(special), IntStream.of(600)).toArray();
    for (int i : rows) {
      Map<String, Double> expected = oracle.row(i);
      assertEquals(expected.keySet(), Set.copyOf(table.columnNames()));
      for (int c = 0; c < expected.size(); c++) {
        String name = table.columnNames().get(c);
        double want = expected.get(name);
        // A value that is near zero by chance is held to a thousandth of the relative tolerance.
        double floor =
            name.matches("ld_.*|cook_weisberg|cdr|mahalanobis") || tolerance < HARD ? 1e-3 : 1e-300;
        assertEquals(
            want,
            table.get(i, c),
            Double.isFinite(want) ? tolerance * Math.max(floor, Math.abs(want)) : 0,
            name + " in row " + i);
      }
    }
    List<Coefficient> coefficients = data.diagnose().model().coefficients();
    for (int j = 0; j < data.p(); j++) {
      assertEquals(
          oracle.coefficient(j),
          coefficients.get(j).estimate(),
          tolerance * Math.abs(oracle.coefficient(j)));
      assertEquals(
          oracle.standardError(j),
          coefficients.get(j).stdError(),
          tolerance * oracle.standardError(j));
    }
  }
}
