package org.hatstand.cli;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A standard error that does not hold is NaN, with its reason. The numbers are R's. */
class UndefinedErrorsTest {
  private static final double NAN = Double.NaN;

  /** The groups a and b are fitted exactly, and c is not. */
  private static final String EXACT =
      """
      y,g,firm
      1.1,a,1
      1.1,a,2
      1.1,a,3
      2.3,b,1
      2.3,b,2
      2.3,b,3
      1,c,1
      5,c,2
      9,c,3
      """;

  private static String[] table(String name, String options) {
    return (options + " --format csv --table " + name).strip().split(" ");
  }

  /** With the slope alone free, optimize() gives 0.3852102851 for exp(b·(x − 4)). */
  @Test
  void aRefitOnABoundaryHasItsEstimatesAndNoTest() {
    Exit without =
        Exit.onFault(
            "logbin_hard", "y ~ x", table("without", "--family binomial --link log --without 21"));
    assertArrayEquals(
        new double[] {-4 * 0.3852102851, 0.3852102851}, without.numbers("estimate_without"), 1e-7);
    assertArrayEquals(new double[] {NAN, NAN}, without.numbers("p_value_without"));
    assertEquals(List.of("FALSE", "FALSE"), without.column("lost"));
  }

  /** The line goes through 0 at x = 0, so the slope is Σy/Σx. */
  @ParameterizedTest
  @ValueSource(strings = {"classical", "HC1", "CR1 --cluster g", "CR3 --cluster g"})
  void aFitOnABoundarySaysSoUnderEveryCovariance(String vcov) {
    String data = "y,x,g\n0,0,1\n0,1,2\n0,1,3\n1,2,1\n5,3,2\n9,4,3\n7,4,1\n";
    Exit fit =
        Exit.on(
            data,
            "y ~ x",
            table("coefficients", "--family poisson --link identity --vcov " + vcov));
    assertArrayEquals(new double[] {0, 22 / 15.0}, fit.numbers("estimate"), 1e-8);
    assertArrayEquals(new double[] {NAN, NAN}, fit.numbers("p_value"));
    assertTrue(fit.err().contains("The fit is on a boundary"), fit.err());
    assertFalse(fit.err().contains("converge"), fit.err());
  }

  @Test
  void aCoefficientWithoutAFiniteEstimateHasNoPValue() {
    Exit fit =
        Exit.onFault(
            "panel",
            "cnt ~ x + d",
            table("coefficients", "--family poisson --cluster firm --vcov CR0"));
    assertArrayEquals(
        new double[] {0.09087103554, 0.08229624016, NAN}, fit.numbers("std_error"), 1e-8);
    assertTrue(fit.err().contains("The standard error of x is 0.0823"), fit.err());
    assertFalse(fit.err().matches("(?s).*\\bd (has|is) \\d.*"), fit.err());
  }

  @ParameterizedTest
  @ValueSource(strings = {"CR0", "CR1", "CR3"})
  void oneClusterIsRefused(String vcov) {
    Exit.on("y,x,g\n1,1,a\n3,2,a\n2,3,a\n5,4,a\n", "y ~ x", "--cluster", "g", "--vcov", vcov)
        .isRefused("g has only one cluster");
  }

  @Test
  void aNegativeTwoWayVarianceNamesItsTerms() {
    Exit fit = Exit.onFault("negvar", "y ~ x", table("coefficients", "--cluster g,h"));
    assertArrayEquals(new double[] {NAN, NAN}, fit.numbers("p_value"));
    assertTrue(
        fit.err().contains("for (Intercept) and x: the two-way variance is negative"), fit.err());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--vcov HC0",
        "--vcov HC3",
        "--cluster firm",
        "--cluster firm --vcov CR3",
        "--vcov HC0 --family quasipoisson",
        "--cluster firm --vcov CR3 --family gamma"
      })
  void anErrorFromRowsThatAreFittedExactlyIsNoBasisForATest(String options) {
    Exit fit = Exit.on(EXACT, "y ~ g", table("coefficients", options));
    double[] p = fit.numbers("p_value");
    assertTrue(Double.isNaN(p[0]) && Double.isNaN(p[1]) && p[2] > 1e-6, fit.out());
    assertTrue(fit.err().contains("(Intercept) and gb: the robust variance is zero"), fit.err());
  }

  @Test
  void theDummyOfAClusterHasNoClusteredTest() {
    Exit fit = Exit.onFault("panel", "y ~ firm", table("coefficients", "--cluster firm"));
    assertEquals(List.of("NaN"), fit.column("p_value").stream().distinct().toList());
  }

  /** HC0 of a group's mean is √Σe²/n. */
  @Test
  void anErrorThatIsOnlySmallBesideAGrossValueIsKept() {
    String data = "y,g\n1,a\n2,a\n3,a\n1,b\n2,b\n999999999,b\n";
    assertEquals(
        Math.sqrt(2) / 3,
        Exit.on(data, "y ~ 0 + g", table("coefficients", "--vcov HC0")).numbers("std_error")[0],
        1e-6);
  }
}
