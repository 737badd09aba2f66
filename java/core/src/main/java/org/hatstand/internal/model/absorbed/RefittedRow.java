package org.hatstand.internal.model.absorbed;

import org.hatstand.internal.rows.Rows;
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
      rest = full.refit(rows.without(new long[] {row}));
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
}
