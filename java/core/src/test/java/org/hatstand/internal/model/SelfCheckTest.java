package org.hatstand.internal.model;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.absorbed.Absorbed;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.model.plain.Plain;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.step.SelfCheck;
import org.hatstand.internal.step.StepFit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class SelfCheckTest {
  private static final double[] X = {1, 2, 3, 4, 5, 7, 6, 9},
      Y = {1, 3, 2, 5, 4, 8, 5, 7},
      NONE = {};

  private static final Model LINEAR = new Gaussian(Plain.DEFAULT);

  static List<Model> models() {
    return List.of(
        LINEAR,
        new Gaussian(
            new Absorbed(
                List.of(Grouping.of("g", new int[] {0, 1, 0, 1, 0, 1, 0, 1})), Plain.DEFAULT)));
  }

  private static Rows rows(double[] y) {
    return new LocalRows(new ArrayRows(List.of("x"), X, y, NONE, NONE));
  }

  /**
   * Returns a fit during which the rows' values go wrong, as a fault in an evaluator leaves them.
   */
  private static Executable spoiling(Model model, Consumer<RowEffects> fault) {
    return () -> {
      Estimate fit = model.fit(rows(Y));
      StepFit step = fit.require(HatMatrix.class, "").step();
      SelfCheck sums = new SelfCheck();
      double[] weights = new double[Y.length];
      Arrays.fill(weights, 1);
      Scan.run(
          rows(Y),
          fit,
          Scan.each(
              tile -> {
                fault.accept(tile);
                sums.add(tile.step(), weights, step.residualNorm());
              }));
      sums.confirm(step);
    };
  }

  private static void assertFails(String finding, Executable fit) {
    String message = assertThrows(SelfCheck.Failure.class, fit).getMessage();
    assertTrue(message.contains(finding) && message.contains("the fault is ours"), message);
  }

  @ParameterizedTest
  @MethodSource("models")
  void residualsOfZeroAreAnError(Model model) {
    assertFails(
        "squared residuals sum to 0.0 times",
        spoiling(model, tile -> Arrays.fill(tile.residual, 0)));
  }

  @ParameterizedTest
  @MethodSource("models")
  void oneWrongLeverageIsAnError(Model model) {
    assertFails("leverages sum to", spoiling(model, tile -> tile.hat[3] += 0.01));
    assertFails("leverages sum to NaN", spoiling(model, tile -> tile.hat[3] = Double.NaN));
  }

  @ParameterizedTest
  @MethodSource("models")
  void everyFitIsChecked(Model model) {
    // The checking pass is the last, so its number is that of the passes in a sound fit.
    int[] passes = {0, Integer.MAX_VALUE};
    Rows changing =
        rows(Y)
            .changed(
                block -> {
                  if (++passes[0] >= passes[1]) {
                    block.view(
                        block.slot(Role.RESPONSE),
                        Arrays.stream(Y).map(y -> 1.01 * y).toArray(),
                        0);
                  }
                });
    model.fit(changing);
    passes[1] = 2 * passes[0];
    assertFails("squared residuals sum to", () -> model.fit(changing));
  }

  @Test
  void anErrorOfZeroIsRightOnlyForAPerfectFit() {
    Covariance ofPerfectFit = (estimate, rows) -> new Classical(LINEAR.fit(rows(X)));
    Scan<Boolean> none = Scan.each(tile -> {});
    assertFails(
        "standard error of x is 0.0", () -> Analysis.scanning(rows(Y), LINEAR, ofPerfectFit, none));
    assertEquals(
        0, Analysis.scanning(rows(X), LINEAR, ofPerfectFit, none).analysis().inference().error(0));
  }
}
