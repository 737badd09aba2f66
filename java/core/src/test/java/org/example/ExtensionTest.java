package org.example;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.hatstand.Flat;
import org.hatstand.FlatAnswer;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.query.Queries;
import org.hatstand.internal.specification.Models;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A query and a model from another package, each one file and one line in a registry. */
class ExtensionTest {
  static {
    Queries.add(
        "largest_leverage",
        LargestLeverage.class,
        request -> new LargestLeverage(),
        HatMatrix.class);
    Models.REGISTRY.add("ratio", request -> new RatioModel());
  }

  private static final double[] X = {1, 2, 3, 4};
  private static final double[] Y = {2, 5, 5, 18};

  private static FlatAnswer ask(String settings) {
    boolean without = settings.contains("without");
    return Flat.ask(
        settings.split(" ", -1),
        without ? new String[] {"x", "y", "without"} : new String[] {"x", "y"},
        without ? new double[][] {X, Y, {3}} : new double[][] {X, Y});
  }

  @Test
  void aNewQueryIsOpenToTheFlatApi() {
    FlatAnswer answer = ask("query largest_leverage");
    assertEquals(16.0 / 30, answer.numbers("largest_leverage", "hat")[0], 1e-15);
    assertArrayEquals(new String[] {"4"}, answer.texts("largest_leverage", "row"));
    assertEquals("Row 4 is the most remote.", answer.texts("display", "text")[0].strip());
  }

  @Test
  void aNewModelGetsTheQueriesAndMeasuresThatItOffersEnoughFor() {
    FlatAnswer answer = ask("model ratio query measures measure all query model query without");
    assertArrayEquals(new String[] {"fitted", "residual"}, answer.columns("measures"));
    assertArrayEquals(new double[] {-1, -1, -4, 6}, answer.numbers("measures", "residual"));
    assertEquals(3, answer.numbers("coefficients", "estimate")[0]);
    assertEquals(2, answer.numbers("without", "estimate_without")[0]);
  }

  @Test
  void aModelWithoutStandardErrorsIsNeverSaidToHold() {
    FlatAnswer answer = ask("model ratio query stability query summary");
    // Without each row in turn the ratio is 28/9, 25/8, 25/7 and 12/6.
    assertEquals(2, answer.numbers("stability", "estimate_min")[0], 1e-15);
    assertEquals(25.0 / 7, answer.numbers("stability", "estimate_max")[0], 1e-15);
    assertArrayEquals(new String[] {"untested"}, answer.texts("stability", "changes"));
    String summary = String.join(" ", answer.texts("sentences", "text"));
    assertTrue(summary.startsWith("x1 has no test") && !summary.contains("holds"), summary);
  }

  @ParameterizedTest
  @CsvSource({
    "query measures measure cooks_distance, cooks_distance",
    "query largest_leverage, largest_leverage",
    "query summary focus leverage, The focus",
    "query summary threshold_measure hat threshold 0.5, A verdict",
    "query masked_outliers, masked_outliers",
    "query fragility fragility x1, fragility"
  })
  void whatANewModelLacksIsRefusedByName(String settings, String name) {
    String message =
        assertThrows(InputException.class, () -> ask("model ratio " + settings)).getMessage();
    assertTrue(message.startsWith(name) && message.contains("a ratio model"), message);
  }
}
