package org.hatstand.spark;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;

class InstrumentsRefusedTest {
  private static final List<String> COLUMNS = List.of("y", "w", "x", "z", "a~b");

  @Test
  void aFormulaWithInstrumentsIsRefusedByNameAsLabelOrAsFeature() {
    for (SparkRegression regression :
        List.of(
            SparkRegression.of("y ~ w | x ~ z", List.of()),
            SparkRegression.of("y", List.of("w", "x ~ z")))) {
      String message =
          assertThrows(InputException.class, () -> regression.refuseInstruments(COLUMNS))
              .getMessage();
      assertTrue(message.startsWith("Instruments are not offered on Spark"), message);
    }
  }

  @Test
  void aColumnWithATildeOrAnOrdinaryFormulaIsNotTakenForInstruments() {
    assertDoesNotThrow(() -> SparkRegression.of("y", List.of("a~b")).refuseInstruments(COLUMNS));
    assertDoesNotThrow(() -> SparkRegression.of("y ~ x", List.of()).refuseInstruments(COLUMNS));
  }
}
