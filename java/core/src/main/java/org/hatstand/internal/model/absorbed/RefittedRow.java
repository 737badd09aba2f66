package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.InputException;

/**
 * One row's deletion by a refit, for a row with nearly all of the RSS or leverage near one.
 *
 * @param rootFree √(1 − h); NaN if the model loses rank without the row
 * @param rootShare √(RSS₍ᵢ₎/RSS)
 */
record RefittedRow(double rootFree, double rootShare, double rSquared, double[] coefficients) {
  static RefittedRow of(AbsorbedEstimate full, Rows rows, long row) {
    RefittedRow alone = new RefittedRow(Double.NaN, Double.NaN, Double.NaN, new double[0]);
    AbsorbedEstimate rest;
    try {
      rest = full.refit(withoutAliased(rows, full.terms()).without(new long[] {row}));
    } catch (InputException noSlopeLeft) {
      return alone;
    }
    if (rest.counts().parameters() < full.counts().parameters()) {
      return alone;
    }
    // 1 − h is the ratio of the determinants of the cross products, which does not cancel.
    double rootFree = Math.sqrt(1 - full.projection.effects.hats()[(int) row]);
    double[] coefficients = new double[full.terms().rank()];
    for (int j = 0; j < coefficients.length; j++) {
      rootFree *= Math.abs(full.solution().inverse(j, j) / rest.solution().inverse(j, j));
      coefficients[j] = rest.coefficient(j);
    }
    return new RefittedRow(
        rootFree, rest.residualNorm() / full.residualNorm(), rest.rSquared(), coefficients);
  }

  /** A row's measures compare fits of the same columns, so none may come back without the row. */
  private static Rows withoutAliased(Rows rows, Terms terms) {
    return rows.changed(
        block -> {
          for (int j = 0; j < terms.width(); j++) {
            if (terms.position(j) < 0) {
              // Times zero, so that a missing value stays missing.
              double[] column = new double[block.size()];
              int aliased = j;
              Arrays.setAll(column, i -> 0 * block.get(aliased, i));
              block.view(j, column, 0);
            }
          }
        });
  }
}
