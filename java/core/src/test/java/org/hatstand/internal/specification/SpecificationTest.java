package org.hatstand.internal.specification;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Map;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.flat.ArrayTransport;
import org.hatstand.internal.query.Studies;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.measures.Coefficient;
import org.hatstand.rows.InputException;
import org.junit.jupiter.api.Test;

class SpecificationTest {
  private static final double[] X = {1, 2, 3, 4, 5, 6, 7, 8};
  private static final double[] Y = {1, 0, 3, 2, 6, 4, 9, 7};
  private static final double[] FIRM = {0, 1, 2, 3, 0, 1, 2, 3};
  private static final List<Grouping> FIRMS = List.of(Grouping.numbering("firm", 8, i -> FIRM[i]));

  private static List<Coefficient> fit(Specification specification, double[] x) {
    ArrayRows rows = new ArrayRows(List.of("x1"), x, Y, new double[0], new double[0]);
    return new Study(specification.on(rows, 1), Naming.PLAIN, 0.05).summary().coefficients();
  }

  private static Request request(String settings) {
    return new Request(
        List.of(settings.split(" ", -1)),
        new ArrayTransport(Map.of("x", X, "y", Y, "cluster_1", FIRM)));
  }

  @Test
  void aChangeLeavesTheOriginalAsItWas() {
    Specification binomial = Specification.LINEAR.withFamily("binomial");
    assertFalse(binomial.withFamily("poisson").isBinomial());
    assertTrue(binomial.isBinomial());
    assertFalse(Specification.LINEAR.isBinomial());
  }

  @Test
  void aRequestAndTheSameWordsInJavaGiveOneFit() {
    Specification typed =
        Specification.LINEAR.withFamily("poisson").withClusters(FIRMS).withVcov("cr0");
    Request flat = request("family poisson vcov CR0 add_intercept one");
    assertEquals(fit(typed.withIntercept("one"), X), Studies.from(flat).summary().coefficients());
  }

  @Test
  void anInterceptIsAddedUnlessAConstantOrEffectsTakeItsPlace() {
    Specification adding = Specification.LINEAR.withIntercept("one");
    double[] constant = {2, 2, 2, 2, 2, 2, 2, 2};
    assertArrayEquals(
        new int[] {2, 1, 1},
        new int[] {
          fit(adding, X).size(),
          fit(adding, constant).size(),
          fit(adding.withEffects(FIRMS), X).size()
        });
  }

  @Test
  void whatBelongsToAFamilyIsRefusedWithoutOne() {
    Specification plain = Specification.LINEAR;
    for (Specification lacking :
        List.of(
            plain.withLink("log"),
            plain.withTheta(2),
            plain.withDefinition("pearson"),
            plain.withFailures(true))) {
      String said = assertThrows(InputException.class, lacking::model).getMessage();
      assertTrue(said.contains("need a family"), said);
    }
  }
}
