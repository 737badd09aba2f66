package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

/** The check of a user's fit. The numbers of that fit are those of R's lm. */
class OwnFitTest {
  private static final double[] X = {1, 2, 3, 4, 5, 10}, Y = {1, 3, 2, 5, 4, 12};
  private static final String LM =
      "own_coefficient -0.459016393443 own_coefficient 1.190163934426"
          + " own_std_error 0.835551111404 own_std_error 0.164392801793";

  private static String warnings(String settings, String[] names, double[]... arrays) {
    String[] all = ("query remarks add_intercept one " + settings).split(" ", -1);
    return String.join(" ", Flat.ask(all, names, arrays).texts("warnings", "text"));
  }

  private static String warnings(String settings, double[] y) {
    return warnings(settings, new String[] {"x", "y"}, X, y);
  }

  @Test
  void pValuesFromAnotherDistributionAreReported() {
    assertEquals("", warnings(LM + " own_p_value 0.611988160 own_p_value 0.001931705", Y));
    String byNormal = LM + " own_p_value 0.582760033 own_p_value 4.49489e-13";
    String text = warnings(byNormal, Y);
    assertTrue(text.contains("0.5828 for one, where a test on t with 4 df gives 0.612"), text);
    assertEquals("", warnings(byNormal + " test normal", Y));
  }

  @Test
  void anErrorOfZeroIsReportedUnlessTheFitsOwnIsRoundingToo() {
    double[] line = {3, 5, 7, 9, 11, 21};
    String own = "own_coefficient 1 own_coefficient 2 own_std_error 3e-16 own_std_error ";
    assertEquals("", warnings(own + "1e-16", line));
    String text = warnings(own + "0.025", line);
    assertTrue(text.contains("standard error 0.025 for x1, where the classical one is 0"), text);
  }

  @Test
  void anEstimateOfAnAbsorbedSlopeIsRefusedWithItsOwnRemedy() {
    String own = "query remarks own_coefficient 1.7 own_coefficient 3 own_remedy Other";
    double[] x = {1, 2, 3, 4, 5, 10, 7, 7, 7, 9, 9, 9}, firm = {0, 0, 0, 1, 1, 1};
    String[] names = {"x", "y", "absorb_1"};
    String text =
        assertThrows(
                IllegalArgumentException.class,
                () -> Flat.ask(own.split(" ", -1), names, new double[][] {x, Y, firm}))
            .getMessage();
    assertTrue(text.contains("x2, which the effects and earlier columns absorb"), text);
    assertTrue(text.endsWith("Leave that out of the formula, and fit again."), text);
  }

  @Test
  void aliasedColumnsAreNotBlamedForAFitThatMissesTheOptimum() {
    double[] twice = {1, 2, 3, 4, 5, 10, 1, 2, 3, 4, 5, 10};
    String own = "own_coefficient -0.459016393443 own_coefficient 0.4 own_coefficient 0.4";
    String text =
        assertThrows(
                IllegalArgumentException.class,
                () -> warnings(own, new String[] {"x", "y"}, twice, Y))
            .getMessage();
    assertTrue(text.contains("0.4 for x1, where a plain fit to the same rows moves to 1.19"), text);
  }

  @Test
  void anUndefinedErrorIsReportedEvenBesideAnAliasedColumn() {
    // Two rows leave no degree of freedom, and the second column repeats the first.
    String text =
        warnings(
            "own_coefficient 1 own_coefficient 2 own_coefficient NaN"
                + " own_std_error NaN own_std_error 0.5 own_std_error NaN",
            new String[] {"x", "y"},
            new double[] {1, 2, 1, 2},
            new double[] {3, 5});
    assertTrue(text.contains("0.5 for x1, where the classical one is undefined"), text);
  }
}
