package org.hatstand.internal.findings;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.commons.math3.stat.regression.SimpleRegression;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.query.SummaryQuery;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.specification.Specification;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.summary.Summary;
import org.hatstand.rules.Finding;
import org.hatstand.rules.RuleSet;
import org.hatstand.subsets.Stability;
import org.junit.jupiter.api.Test;

/** The facts about a straight line, against refits by commons-math. */
class FindingsTest {
  private record Scatter(double[] x, double[] y) {
    static Scatter line(int seed, int n, double slope) {
      Random random = new Random(seed);
      double[] x = random.doubles(n, -2, 2).toArray();
      return new Scatter(
          x, Arrays.stream(x).map(at -> slope * at + random.nextGaussian()).toArray());
    }

    Scatter with(int row, double at, double value) {
      x[row] = at;
      y[row] = value;
      return this;
    }

    SimpleRegression without(long... rows) {
      SimpleRegression fit = new SimpleRegression();
      IntStream.range(0, y.length)
          .filter(i -> Arrays.stream(rows).noneMatch(row -> row == i))
          .forEach(i -> fit.addData(x[i], y[i]));
      return fit;
    }

    Summary summary(boolean masked) {
      int n = y.length;
      double[] ones = DoubleStream.generate(() -> 1).limit(n).toArray();
      double[] matrix = DoubleStream.concat(Arrays.stream(ones), Arrays.stream(x)).toArray();
      Rows rows =
          new LocalRows(new ArrayRows(List.of("one", "x"), matrix, y, ones, new double[0]), 1);
      Analysis analysis =
          Analysis.scanning(
                  rows, Specification.LINEAR.model(), Classical.COVARIANCE, Scan.each(tile -> {}))
              .analysis();
      SummaryOptions options = new SummaryOptions(RuleSet.DEFAULT, null, List.of(), masked);
      return new Study(analysis, Naming.PLAIN, 0.05).run(new SummaryQuery(options));
    }

    Findings findings() {
      return summary(false).findings();
    }

    Fact first() {
      return findings().ofRows.facts().get(0);
    }
  }

  @Test
  void aTermHoldsIfAndOnlyIfNoRefitTakesItsPValueAcrossAlpha() {
    int held = 0;
    for (int seed = 0; seed < 60; seed++) {
      Scatter data = Scatter.line(seed, 20, 0.4);
      boolean significant = data.without().getSignificance() < 0.05;
      boolean holds =
          IntStream.range(0, 20)
              .allMatch(i -> data.without(i).getSignificance() < 0.05 == significant);
      Conclusions found = data.findings().ofRows;
      assertEquals(holds, found.holds.all(), "seed " + seed);
      assertEquals(
          !holds,
          found.facts().stream()
              .anyMatch(
                  fact -> fact instanceof Fact.ChangedTest || fact instanceof Fact.Borderline));
      held += holds ? 1 : 0;
    }
    assertTrue(held > 10 && held < 50, held + " held");
  }

  @Test
  void aChangedTestCarriesTheRefitWithoutItsRow() {
    Scatter data = Scatter.line(1, 30, 0).with(7, 10, 12);
    Stability line = assertInstanceOf(Fact.ChangedTest.class, data.first()).line();
    assertEquals(7, line.deleted());
    assertEquals(data.without(7).getSlope(), line.without().estimate(), 1e-12);
    assertEquals(data.without(7).getSignificance(), line.without().pValue(), 1e-10);
    assertArrayEquals(new long[] {7}, data.findings().comparison().orElseThrow().rows());
  }

