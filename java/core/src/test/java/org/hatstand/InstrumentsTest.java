package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.commons.math3.stat.regression.SimpleRegression;
import org.apache.commons.math3.util.Combinations;
import org.hatstand.deletion.Status;
import org.hatstand.generated.reference.Refit;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.rows.InputException;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.FirstStage;
import org.hatstand.subsets.ProvenFragility;
import org.hatstand.subsets.Stability;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the generated models do not reach of instrumental variables. */
class InstrumentsTest {
  /** One regressor and one instrument, whose estimate is a ratio of two plain slopes. */
  private record Simple(double[] z, double[] x, double[] y) {
    static Simple draw(long seed, int n, double firstStage, double effect) {
      SplittableRandom random = new SplittableRandom(seed);
      double[] z = normal(random, n), x = normal(random, n), y = normal(random, n);
      Arrays.setAll(y, i -> y[i] + 0.5 * x[i]);
      Arrays.setAll(x, i -> x[i] + firstStage * z[i]);
      Arrays.setAll(y, i -> y[i] + effect * x[i]);
      return new Simple(z, x, y);
    }

    Regression model() {
      return Regression.of(x, y).withEndogenous("x").withInstrument("z", z);
    }

    SimpleRegression onInstrument(double[] values, int... deleted) {
      SimpleRegression fit = new SimpleRegression();
      IntStream.range(0, z.length)
          .filter(i -> Arrays.stream(deleted).noneMatch(row -> row == i))
          .forEach(i -> fit.addData(z[i], values[i]));
      return fit;
    }

    double estimate(int... deleted) {
      return onInstrument(y, deleted).getSlope() / onInstrument(x, deleted).getSlope();
    }

    double f(int... deleted) {
      SimpleRegression first = onInstrument(x, deleted);
      return first.getRegressionSumSquares() / first.getMeanSquareError();
    }

    /** Returns the classical p value without a row. */
    double p(int deleted) {
      double b = estimate(deleted);
      double[] left = IntStream.range(0, y.length).mapToDouble(i -> y[i] - b * x[i]).toArray();
      double error =
          Math.sqrt(
              onInstrument(left, deleted).getMeanSquareError()
                  / onInstrument(x, deleted).getRegressionSumSquares());
      return Refit.twoSided(b / error, y.length - 3);
    }
  }

  private static double[] normal(SplittableRandom random, int n) {
    return IntStream.range(0, n).mapToDouble(i -> random.nextGaussian()).toArray();
  }

  private static double[] figures(Diagnosis d, int[] groups) {
    Stream<double[]> ofRows =
        Stream.concat(
            Stream.of(
                    Measure.HAT,
                    Measure.RSTUDENT,
                    Measure.DFFITS,
                    Measure.COOKS_DISTANCE,
                    Measure.SIGMA_DELETED)
                .map(d::values),
            Stream.of("x1", "x2", "x3").map(term -> d.values(Measure.DFBETAS, term)));
    Stream<double[]> ofTests =
        Stream.of(
                d.stability(),
                d.stability(groups),
                d.stability("x1 - x3 = 0.1"),
                List.of(d.jointStability("x1", "x2")))
            .flatMap(List::stream)
            .map(
                line ->
                    new double[] {
                      line.with().estimate(),
                      line.with().stdError(),
                      line.estimateMin(),
                      line.estimateMax(),
                      line.pMin(),
                      line.pMax()
                    });
    Stream<double[]> ofGroups =
        d.byGroup(groups).groups().stream()
            .map(
                group ->
                    new double[] {group.dfbeta(1), group.sigmaDeleted(), group.cooksPartial()});
    return Stream.of(ofRows, ofTests, ofGroups)
        .flatMap(some -> some)
        .flatMapToDouble(Arrays::stream)
        .toArray();
  }

  @ParameterizedTest
  @ValueSource(strings = {"classical", "HC0", "HC1", "HC2", "HC3", "CR0", "CR1", "CR3"})
  void regressorsThatAreTheirOwnInstrumentsGiveLeastSquares(String vcov) {
    for (int seed = 0; seed < 6; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      double[][] x = Stream.generate(() -> normal(random, 3)).limit(48).toArray(double[][]::new);
      int[] unit = IntStream.range(0, 48).map(i -> i / 6).toArray();
      Regression plain = Regression.of(x, normal(random, 48)).withVcov(vcov);
      plain = seed % 2 == 0 ? plain : plain.withWeights(random.doubles(48, 0.2, 3).toArray());
      plain =
          seed < 3
              ? plain
              : plain
                  .withEffects("unit", unit)
                  .withEffects("period", random.ints(48, 0, 4).toArray());
      plain = vcov.startsWith("CR") ? plain.withClusters("unit", unit) : plain;
      Regression own = plain;
      for (int j = 0; j <= seed % 3; j++) {
        int column = j;
        own =
            own.withEndogenous("x" + (j + 1))
                .withInstrument(
                    "z" + j, Arrays.stream(x).mapToDouble(row -> row[column]).toArray());
      }
      assertArrayEquals(figures(plain.diagnose(), unit), figures(own.diagnose(), unit), 1e-9);
    }
  }

