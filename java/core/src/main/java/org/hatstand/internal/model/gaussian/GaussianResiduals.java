package org.hatstand.internal.model.gaussian;

import java.util.function.UnaryOperator;
import org.hatstand.deletion.Status;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.RowResiduals;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.RowBlock;

/** The step is the whole fit, so its residuals and deletions are the model's. */
sealed class GaussianResiduals extends RowResiduals permits CentredResiduals {
  GaussianResiduals(StepRows step) {
    super(step, UnaryOperator.identity());
  }

  @Override
  public void evaluate(RowBlock rows, int first, int size) {
    step.evaluate(rows, first, size);
  }

  @Override
  public Status status(int i) {
    return step.status(i);
  }

  @Override
  public double priorWeight(int i) {
    return step.weight(i);
  }

  @Override
  public double observed(int i) {
    return step.input(Role.RESPONSE, i);
  }

  @Override
  public double fitted(int i) {
    return step.stage.fitted(i);
  }

  @Override
  public double plainResidual(int i) {
    return step.plainResidual(i);
  }

  @Override
  public void dffits(RowEffects rows, double[] out) {
    rows.timesReach(step.rstudent, out);
  }

  @Override
  public double[] dfbeta(int j) {
    return step.dfbeta(j);
  }

  @Override
  public double coefficientWithout(int j, int i) {
    return step.known[i] != null
        ? step.known[i].coefficients()[j]
        : step.fit.solution.coefficient(j) - step.dfbeta(j)[i];
  }

  @Override
  public double likelyChange(int j, int i) {
    return step.dfbeta(j)[i];
  }

  @Override
  public double likelyCoefficient(int j, int i) {
    return coefficientWithout(j, i);
  }

  @Override
  public double likelySigmaRatio(RowEffects rows, int i) {
    return rows.sigmaRatio(i);
  }
}
