package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.solver.SolverMethod;
import org.hatstand.measures.Measure;
import org.hatstand.measures.ModelSummary;
import org.hatstand.report.ReportOptions;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;
import org.hatstand.rules.RuleSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

class ApiTest {
  private static final double[] X = {1, 2, 3, 4, 5, 10};
  private static final double[] Y = {1, 3, 2, 5, 4, 12};
  private static final double[] MATRIX = {1, 1, 1, 1, 1, 1, 1, 2, 3, 4, 5, 10};
  private static final double[] NONE = {};

  /** The figures are those of R's lm, fitted again without the rows. */
  @Test
  void aJointTestAndTheFitWithoutANamedClusterAgreeWithRefits() {
    double[][] x = {{1, 0}, {2, 1}, {3, 0}, {4, 1}, {5, 1}, {10, 0}, {6, 0}, {7, 1}};
    Regression model = Regression.of(x, new double[] {1, 3, 2, 5, 4, 12, 7, 6}).withNames("a", "b");
    var joint = model.diagnose().jointStability("a", "b");
    assertEquals(0.00294977812965265, joint.with().pValue(), 1e-12);
    assertEquals(0.04070811576443701, joint.pMax(), 1e-12);
    Diagnosis clustered = model.withClusters("g", new int[] {9, 9, 2, 2, 7, 7, 0, 0}).diagnose();
    assertArrayEquals(
        new double[] {0.307017543859649, 0.907894736842105, 0.425438596491228},
        clustered.withoutGroup(7).changes().stream()
            .mapToDouble(change -> change.without().estimate())
            .toArray(),
        1e-12);
  }

  @Test
  void modelStatisticsAgreeWithR() throws Exception {
    List<double[]> r =
        LiveR.numbers(
            """
            x <- c(1, 2, 3, 4, 5, 10); y <- c(1, 3, 2, 5, 4, 12); w <- c(1, 2, 3, 1, 2, 0.5)
            for (fit in list(lm(y ~ x, weights = w), lm(y ~ 0 + x, weights = w))) {
              s <- summary(fit); a <- anova(fit); press <- sum(rstandard(fit, type = "predictive")^2)
              m <- model.matrix(fit) * sqrt(w)
              show(c(s$sigma, s$r.squared, s$adj.r.squared, press, 1 - press / sum(a[, 2]),
                kappa(t(t(m) / sqrt(colSums(m^2))), exact = TRUE), unlist(a[1, ]), a[2, 2], t(coef(s))))
            }\
            """);
    Regression weighted = Regression.of(X, Y).withWeights(new double[] {1, 2, 3, 1, 2, 0.5});
    for (int k = 0; k < 2; k++) {
      ModelSummary m = (k == 0 ? weighted : weighted.withoutIntercept()).diagnose().model();
      ModelSummary.AnovaLine line = m.anova().get(0);
      DoubleStream statistics =
          DoubleStream.of(
              m.sigma(),
              m.rSquared(),
              m.adjustedRSquared(),
              m.press(),
              m.predictedRSquared(),
              m.conditionNumber(),
              (double) line.df(),
              line.sumSquares(),
              line.meanSquare(),
              line.statistic(),
              line.pValue(),
              m.anova().get(1).sumSquares());
      DoubleStream table =
          m.coefficients().stream()
              .flatMapToDouble(
                  c -> DoubleStream.of(c.estimate(), c.stdError(), c.statistic(), c.pValue()));
      assertArrayEquals(r.get(k), DoubleStream.concat(statistics, table).toArray(), 1e-10);
    }
  }

  @Test
  void deliveryTimesGiveTheTextbooksRssAndPress() throws Exception {
    LiveR.assumePackage("robustbase");
    List<double[]> r =
        LiveR.numbers(
            "d <- robustbase::delivery; show(c(rep(1, 25), d$n.prod, d$distance));"
                + " show(d$delTime)");
    double[] found =
        Flat.statistics(r.get(0), r.get(1), 25, 3, NONE, new String[] {"sigma", "press"});
    assertEquals(233.73, found[0] * found[0] * 22, 0.005);
    assertEquals(459.04, found[1], 0.005);
  }

  @Test
  void aWideModelsConditionNumberAgreesWithR() throws Exception {
    List<double[]> r =
        LiveR.numbers(
            """
            set.seed(1)
            for (x in list(cbind(1, matrix(runif(500 * 299), 500)), diag(300)[rep(1:300, length.out = 500), ])) {
              show(x); show(kappa(t(t(x) / sqrt(colSums(x^2))), exact = TRUE))
            }\
            """);
    double[] y = new Random(1).doubles(500).toArray();
    for (int k = 0; k < 4; k += 2) {
      double found =
          Flat.statistics(r.get(k), y, 500, 300, NONE, new String[] {"condition_number"})[0];
      assertEquals(r.get(k + 1)[0], found, 1e-8 * found);
    }
  }

  @Test
  void flatResultsAreColumnMajorInTheOrderNamed() {
    String[] names = {"cooks_distance", "dfbeta", "hat"};
    double[] values = Flat.measures(MATRIX, Y, 6, 2, NONE, names);
    assertEquals(24, values.length);
    assertEquals(3.5176611, values[5], 5e-8);
    assertEquals(0.836065574, values[23], 5e-10);
    assertArrayEquals(
        new String[] {"cooks_distance", "dfbeta[a]", "dfbeta[b]", "hat"},
        Flat.columnNames(names, new String[] {"a", "b"}));
    assertEquals("zero_weight", Flat.statuses(MATRIX, Y, 6, 2, new double[] {1, 0, 1, 1, 1, 1})[1]);
    assertEquals(
        new Oracle(Problem.line(X, Y), 50).standardError(1),
        Flat.coefficients(MATRIX, Y, 6, 2, NONE)[3],
        1e-14);
  }