  @Test
  void noSetBelowTheProvenBoundFlipsTheSignThroughEitherStage() {
    int exact = 0, missed = 0, throughFirstStage = 0;
    for (int seed = 0; seed < 100; seed++) {
      Simple data =
          Simple.draw(seed, 15, seed >= 60 ? 0.3 : seed % 2 == 0 ? 0.6 : 1.5, seed % 3 * 1.5);
      int[] smallest =
          IntStream.rangeClosed(1, 4)
              .boxed()
              .flatMap(
                  size -> StreamSupport.stream(new Combinations(15, size).spliterator(), false))
              .filter(set -> data.estimate(set) * data.estimate() < 0)
              .findFirst()
              .orElse(new int[5]);
      ProvenFragility proven = data.model().diagnose().prove("x", 4);
      assertTrue(proven.atLeast() <= smallest.length, "seed " + seed);
      exact += proven.atLeast() == smallest.length ? 1 : 0;
      missed += smallest.length < 5 && proven.found().sign().isEmpty() ? 1 : 0;
      if (proven.found().sign().isPresent()) {
        int[] found =
            Arrays.stream(proven.found().sign().orElseThrow().rows())
                .mapToInt(row -> (int) row)
                .toArray();
        assertTrue(data.estimate(found) * data.estimate() < 0);
        throughFirstStage +=
            data.onInstrument(data.x, found).getSlope() * data.onInstrument(data.x).getSlope() < 0
                ? 1
                : 0;
      }
    }
    assertTrue(
        exact >= 80 && throughFirstStage >= 5 && missed <= 3,
        exact + " " + throughFirstStage + " " + missed);
  }

  @Test
  void aRowThatCarriesTheFirstStageLeadsTheSummaryWithBothTests() {
    Simple data = Simple.draw(3, 60, 0, 3);
    data.z[7] = 12;
    data.x[7] = 14;
    data.y[7] = 42;
    Diagnosis d = data.model().diagnose();
    FirstStage line = d.firstStage().get(0);
    assertEquals(7, line.deleted());
    assertEquals(data.f(), line.f(), 1e-9);
    assertEquals(data.f(7), line.fMin(), 1e-9);
    String text = d.toString().replaceAll("\\s+", " ");
    assertTrue(
        text.startsWith(
            "The instruments become weak without row 8: the first-stage F goes from %s to %s."
                .formatted(Words.significant(data.f(), 3), Words.significant(data.f(7), 3))),
        text);
    assertTrue(
        text.contains(Words.pIs(data.onInstrument(data.y, 7).getSignificance(), 2) + " without it"),
        text);
    assertFalse(text.contains(" holds") || text.contains("nothing influential"), text);
  }

  @Test
  void twoRowsThatCarryTheFirstStageTogetherAreNamed() {
    Simple data = Simple.draw(4, 120, 0, 1);
    for (int row : new int[] {5, 50}) {
      data.z[row] = data.x[row] = data.y[row] = 15;
    }
    assertTrue(data.f(5) > 10 && data.f(50) > 10);
    String text = data.model().diagnose().toString().replaceAll("\\s+", " ");
    assertTrue(text.startsWith("The instruments become weak without rows 6 and 51 together"), text);
    assertTrue(text.contains(" to " + Words.significant(data.f(5, 50), 3) + ". "), text);
    assertFalse(text.contains(" holds"), text);
  }

  @Test
  void aRowThatChangesTheAndersonRubinTestIsToldBesideOneThatWeakensTheInstruments() {
    int told = 0;
    for (int seed = 0; seed < 150; seed++) {
      Simple data = Simple.draw(seed, 30, 0.65, 0.7);
      String opening = data.model().diagnose().toString().replaceAll("\\s+", " ");
      boolean significant = data.onInstrument(data.y).getSignificance() < 0.05;
      double[] crossing =
          IntStream.range(0, 30)
              .mapToDouble(row -> data.onInstrument(data.y, row).getSignificance())
              .filter(p -> p < 0.05 != significant)
              .toArray();
      if (opening.contains("Anderson-Rubin") && crossing.length > 0) {
        assertTrue(
            Arrays.stream(crossing)
                .anyMatch(p -> opening.contains(Words.pBeside(p, 0.05) + " without")),
            opening);
        told += opening.contains(" It gives ") ? 1 : 0;
      }
    }
    assertTrue(told > 0);
  }

