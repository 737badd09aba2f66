package org.hatstand.cli;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Shows which numbers were read from a file's column y. */
final class Readings {
  private Readings() {}

  /** Asks for the fitted values and residuals, whose sum is the response. */
  static String[] flags(String... options) {
    return Stream.concat(
            Stream.of("--format", "csv", "--measures", "fitted,residual"), Arrays.stream(options))
        .toArray(String[]::new);
  }

  static Exit ofY(String file, String... options) {
    return Exit.on(file, "y ~ 1", flags(options));
  }

  static Exit ofY(byte[] file, String... options) {
    return Exit.on(file, "y ~ 1", flags(options));
  }

  static double[] response(Exit outcome) {
    double[] fitted = outcome.numbers("fitted");
    double[] residual = outcome.numbers("residual");
    return IntStream.range(0, fitted.length).mapToDouble(i -> fitted[i] + residual[i]).toArray();
  }

  static void assertResponse(Exit outcome, double... expected) {
    assertArrayEquals(expected, response(outcome), 1e-9);
  }
}