  @Test
  void badInputIsRefusedWithItsCause() {
    String[] hat = {"hat"};
    refuses("y has 6 values but there are 5 rows", () -> Flat.measures(MATRIX, Y, 5, 2, NONE, hat));
    refuses("x has 12 values", () -> Flat.measures(MATRIX, Y, 6, 3, NONE, hat));
    refuses("weights has 1 values", () -> Flat.measures(MATRIX, Y, 6, 2, new double[1], hat));
    refuses(
        "Did you mean 'dffits'",
        () -> Flat.measures(MATRIX, Y, 6, 2, NONE, new String[] {"dfits"}));
    refuses("the limit is 2000", () -> Flat.measures(MATRIX, Y, 6, 50_000, NONE, hat));
    refuses("nothing to fit", () -> Flat.measures(new double[6], Y, 6, 1, NONE, hat));
    refuses("Ask for fewer measures", () -> Limits.arrayLength(3_000_000_000L, "The result"));
    refuses("-Xmx4g", () -> Limits.checkHeap(Long.MAX_VALUE, "This"));
    refuses("tol is 0", () -> Regression.of(X, Y).withTolerance(0));
    refuses("no row at position 6", () -> Regression.of(X, Y).diagnose().without(6));
    refuses("name the term", () -> Regression.of(X, Y).diagnose().values(Measure.DFBETAS));
    refuses(
        "weights is -2 in row d: weights must be zero or positive",
        () ->
            Regression.of(X, Y)
                .withRowLabels(List.of("a", "b", "c", "d", "e", "f"))
                .withWeights(new double[] {1, 1, 1, -2, 1, 1})
                .diagnose());
  }

  @Test
  void theFirstBadRowIsReportedWhateverTheThreads() {
    Problem data = Problem.random(1, 80_000, 3);
    data.x[32_000][2] = data.x[33_000][1] = data.y[70_000] = Double.POSITIVE_INFINITY;
    refuses(
        "Column 'x3' of the model matrix is Inf in row 32001",
        () -> data.analyse(SolverMethod.GRAM, 4));
  }

  @Test
  void resultsPrintWhatTheyHold() {
    Regression regression = Regression.of(X, new double[] {1, Double.NaN, 2, 5, 4, 12});
    Diagnosis d = regression.withRowLabels(List.of("a", "b", "c", "d", "e", "a")).diagnose();
    assertTrue(d.toString().contains("Row a [row 6] "), d.toString());
    assertTrue(d.without(1, 5).toString().startsWith("Without 1 row (and 1 not in the fit)"));
    assertArrayEquals(new long[] {1}, d.without(1, 5).rowsNotInFit());
    Stream.of(
            regression,
            d.model(),
            d.table(List.of(Measure.HAT)),
            d.fragility("x"),
            d.byGroup(new int[] {0, 0, 1, 1, 2, 2}),
            RuleSet.DEFAULT,
            ReportOptions.DEFAULT)
        .forEach(result -> assertFalse(result.toString().contains("@"), result.toString()));
  }

  @Test
  void changingAnArrayAfterwardsChangesNothing() {
    double[] y = Y.clone();
    Diagnosis d = Regression.of(X, y).diagnose();
    y[5] = 0;
    d.values(Measure.COOKS_DISTANCE)[5] = 0;
    assertEquals(3.5176611, d.values(Measure.COOKS_DISTANCE)[5], 5e-8);
  }

  @Test
  void streamedRowsComeBackInOrderWithTheSameValues() {
    Problem data = Problem.random(2, 50_000, 3);
    double[] expected = data.diagnose().values(Measure.RSTUDENT);
    AtomicLong next = new AtomicLong();
    Regression.of(source(data, block -> {}))
        .withThreads(3)
        .diagnose()
        .forEachBlock(
            List.of(Measure.RSTUDENT),
            block -> {
              int first = (int) next.getAndAdd(block.size());
              assertEquals(first, block.firstRow());
              assertArrayEquals(
                  Arrays.copyOfRange(expected, first, first + block.size()),
                  block.column("rstudent"));
            });
    assertEquals(data.n(), next.get());
  }

  @Test
  void anInterruptStopsTheWorkBetweenBlocks() {
    Problem data = Problem.random(3, 200_000, 2);
    AtomicInteger reads = new AtomicInteger();
    Regression regression =
        Regression.of(
                source(
                    data,
                    block -> {
                      if (reads.incrementAndGet() == 3) {
                        Thread.currentThread().interrupt();
                      }
                    }))
            .withThreads(1);
    assertThrows(CancellationException.class, regression::diagnose);
    assertTrue(Thread.interrupted());
    assertEquals(3, reads.get());
  }

  private static RowSource source(Problem data, Consumer<RowBlock> onRead) {
    return new RowSource() {
      @Override
      public long rowCount() {
        return data.n();
      }

      @Override
      public List<String> columnNames() {
        return ArrayRows.defaultNames(data.p());
      }

      @Override
      public void read(RowBlock block) {
        onRead.accept(block);
        for (int i = 0; i < block.size(); i++) {
          int row = (int) block.firstRow() + i;
          block.response()[i] = data.y[row];
          for (int j = 0; j < data.p(); j++) {
            block.column(j)[i] = data.x[row][j];
          }
        }
      }
    };
  }

  private static void refuses(String words, Executable call) {
    String message = assertThrows(InputException.class, call).getMessage();
    assertTrue(message.contains(words), message);
  }
}
