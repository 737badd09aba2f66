package org.hatstand.internal.model;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.SplittableRandom;
import org.hatstand.Flat;
import org.hatstand.FlatAnswer;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A logit of so many rows starts from a sample, which misses nearly every single row. */
class SampleStartTest {
  private static final int ROWS = 200_000;
  private final double[] x = new double[2 * ROWS], y = new double[ROWS];

  SampleStartTest() {
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 0; i < ROWS; i++) {
      x[i] = random.nextGaussian();
      x[ROWS + i] = random.nextInt(2);
      y[i] = random.nextDouble() < 1 / (1 + Math.exp(1 - x[i])) ? 1 : 0;
    }
  }

  private FlatAnswer fit() {
    String[] settings =
        "query model query remarks family binomial add_intercept one".split(" ", -1);
    return Flat.ask(settings, new String[] {"x", "y"}, new double[][] {x, y});
  }

  @ParameterizedTest
  @ValueSource(strings = {"nothing", "a gross value", "a rare level"})
  void theScoresAreZeroAtTheEstimate(String flaw) {
    x[777] = flaw.equals("a gross value") ? -1e4 : x[777];
    y[777] = 1;
    for (int i = 0; i < ROWS && flaw.equals("a rare level"); i++) {
      x[ROWS + i] = i < 25 ? 1 : 0;
    }
    double[] b = fit().numbers("coefficients", "estimate"), scores = new double[3];
    for (int i = 0; i < ROWS; i++) {
      double residual = y[i] - 1 / (1 + Math.exp(-b[0] - b[1] * x[i] - b[2] * x[ROWS + i]));
      scores[0] += residual;
      scores[1] += residual * x[i];
      scores[2] += residual * x[ROWS + i];
    }
    for (double score : scores) {
      assertEquals(0, score, 1e-6);
    }
  }

  @Test
  void anImpossibleResponseIsNamedByItsRow() {
    y[123_456] = 2;
    String message = assertThrows(InputException.class, this::fit).getMessage();
    assertTrue(message.matches("The response is 2 in row 123,?457.*"), message);
  }

  @Test
  void separationByAFewRowsIsFound() {
    for (int i = 0; i < ROWS; i++) {
      x[ROWS + i] = i < 9 ? y[i] : 0;
    }
    x[ROWS] = y[0] = 1;
    String warnings = String.join(" ", fit().texts("warnings", "text"));
    assertTrue(warnings.contains("separat") && warnings.contains("x2"), warnings);
  }
}
