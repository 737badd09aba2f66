package org.hatstand.internal.rows;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RowsTest {
  /** Several chunks at any width, and a last one that is not full. */
  private static final int N = 3 * 4096 + 77;

  private final double[] y = new Random(1).doubles(N).map(u -> Math.pow(10, 12 * u)).toArray();

  private Rows rows(int columns, int threads) {
    return new LocalRows(
        new ArrayRows(
            ArrayRows.defaultNames(columns),
            new double[N * columns],
            y,
            new double[0],
            new double[0]),
        threads);
  }

  private static double[] read(Rows rows, Role role) {
    List<double[]> chunks = new ArrayList<>();
    rows.stream(
        block -> IntStream.range(0, block.size()).mapToDouble(i -> block.get(role, i)).toArray(),
        chunks::add);
    return chunks.stream().flatMapToDouble(Arrays::stream).toArray();
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "1, 5", "300, 3"})
  void everyRowArrivesOnceAndInOrderWhateverTheChunksAndThreads(int columns, int threads) {
    assertArrayEquals(y, read(rows(columns, threads), Role.RESPONSE));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 7})
  void resultsMergeInOrderSoThatThreadsChangeNoBitOfASum(int threads) {
    double sum = 0;
    for (double value : y) {
      sum += value;
    }
    assertEquals(
        sum, Parallel.<Double>reduce(N, threads, () -> task -> y[(int) task], Double::sum));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 7})
  void theErrorIsThatOfTheFirstTaskThatFails(int threads) {
    InputException error =
        assertThrows(
            InputException.class,
            () ->
                Parallel.forEach(
                    100,
                    threads,
                    task -> {
                      if (task >= 40) {
                        throw new InputException("task " + task);
                      }
                    }));
    assertEquals("task 40", error.getMessage());
  }

  @Test
  void rowsLeftOutOnEitherSideOfAChunksEdgeGetWeightZero() {
    long[] gone = {N - 1, 4096, 0, 4095, 4096};
    double[] expected =
        LongStream.range(0, N)
            .mapToDouble(i -> Arrays.stream(gone).anyMatch(row -> row == i) ? 0 : 1)
            .toArray();
    assertArrayEquals(expected, read(rows(1, 3).without(gone), Role.WEIGHTS));
  }

  @Test
  void levelsAreNumberedAsTheyFirstAppear() {
    double[] values = new Random(2).ints(5000, -700, 700).mapToDouble(k -> k / 4.0).toArray();
    List<Double> distinct = Arrays.stream(values).distinct().boxed().toList();
    Grouping levels = Grouping.numbering("f", values.length, i -> values[i]);
    assertArrayEquals(Arrays.stream(values).mapToInt(distinct::indexOf).toArray(), levels.codes());
    assertEquals(distinct.size(), levels.levels());
  }

  @Test
  void bothZerosAreOneLevelAndNaNIsNone() {
    double[] values = {Double.POSITIVE_INFINITY, -0.0, Double.NaN, 0, Double.POSITIVE_INFINITY};
    assertArrayEquals(
        new int[] {0, 1, -1, 1, 0}, Grouping.numbering("f", 5, i -> values[i]).codes());
  }
}
