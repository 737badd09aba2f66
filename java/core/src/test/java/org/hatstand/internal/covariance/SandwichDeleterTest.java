package org.hatstand.internal.covariance;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.hatstand.internal.flat.ArrayTransport;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowDeleter.Deletion;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.query.Studies;
import org.hatstand.internal.request.Request;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds the updates and the bounds to literal refits, on weighted panels with gaps. */
class SandwichDeleterTest {
  private static final int UNITS = 40, YEARS = 6, ROWS = UNITS * YEARS;
  private static final Followed BOTH = new Followed(new int[] {0, 1}, List.of(new int[] {0, 1}));

  static Stream<Arguments> designs() {
    return Stream.of("", "unit", "unit year", "state year", "year")
        .flatMap(
            effects ->
                Stream.of("", "unit", "state", "year", "unit year")
                    .map(clusters -> Arguments.of(effects, clusters)));
  }

  private static Analysis panel(String effects, String clusters) {
    SplittableRandom random = new SplittableRandom((effects + "|" + clusters).hashCode());
    Map<String, double[]> levels =
        Map.of(
            "unit", IntStream.range(0, ROWS).map(i -> i / YEARS).asDoubleStream().toArray(),
            "year", IntStream.range(0, ROWS).map(i -> i % YEARS).asDoubleStream().toArray(),
            "state", IntStream.range(0, ROWS).map(i -> i / YEARS % 13).asDoubleStream().toArray());
    // The third column is a dummy for one row, which so has leverage one.
    double[] x = new double[3 * ROWS], y = new double[ROWS];
    x[2 * ROWS + 100] = 1;
    for (int i = 0; i < ROWS; i++) {
      x[i] = Math.exp(random.nextGaussian());
      x[ROWS + i] = random.nextGaussian() + x[i] / 3;
      double noise = random.nextGaussian() * Math.sqrt(x[i]) + Math.sin(levels.get("unit")[i]);
      // The first unit is a singleton, and the second has two rows.
      boolean missing = (i > 0 && i < 2 * YEARS - 2) || (i % 7 == 5 && i > 2 * YEARS);
      y[i] = missing ? Double.NaN : x[i] + noise;
    }
    double[] weights = random.doubles(ROWS, 0.2, 5).toArray();
    weights[50] = 0;
    Map<String, double[]> arrays = new HashMap<>(Map.of("x", x, "y", y, "weights", weights));
    List<String> settings = new ArrayList<>(List.of("vcov", clusters.isEmpty() ? "HC1" : "CR1"));
    Map.of("absorb", effects, "cluster", clusters)
        .forEach(
            (role, names) -> {
              String[] each = names.isEmpty() ? new String[0] : names.split(" ", -1);
              for (int k = 0; k < each.length; k++) {
                arrays.put(role + "_" + (k + 1), levels.get(each[k]));
                settings.addAll(List.of(role, each[k]));
              }
            });
    return Studies.from(new Request(settings, new ArrayTransport(arrays))).analysis();
  }

  @ParameterizedTest
  @MethodSource("designs")
  void deletingUnitsOrYearsEqualsRefits(String effects, String clusters) {
    Analysis fit = panel(effects, clusters);
    long[] groups = LongStream.range(0, UNITS + YEARS).toArray();
    LongFunction<long[]> members =
        g ->
            LongStream.range(0, ROWS)
                .filter(i -> i / YEARS == g || UNITS + i % YEARS == g)
                .toArray();
    List<Deletion> found = fit.inference().withoutGroups(fit, BOTH, groups, members);
    List<Deletion> refitted = new Refitter(fit, BOTH).delete(groups, members);
    for (int g = 0; g < groups.length; g++) {
      assertArrayEquals(refitted.get(g).estimates(), found.get(g).estimates(), 1e-8);
      assertArrayEquals(refitted.get(g).errors(), found.get(g).errors(), 1e-10);
      assertArrayEquals(refitted.get(g).df(), found.get(g).df());
    }
    Map<Long, long[]> all =
        Arrays.stream(groups).boxed().collect(Collectors.toMap(g -> g, members::apply));
    assertTrue(GroupPivots.suit(fit.estimate()));
    assertTrue(new GroupPivots(fit, BOTH.columns()).of(all).size() > 30, "Too few were updates.");
  }

  @ParameterizedTest
  @MethodSource("designs")
  void theBoundsHoldEveryRefitsError(String effects, String clusters) {
    Analysis fit = panel(effects, clusters);
    RowDeleter.Bounds bounds = fit.inference().rowDeleter(fit, BOTH).bounds().orElseThrow();
    long[] used = fit.rows().used().stream().asLongStream().toArray();
    double[][] low = new double[2][ROWS], high = new double[2][ROWS];
    fit.scan(
        Scan.each(tile -> IntStream.of(0, 1).forEach(k -> bounds.fill(tile, k, low[k], high[k]))));
    List<Deletion> refits = new Refitter(fit, BOTH).delete(used);
    assertEquals(used.length, refits.size());
    for (Deletion refit : refits) {
      for (int k = 0, row = (int) refit.unit(); k < 2; k++) {
        double error = refit.errors()[k];
        String found = low[k][row] + " ≤ " + error + " ≤ " + high[k][row] + " in row " + row;
        assertTrue(
            Double.isNaN(error) ? low[k][row] == 0 : low[k][row] <= error && error <= high[k][row],
            found);
      }
    }
  }
}
