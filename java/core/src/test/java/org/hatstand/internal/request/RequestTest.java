package org.hatstand.internal.request;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Map;
import org.hatstand.internal.flat.ArrayTransport;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.Role;
import org.hatstand.rows.RowBlock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestTest {
  private static Request request(String settings, Map<String, double[]> arrays) {
    return new Request(List.of(settings.split(" ", -1)), new ArrayTransport(arrays));
  }

  @Test
  void aRequestRepeatsAnotherOnlyIfAllThatWasReadIsTheSame() {
    Request first = request("tol 1 query a", Map.of());
    first.list("tol");
    first.list("vcov");
    first.has("weights");
    Request.Reading read = first.reading();
    assertTrue(request("tol 1 query b", Map.of()).repeats(read));
    assertFalse(request("tol 2 query a", Map.of()).repeats(read));
    assertFalse(request("tol 1 vcov HC3", Map.of()).repeats(read));
    assertFalse(request("tol 1", Map.of("weights", new double[1])).repeats(read));
  }

  @Test
  void specialValuesAreReadInTheSpellingsOfRAndPython() {
    assertEquals(
        List.of(Double.NaN, Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, 0.001),
        request("v NA v nan v Inf v -inf v 1e-3", Map.of()).numbers("v"));
  }

  @Test
  void groupsThatAreNotSmallWholeNumbersAreNumberedAfresh() {
    Request request =
        request(
            "g small g large",
            Map.of(
                "g_1",
                new double[] {2, 0, Double.NaN, 2},
                "g_2",
                new double[] {1e9, 0.5, Double.NaN, 1e9}));
    assertArrayEquals(new int[] {2, 0, -1, 2}, request.groupings("g").get(0).codes());
    assertArrayEquals(new int[] {0, 1, -1, 0}, request.groupings("g").get(1).codes());
  }

  @ParameterizedTest
  @CsvSource({"2, false", "2, true", "6, false", "6, true"})
  void aFactorsCodesReadAsItsDummiesInEitherLayout(int width, boolean rowMajor) {
    double[] x = rowMajor ? new double[] {1, 4, 2, 5, 3, 6} : new double[] {1, 2, 3, 4, 5, 6};
    double[] codes = {width, 0, 1};
    Request request =
        request(
            "factor_at 1 factor_width " + width + " row_major " + rowMajor,
            Map.of("x", x, "y", new double[3], "factor_1", codes));
    RowBlock block = new LocalRows(new RequestRows(request, Role.USUAL), 1).head(3);
    for (int i = 0; i < 3; i++) {
      assertEquals(1 + i, block.get(0, i));
      for (int level = 1; level <= width; level++) {
        assertEquals(codes[i] == level ? 1 : 0, block.get(level, i));
      }
      assertEquals(4 + i, block.get(width + 1, i));
    }
  }
}