  @Test
  void aLargeMoveByASetCarriesTheRefitWithoutTheSet() {
    Scatter data = Scatter.line(2, 200, 1).with(0, 8, 2).with(1, 8.1, 2).with(2, 8.2, 2);
    Mover mover = assertInstanceOf(Fact.LargeMove.class, data.first()).mover();
    double move = data.without(0, 1, 2).getSlope() - data.without().getSlope();
    assertEquals(List.of(0L, 1L, 2L), mover.rows());
    assertEquals(move / data.without().getSlopeStdErr(), mover.shift(), 1e-10);
    assertArrayEquals(
        mover.positions(), data.findings().setComparison(mover.hypothesis()).orElseThrow().rows());
  }

  @Test
  void aSlopeThatRestsOnOneRowIsLostAndDeniesNoInfluence() {
    Scatter data = new Scatter(new double[12], Scatter.line(3, 12, 0).y).with(4, 1, 5);
    Fact.LostEstimates lost = assertInstanceOf(Fact.LostEstimates.class, data.first());
    assertTrue(Double.isNaN(data.without(4).getSlope()));
    assertEquals(4, lost.byCause().get(Sensitivity.Loss.RANK).get(0).lostWithout());
    Fact.RowCounts counts = assertInstanceOf(Fact.RowCounts.class, data.findings().verdict());
    assertEquals(1, counts.indispensable());
    assertFalse(counts.denied().contains(Finding.INFLUENTIAL));
  }

  @Test
  void aPerfectFitHasNoTestAndDeniesNoFault() {
    Findings findings =
        new Scatter(new double[] {1, 2, 3, 4, 5}, new double[] {3, 5, 7, 9, 11}).findings();
    assertEquals(1, Gaps.untestable(findings.evidence.sensitivities()).size());
    assertEquals(List.of(), findings.ofRows.holds.lines());
    assertEquals(List.of(), assertInstanceOf(Fact.RowCounts.class, findings.verdict()).denied());
  }

  @Test
  void anOutliersEffectIsThatOfTheRefitWithoutIt() {
    Scatter data = Scatter.line(4, 100, 5).with(9, 0.1, 7);
    Fact.RowsToSee rows = data.findings().rowsToSee().orElseThrow();
    Fact.NotableRow row = rows.described().get(0);
    Fact.RowEffect effect = row.effect().orElseThrow();
    SimpleRegression refit = data.without(9);
    assertArrayEquals(new long[] {9}, rows.rows());
    assertEquals(refit.getSlope(), effect.without(), 1e-12);
    assertEquals(Math.sqrt(refit.getMeanSquareError()), effect.scaleWithout().orElseThrow(), 1e-12);
    assertEquals(refit.predict(0.1), row.values().predicted().orElseThrow(), 1e-12);
  }

  @Test
  void aMaskedGroupCarriesTheRefitWithoutAllOfIt() {
    Scatter data = Scatter.line(5, 60, 3);
    long[] planted = LongStream.range(0, 8).toArray();
    Arrays.stream(planted).forEach(i -> data.with((int) i, 8 + i / 50.0, -5));
    Fact.MaskedGroup group = data.summary(true).findings().masked().orElseThrow();
    assertArrayEquals(planted, group.rows());
    assertEquals(
        data.without(planted).getSlope(), group.change().orElseThrow().without().estimate(), 1e-12);
  }

  @Test
  void withoutRowMeasuresTheConclusionsStandAndNoFaultIsDenied() {
    Summary whole = Scatter.line(6, 50, 2).summary(false);
    Fact.RowCounts counts = assertInstanceOf(Fact.RowCounts.class, whole.findings().verdict());
    assertEquals(List.of(Finding.OUTLIER, Finding.INFLUENTIAL), counts.denied());
    Findings bare = new Findings(whole.findings().evidence, Optional.empty());
    assertEquals(whole.findings().ofRows.facts(), bare.ofRows.facts());
    assertInstanceOf(Fact.NoRowMeasures.class, bare.verdict());
    String text = new Summary(bare, Remarks.NONE).document(true).text();
    assertTrue(text.contains("were not judged") && text.contains("std_error"), text);
    assertFalse(text.contains("no outlier") || text.contains("influential"), text);
  }
}
