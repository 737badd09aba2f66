package org.hatstand.internal.findings;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.regression.OLSMultipleLinearRegression;
import org.hatstand.internal.flat.ArrayTransport;
import org.hatstand.internal.query.Studies;
import org.hatstand.internal.query.SummaryQuery;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.text.Lists;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Stability;
import org.junit.jupiter.api.Test;

/** What leads in a panel of 20 firms and 6 years, against refits by commons-math. */
class HeadlineTest {
  private static final int YEARS = 6, ROWS = 20 * YEARS;

  /** Firm 3 has all the spread in z, and alone gives it an effect. */
  private static double[][] panel() {
    Random random = new Random(1);
    double[][] rows = new double[ROWS][];
    for (int i = 0; i < ROWS; i++) {
      double x = random.nextGaussian(), z = random.nextGaussian() * (i / YEARS == 3 ? 8 : 1);
      rows[i] = new double[] {x, z, 2 * x + (i / YEARS == 3 ? z : 0) + random.nextGaussian()};
    }
    return rows;
  }

  private static Findings findings(String... settings) {
    double[][] rows = panel();
    Map<String, double[]> arrays =
        Map.of(
            "x", IntStream.range(0, 2 * ROWS).mapToDouble(k -> rows[k % ROWS][k / ROWS]).toArray(),
            "y", Arrays.stream(rows).mapToDouble(row -> row[2]).toArray(),
            "absorb_1", IntStream.range(0, ROWS).map(i -> i / YEARS).asDoubleStream().toArray());
    List<String> all =
        Lists.concat(List.of("name", "x", "name", "z", "absorb", "firm"), List.of(settings));
    Request request = new Request(all, new ArrayTransport(arrays));
    return Studies.from(request).run(new SummaryQuery(SummaryOptions.from(request))).findings();
  }

  /** Returns the slopes of x and z with a dummy for each firm but one, which is left out. */
  private static double[] slopesWithout(int firm) {
    double[][] rows = panel();
    int[] kept = IntStream.range(0, ROWS).filter(i -> i / YEARS != firm).toArray();
    double[][] design = new double[kept.length][21];
    for (int k = 0; k < kept.length; k++) {
      System.arraycopy(rows[kept[k]], 0, design[k], 0, 2);
      design[k][2 + k / YEARS] = 1;
    }
    OLSMultipleLinearRegression fit = new OLSMultipleLinearRegression();
    fit.setNoIntercept(true);
    fit.newSampleData(Arrays.stream(kept).mapToDouble(i -> rows[i][2]).toArray(), design);
    return fit.estimateRegressionParameters();
  }

  @Test
  void theFirstTermLeadsThoughItHoldsAndAFirmIsToldBeforeItsRows() {
    List<Headline.Told> told = findings().headline.told();
    Fact.HoldsThroughout first = assertInstanceOf(Fact.HoldsThroughout.class, told.get(0).fact());
    assertEquals(List.of("firm", "row"), first.units().stream().map(Unit::noun).toList());
    assertEquals(
        List.of("x"), first.holds().lines().stream().map(line -> line.with().term()).toList());
    double least =
        IntStream.range(0, 20).mapToDouble(firm -> slopesWithout(firm)[0]).min().orElseThrow();
    assertTrue(first.holds().lines().get(0).estimateMin() <= least + 1e-12);
    Stability second = assertInstanceOf(Fact.ChangedTest.class, told.get(1).fact()).line();
    assertEquals(3, second.deleted());
    assertEquals(slopesWithout(3)[1], second.without().estimate(), 1e-10);
    assertTrue(told.stream().noneMatch(one -> one.about().unit.isRow()), told.toString());
    assertEquals(Optional.of(new Fact.Choice("z", true)), findings().choice());
  }

  @Test
  void theOrderOfTheFormulaDecidesWhichTermIsFirst() {
    Headline.Focus focus = findings("title", "y ~ z + x | firm").headline.focus().orElseThrow();
    assertEquals("z", focus.sensitivity().hypothesis.name);
    assertArrayEquals(new long[] {3}, focus.deleted());
  }

  @Test
  void aNamedCombinationLeadsAndItsTableIsWithoutTheFirmThatItNames() {
    Findings findings = findings("term", "x + z = 2");
    Headline.Focus focus = findings.headline.focus().orElseThrow();
    double[] rest = slopesWithout(3);
    Comparison both = findings.comparison(focus).orElseThrow();
    assertEquals(
        rest[0] + rest[1] - 2,
        both.changes().get(focus.sensitivity().column).without().estimate(),
        1e-10);
    assertEquals(Optional.empty(), findings.choice());
  }
}
