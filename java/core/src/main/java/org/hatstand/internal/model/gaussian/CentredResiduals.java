package org.hatstand.internal.model.gaussian;

import java.util.Arrays;
import org.hatstand.internal.rows.Centring;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.StepRows;

/**
 * A deleted row also changes the cells' shares in its block's average. With w its weight, W the
 * block's, and x and γ the cells' centred columns and their coefficients without it, the average
 * falls by a further w/(W − w)·Σxγ.
 */
final class CentredResiduals extends GaussianResiduals {
  private final Centring.Shares shares;

  CentredResiduals(StepRows step, Centring.Shares shares) {
    super(step);
    this.shares = shares;
  }

  @Override
  public double[] dfbeta(int j) {
    double[] changes = super.dfbeta(j).clone();
    Arrays.setAll(changes, i -> i < step.size() ? likelyChange(j, i) : Double.NaN);
    return changes;
  }

  @Override
  public double ownChange(int j, int i) {
    return step.dfbeta(j)[i];
  }

  @Override
  public double likelyChange(int j, int i) {
    return super.likelyChange(j, i) + shift(j, i);
  }

  @Override
  public double coefficientWithout(int j, int i) {
    return super.coefficientWithout(j, i) - shift(j, i);
  }

  private double shift(int j, int i) {
    Terms terms = step.fit.solution.terms();
    int block = terms.column(j);
    double sum = 0;
    for (int k = 0; k < shares.cells().length && step.input(block, i) != 0; k++) {
      int cell = shares.cells()[k];
      if (shares.blocks()[k] == block && terms.position(cell) >= 0) {
        sum += step.input(cell, i) * super.coefficientWithout(terms.position(cell), i);
      }
    }
    return sum == 0 ? 0 : sum * step.weight(i) / (shares.totals()[block] - step.weight(i));
  }
}
