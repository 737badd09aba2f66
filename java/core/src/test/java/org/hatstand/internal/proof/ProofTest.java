package org.hatstand.internal.proof;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.Regression;
import org.hatstand.Slow;
import org.hatstand.subsets.ProvenFragility;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProofTest {
  private static final int MOST = 4;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "normal",
        "heavy",
        "leverage",
        "ties",
        "weights",
        "gross",
        "factor",
        "factor weights heavy",
        "second ties",
        "binary",
        "binary ties",
        "binary weights heavy"
      })
  void noMethodClaimsMoreThanRefitsOfEverySetAllow(String kind) {
    Map<ProofMethod, Integer> useful = new EnumMap<>(ProofMethod.class);
    for (long seed = 0; seed < 15; seed++) {
      SmallRegression trial = new SmallRegression(seed + kind.hashCode(), 19, kind);
      double[] truth = trial.lowest(MOST);
      int fewest =
          IntStream.rangeClosed(1, MOST).filter(k -> truth[k] < -1e-9).findFirst().orElse(MOST + 1);
      for (int absorbed = 0; absorbed <= Math.min(1, trial.factors.size()); absorbed++) {
        Prover prover = new Prover(trial.analyse(absorbed == 1), 1 - absorbed, trial.factors, MOST);
        for (ProofMethod method : ProofMethod.values()) {
          String what = kind + ", seed " + seed + ", " + method + ", absorbed " + absorbed;
          prover
              .by(method, 0)
              .ifPresent(
                  found -> {
                    assertTrue(found.atLeast() <= fewest, what);
                    for (int k = 1; k < found.floor().length; k++) {
                      assertTrue(found.floor()[k] <= truth[k] + 1e-8, what + ", " + k + " rows");
                    }
                    if (method == ProofMethod.EXHAUSTIVE || method == ProofMethod.BINARY) {
                      assertIsExact(trial, truth, found, fewest, what);
                    }
                    useful.merge(method, found.atLeast() > 1 ? 1 : 0, Integer::sum);
                  });
        }
      }
    }
    assertEquals(kind.contains("binary") ? 4 : 3, useful.size());
    assertTrue(
        kind.equals("gross") || useful.values().stream().allMatch(count -> count > 0),
        useful.toString());
  }

  private static void assertIsExact(
      SmallRegression trial, double[] truth, LowerBound found, int fewest, String what) {
    // Rounding decides the sign of an estimate of exactly zero.
    if (Arrays.stream(truth).noneMatch(value -> Math.abs(value) < 1e-9)) {
      assertEquals(fewest, found.atLeast(), what);
      assertEquals(fewest > MOST ? 0 : fewest, found.set().size(), what);
      BitSet gone = new BitSet();
      found.set().forEach(row -> gone.set(row.intValue()));
      assertEquals(fewest <= MOST, trial.slope(gone) * trial.slope(new BitSet()) < 0, what);
    }
  }

  @Slow
  @ParameterizedTest
  @ValueSource(strings = {"heavy weights", "leverage ties", "factor weights"})
  void theBoundsHoldForPairsInDataTooLargeToSort(String kind) {
    SmallRegression trial = new SmallRegression(3, 300, kind);
    double[] truth = trial.lowest(2);
    Prover prover = new Prover(trial.analyse(false), 1, trial.factors, 2);
    double[] floor = prover.by(ProofMethod.PAIRS, 0).orElseThrow().floor();
    assertTrue(
        floor[2] <= truth[2] && truth[0] - floor[2] < 2 * (truth[0] - truth[2]),
        floor[2] + " " + Arrays.toString(truth));
  }

  @Test
  void bucketsGiveTightUpperBoundsOnTheSortedSums() {
    SplittableRandom random = new SplittableRandom(1);
    int[] sizes = {0, 1, 7, 100, 900};
    for (int power = 1; power <= 9; power += 2) {
      int exponent = power;
      double[] values =
          DoubleStream.generate(() -> Math.pow(random.nextGaussian(), exponent))
              .limit(5000)
              .toArray();
      double[] sums = new double[sizes.length];
      new TopSums(values.length).bound(values, values.length, sizes, sums);
      for (int g = 0; g < sizes.length; g++) {
        double exact = -Arrays.stream(values).map(value -> -value).sorted().limit(sizes[g]).sum();
        assertTrue(
            sums[g] >= exact * (1 - 1e-12) && sums[g] <= 1.02 * exact, sums[g] + " " + exact);
      }
    }
  }

  @Test
  void setsOfFourInThirtyRowsAreSearchedWhateverTheWidth() {
    assertTrue(Exhaustive.depth(30, 25, 10) >= 4);
  }

  @ParameterizedTest
  @ValueSource(ints = {6, 7})
  void onNormalDataTheBoundIsAtLeastHalfTheSizeFound(int t) {
    SplittableRandom random = new SplittableRandom(t);
    double[][] x =
        Stream.generate(() -> DoubleStream.generate(random::nextGaussian).limit(9).toArray())
            .limit(2000)
            .toArray(double[][]::new);
    double[] y = DoubleStream.generate(random::nextGaussian).limit(2000).toArray();
    var noise = Regression.of(x, y).diagnose().model().coefficients().get(1);
    Arrays.setAll(y, i -> y[i] + (t * noise.stdError() - noise.estimate()) * x[i][0]);
    ProvenFragility proven = Regression.of(x, y).diagnose().prove(noise.term());
    int size = proven.found().sign().orElseThrow().rows().length;
    assertEquals("pairs", proven.method());
    assertTrue(
        size <= 2 * proven.atLeast() && proven.atLeast() <= size, proven.atLeast() + " of " + size);
  }
}