  @Test
  void aDeletionThatLeavesNoFirstStageIsAFindingAndNoNumber() {
    // Without the last row, x has the same mean at both values of z.
    Simple data =
        new Simple(
            new double[] {0, 0, 0, 1, 1, 1, 1},
            new double[] {1, 2, 6, 2, 3, 4, 9},
            new double[] {1, 3, 2, 5, 4, 8, 9});
    Diagnosis d = data.model().diagnose();
    assertEquals(Status.UNIDENTIFIED, d.table(List.of(Measure.HAT)).status(6));
    double[] without = d.values(Measure.COEF_DELETED, "x");
    assertEquals(Double.NaN, without[6]);
    assertEquals(data.estimate(0), without[0], 1e-9);
    assertTrue(d.without(6).changes().stream().allMatch(Comparison.Change::lost));
    Stability line = d.stability("x").get(0);
    assertEquals(Stability.Change.UNTESTED, line.changes());
    assertEquals(
        IntStream.range(0, 6).mapToDouble(data::estimate).max().orElseThrow(),
        line.estimateMax(),
        1e-9);
    assertTrue(d.toString().contains("The first stage rests on row 7"), d.toString());
  }

  @ParameterizedTest
  @ValueSource(strings = {"classical", "HC1"})
  void inLongDataARowThatHoldsOnlyTheFirstStageIsFound(String vcov) {
    Simple data = Simple.draw(5, 60_000, 0.004, 1.5);
    int row = 41_234;
    data.z[row] = 40;
    data.x[row] = 30;
    double b = data.estimate(row);
    // Its residual is zero, so it moves no estimate, and its score is nothing.
    data.y[row] =
        b * (30 - Arrays.stream(data.x).average().orElseThrow())
            + Arrays.stream(data.y).average().orElseThrow();
    Diagnosis d = data.model().withVcov(vcov).diagnose();
    Stability line = d.stability("x").get(0);
    assertEquals(row, line.deleted());
    assertEquals(b, line.without().estimate(), 1e-8);
    assertEquals(data.p(row), line.pMax(), vcov.equals("HC1") ? 0.1 * data.p(row) : 1e-9);
    assertEquals(vcov.equals("classical"), line.exhaustive());
    assertEquals(data.f(row), data.model().diagnose().firstStage().get(0).fMin(), 1e-8);
  }

  private static void refused(String cause, Executable call) {
    String message = assertThrows(InputException.class, call).getMessage();
    assertTrue(message.contains(cause), message);
  }

  @Test
  void badModelsGetTheirTrueCause() {
    Simple data = Simple.draw(1, 30, 1, 1);
    double[][] x =
        IntStream.range(0, 30)
            .mapToObj(i -> new double[] {data.x[i], Math.sin(i), 2 * data.x[i]})
            .toArray(double[][]::new);
    Regression three = Regression.of(x, data.y).withNames("x", "w", "twice"),
        one = Regression.of(data.x, data.y).withEndogenous("x");
    int[] unit = IntStream.range(0, 30).map(i -> i / 5).toArray();
    double[] byUnit = Arrays.stream(unit).mapToDouble(Math::sqrt).toArray();
    refused(
        "2 endogenous regressors (x and w), but only 1 instrument (z)",
        three.withEndogenous("x", "w").withInstrument("z", data.z)::diagnose);
    refused("but no instrument", one::diagnose);
    refused("no endogenous regressor", three.withInstrument("z", data.z)::diagnose);
    refused(
        "The effects absorb instrument u",
        one.withInstrument("u", byUnit).withEffects("unit", unit)::diagnose);
    refused(
        "The effects absorb the instrument u",
        three.withEndogenous("w").withInstrument("u", byUnit).withEffects("unit", unit)::diagnose);
    refused(
        "The instrument same adds nothing",
        three.withEndogenous("w").withInstrument("same", data.x)::diagnose);
    refused(
        "x is exogenous and endogenous at once",
        three.withEndogenous("x").withInstrument("z", data.z)::diagnose);
    refused(
        "x is both an exogenous and an endogenous",
        three.withNames("x", "w", "x").withEndogenous("x").withInstrument("z", data.z)::diagnose);
    refused("Instruments are not offered in", data.model().withFamily("gaussian")::diagnose);
    double[] endless = data.z.clone();
    endless[3] = Double.POSITIVE_INFINITY;
    refused(
        "'instrument z' of the model matrix is Inf", one.withInstrument("z", endless)::diagnose);
    refused(
        "'x' of the model matrix is Inf", new Simple(data.z, endless, data.y).model()::diagnose);
    refused("The response y is Inf", new Simple(data.z, data.x, endless).model()::diagnose);
  }

  @Test
  void whatHasNoMeaningWithInstrumentsIsRefusedByName() {
    Simple data = Simple.draw(1, 30, 1, 1);
    Diagnosis d = data.model().diagnose();
    refused(
        "covratio has no meaning for two-stage least squares", () -> d.values(Measure.COVRATIO));
    refused("masked_outliers is not offered", d::maskedOutliers);
    refused("prove is offered with instruments only", () -> d.prove("(Intercept)"));
    refused(
        "prove is offered with instruments only",
        () ->
            data.model().withInstrument("other", Simple.draw(2, 30, 1, 1).z).diagnose().prove("x"));
    refused("it needs instruments", () -> Regression.of(data.x, data.y).diagnose().firstStage());
  }
}
