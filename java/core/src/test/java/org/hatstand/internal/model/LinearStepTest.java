package org.hatstand.internal.model;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.model.plain.Plain;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.step.StepFit;
import org.hatstand.measures.Measure;
import org.hatstand.measures.MeasureTable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Any model on any step: absorbing a factor must give what its dummies give. */
class LinearStepTest {
  private static final Panel PANEL = Panel.of(1);

  private static Analysis fit(String family, boolean absorb) {
    return Panel.fit(
        Panel.model(family, absorb ? PANEL.absorbing() : Plain.DEFAULT),
        PANEL.rows(!absorb),
        Classical.COVARIANCE);
  }

  @ParameterizedTest
  @ValueSource(strings = {"gaussian", "poisson", "gamma"})
  void absorbingAFactorGivesTheFitOfItsDummies(String family) {
    Analysis absorbed = fit(family, true), dummies = fit(family, false);
    assertEquals(dummies.counts(), absorbed.counts());
    for (int j = 0; j < 2; j++) {
      assertEquals(dummies.estimate().coefficient(j), absorbed.estimate().coefficient(j), 1e-9);
      assertEquals(dummies.inference().error(j), absorbed.inference().error(j), 1e-9);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"gaussian", "poisson", "gamma"})
  void everyMeasureThatBothOfferIsTheSame(String family) {
    Analysis absorbed = fit(family, true), dummies = fit(family, false);
    // Without an intercept, the dummies' sums of squares are not centred.
    List<Measure> shared =
        Offered.by(absorbed.estimate().model()).stream()
            .filter(measure -> measure.isOfferedBy(dummies.estimate().model()))
            .filter(measure -> measure != Measure.CDR && measure != Measure.MAHALANOBIS)
            .toList();
    assertTrue(shared.containsAll(List.of(Measure.FITTED, Measure.HAT, Measure.DFBETAS)));
    Evaluator evaluator = new Evaluator(0.05);
    MeasureTable expected = MeasureTable.of(dummies, Column.of(shared, 2), evaluator);
    MeasureTable actual = MeasureTable.of(absorbed, Column.of(shared, 2), evaluator);
    for (String name : expected.columnNames()) {
      assertArrayEquals(expected.column(name), actual.column(name), 1e-7, name);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"gaussian", "poisson", "gamma"})
  void deletionsFromAnAbsorbedFitAreRefitsWithDummies(String family) {
    Analysis absorbed = fit(family, true);
    Model literal = Panel.model(family, Plain.DEFAULT);
    for (RowDeleter.Deletion outcome :
        absorbed
            .inference()
            .rowDeleter(absorbed, new Followed(new int[] {0}, List.of()))
            .delete(new long[] {0, 17})) {
      assertEquals(
          literal.fit(PANEL.rows(true).without(new long[] {outcome.unit()})).coefficient(0),
          outcome.estimates()[0],
          1e-8);
    }
    for (GroupFit group : GroupFits.of(absorbed.estimate(), absorbed.rows(), PANEL.year())) {
      Estimate rest =
          literal.fit(PANEL.rows(true).without(GroupFits.members(PANEL.year(), group.group)));
      assertEquals(rest.coefficient(1), group.coefficients[1], 1e-8);
      assertEquals(rest.scale(), group.scale, 1e-8);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRowsChangeIsThatOfSolvingWithoutItEvenForAGrossValue(boolean absorb) {
    Panel gross = Panel.of(2);
    gross.y()[5] = 1e9;
    LinearStep step = absorb ? gross.absorbing() : Plain.DEFAULT;
    Rows rows = gross.rows(!absorb);
    Analysis fit = Panel.fit(new Gaussian(step), rows, Classical.COVARIANCE);
    MeasureTable table =
        MeasureTable.of(
            fit,
            Column.of(List.of(Measure.COEF_DELETED, Measure.SIGMA_DELETED), 1),
            new Evaluator(0.05));
    for (int row = 0; row < Panel.ROWS - 2; row++) {
      StepFit rest = step.solve(rows.without(new long[] {row}));
      assertEquals(1, table.get(row, 0) / rest.solution.coefficient(0), 1e-8);
      assertEquals(1, table.get(row, 1) / rest.scale(), 1e-8);
    }
  }
}
