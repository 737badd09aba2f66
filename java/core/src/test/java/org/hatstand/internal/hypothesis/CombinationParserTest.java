package org.hatstand.internal.hypothesis;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Map;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CombinationParserTest {
  private static final List<String> NAMES =
      List.of(
          "(Intercept)",
          "a",
          "b",
          "a + b",
          "log(x, 2)",
          "f[T.low-fat]",
          "a:b",
          "2x",
          "my var",
          "e1");

  /** Expects the weights by name, and last the value. */
  private static void assertReads(String text, Map<String, Double> weights, double value) {
    Combination found = CombinationParser.parse(text, NAMES);
    assertArrayEquals(
        NAMES.stream().mapToDouble(name -> weights.getOrDefault(name, 0.0)).toArray(),
        found.weights(),
        1e-15,
        text);
    assertEquals(value, found.value(), 1e-15, text);
  }

  @Test
  void arithmeticHasItsUsualMeaning() {
    assertReads("(b + a) / 2 = 0.1", Map.of("a", 0.5, "b", 0.5), 0.1);
    assertReads("a - (b - 1) * 2 == -a", Map.of("a", 2.0, "b", -2.0), -2);
    assertReads("-a/4*2 - -b", Map.of("a", -0.5, "b", 1.0), 0);
    assertReads("2 a - 1e1 e1 + .5(b)", Map.of("a", 2.0, "e1", -10.0, "b", 0.5), 0);
    assertReads("0.1*a + 0.2*a - 0.3*`a` + b", Map.of("b", 1.0), 0);
  }

  @Test
  void unquotedWeightsCancelUnlessAColumnHasTheNameOfTheirSum() {
    String text = "0.1*a + 0.2*a - 0.3*a + b";
    Combination found = CombinationParser.parse(text, List.of("a", "b"));
    assertArrayEquals(new double[] {0, 1}, found.weights(), 1e-15);
    String message =
        assertThrows(InputException.class, () -> CombinationParser.parse(text, NAMES)).getMessage();
    assertTrue(message.contains("'a + b' has two meanings"), message);
  }

  @Test
  void aNameWinsWhateverItHoldsAndBackticksQuoteOne() {
    assertReads("a + b", Map.of("a + b", 1.0), 0);
    assertReads("`a` + `b`", Map.of("a", 1.0, "b", 1.0), 0);
    assertReads("(Intercept) + 3 * log(x,2)", Map.of("(Intercept)", 1.0, "log(x, 2)", 3.0), 0);
    assertReads("f[T.low-fat]-a:b", Map.of("f[T.low-fat]", 1.0, "a:b", -1.0), 0);
    assertReads("2x + my var - `my var` * 3", Map.of("2x", 1.0, "my var", -2.0), 0);
  }

  @Test
  void aNameThatCouldBeANumberOrADifferenceMustBeQuoted() {
    List<String> names = List.of("0", "2", "a", "b", "a-b");
    for (String text : List.of("2=0", "a = 2", "a-b = 1")) {
      String message =
          assertThrows(InputException.class, () -> CombinationParser.parse(text, names))
              .getMessage();
      assertTrue(message.contains("has two meanings"), message);
    }
    Combination found = CombinationParser.parse("`2` + `a-b` + a - b = 2.0", names);
    assertArrayEquals(new double[] {0, 1, 1, -1, 1}, found.weights());
    assertEquals(2, found.value());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          a - c            | character 5: there is no coefficient 'c'
          a * b            | character 3: a product of coefficients is not linear
          1 / a            | character 3: dividing by a coefficient
          a / (1 - 1)      | character 3: this divides by zero
          a -              | at its end: a coefficient or a number is missing
          b - (a           | character 5: this bracket is not closed
          b - `a           | character 5: this backtick is not closed
          a = 1 = 2        | character 7: '=' does not belong
          0.3*a + b        | character 5: 'a + b' has two meanings
          a, b             | character 2: a comma does not belong
          a > 0            | character 3: '>' does not belong
          a b              | character 3: 'b' does not belong
          a - exp(b)       | character 5: there is no coefficient 'exp(b)'
          1e999 * a        | its numbers are too large
          a - a            | depends on no coefficient
          3                | depends on no coefficient
          system('ls')     | There is no coefficient 'system('ls')'
          """)
  void anErrorPointsAtThePlace(String text, String expected) {
    String message =
        assertThrows(InputException.class, () -> CombinationParser.parse(text, NAMES)).getMessage();
    assertTrue(message.contains(expected), message);
  }

  @Test
  void deepNestingIsRefusedBeforeTheStackOverflows() {
    assertThrows(
        InputException.class, () -> CombinationParser.parse("(".repeat(100_000) + "a", NAMES));
  }
}
