package org.hatstand.internal.kernel;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class KernelTest {
  static Stream<Kernel> kernels() {
    return Stream.of(
        new PlainKernel(),
        Kernels.vector().orElseThrow(() -> new AssertionError("The vector kernel did not load.")),
        new VectorKernel(true));
  }

  @ParameterizedTest
  @MethodSource("kernels")
  void productsMatchTheTextbookLoops(Kernel kernel) {
    for (int width : new int[] {1, 13, 207}) {
      for (int length : new int[] {32, 224}) {
        double[][] columns = random(Kernel.pad(width, Kernel.TILE), length);
        double[] gram = new double[columns.length * columns.length];
        kernel.addCrossProducts(columns, length, gram);
        double[][] triangle = random(width, width);
        IntStream.range(0, width).forEach(j -> Arrays.fill(triangle[j], j + 1, width, 0));
        double[][] product = random(columns.length, length);
        kernel.multiply(columns, new TiledMatrix(triangle), product, length);
        for (int j = 0; j < width; j++) {
          double[] a = columns[j];
          double[] factors = triangle[j];
          double[] b = columns[width - 1];
          double dot = IntStream.range(0, length).mapToDouble(i -> a[i] * b[i]).sum();
          assertEquals(dot, gram[j * columns.length + width - 1], 1e-11);
          assertEquals(dot, kernel.dot(a, b, length), 1e-11);
          double[] expected = new double[length];
          Arrays.setAll(
              expected,
              i -> IntStream.range(0, width).mapToDouble(k -> columns[k][i] * factors[k]).sum());
          assertArrayEquals(expected, product[j], 1e-11);
        }
      }
    }
  }

  @ParameterizedTest
  @MethodSource("kernels")
  void subtractingNoticesANonFiniteValueAtAnyPlace(Kernel kernel) {
    for (int count : new int[] {1, 13, 207}) {
      double[] from = random(1, count + 3)[0];
      double[] to = new double[count];
      assertEquals(
          Arrays.stream(from).skip(3).map(value -> (value - 2) * (value - 2)).sum(),
          kernel.subtract(from, 3, 2, to, count),
          1e-10);
      assertArrayEquals(Arrays.stream(from).skip(3).map(value -> value - 2).toArray(), to);
      for (int i = 0; i < count; i++) {
        double[] spoilt = from.clone();
        spoilt[3 + i] = i % 2 == 0 ? Double.NaN : Double.NEGATIVE_INFINITY;
        assertFalse(Double.isFinite(kernel.subtract(spoilt, 3, 2, to, count)));
      }
    }
  }

  @Test
  void theKernelsAgreeToTheLastBit() {
    double[][] columns = random(20, 224);
    TiledMatrix matrix = new TiledMatrix(random(19, 19));
    List<double[][]> results =
        kernels()
            .map(
                kernel -> {
                  double[][] out = new double[22][400];
                  kernel.multiply(columns, matrix, out, 224);
                  kernel.addCrossProducts(columns, 224, out[20]);
                  for (int count = 0; count < 100; count++) {
                    out[21][count] = kernel.dot(columns[0], columns[1], count);
                    out[21][100 + count] =
                        kernel.subtract(columns[2], 3, 0.1, new double[count], count);
                  }
                  return out;
                })
            .toList();
    assertArrayEquals(results.get(0), results.get(1));
    assertArrayEquals(results.get(0), results.get(2));
  }

  @Test
  void theOtherKernelIsNotEvenLoadedUntilThereHasBeenMuchWork() throws InterruptedException {
    CountDownLatch asked = new CountDownLatch(1);
    Kernel plain = new PlainKernel();
    Changeover changeover =
        new Changeover(
            plain,
            () -> {
              asked.countDown();
              return Optional.empty();
            });
    assertSame(plain, changeover.next(Changeover.ENOUGH_WORK - 1));
    assertFalse(asked.await(100, TimeUnit.MILLISECONDS));
    assertSame(plain, changeover.next(1));
    assertTrue(asked.await(1, TimeUnit.MINUTES));
  }

  @Test
  void largeDataRunsOnTheVectorKernelUnlessTheUserSaysOtherwise() {
    String before = Objects.toString(System.setProperty("hatstand.kernel", "auto"), "");
    try {
      assertEquals("vector", Kernels.chosen().name());
      System.setProperty("hatstand.kernel", "plain");
      assertEquals("plain", Kernels.chosen().name());
      System.setProperty("hatstand.kernel", "fast");
      assertThrows(InputException.class, () -> Kernels.chosen());
    } finally {
      System.setProperty("hatstand.kernel", before);
    }
  }

  private static double[][] random(int columns, int length) {
    Random random = new Random(columns);
    return Stream.generate(() -> random.doubles(length, -1, 1).toArray())
        .limit(columns)
        .toArray(double[][]::new);
  }
}
