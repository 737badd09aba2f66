package org.hatstand.internal.model.glm;

import org.hatstand.deletion.Status;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.linear.LinearRows;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * One-step deletion for a generalized linear model. Leverage and the direction in which a row pulls
 * are those of the last weighted least-squares step; the residuals are the model's own.
 */
final class GlmRows extends RowEffects {
  private final FittedGlm model;
  private final GlmSums sums;
  private final LinearRows step;
  private final double[] pearson;

  /** Williams's likelihood residual. Pearson's is too skewed to be tested against a normal tail. */
  private final double[] likelihood;

  private final double[] working;
  private double[][] dfbeta;

  GlmRows(GlmEstimate estimate) {
    super(estimate);
    model = estimate.model;
    sums = estimate.sums;
    step = estimate.step.newWorkspace();
    pearson = new double[hat.length];
    working = new double[hat.length];
    likelihood = new double[hat.length];
  }

  @Override
  protected void compute(RowBlock rows, int first) {
    step.evaluate(rows, first);
    System.arraycopy(step.hat, 0, hat, 0, size());
    System.arraycopy(step.rootFree, 0, rootFree, 0, size());
    dfbeta = null;
    int deviances = rows.slot(FittedGlm.DEVIANCE);
    int pearsons = rows.slot(FittedGlm.PEARSON);
    double df = (double) estimate.counts().df();
    double scale = estimate.scale();
    boolean fixed = model.fixedDispersion();
    for (int i = 0; i < size(); i++) {
      double deviance = rows.get(deviances, first + i);
      double raw = rows.get(pearsons, first + i);
      double inflated = raw / rootFree[i];
      working[i] = sums.direction() * raw;
      // A row pulls on the linear predictor: under a falling link, the opposite way to y − μ.
      residual[i] = sums.direction() * (model.pearson() ? raw : deviance);
      double devianceSigma = sigmaWithout(i, sums.direction() * deviance, sums.deviance());
      double sigma =
          !model.pearson()
              ? devianceSigma
              : fixed ? scale : sigmaWithout(i, residual[i], sums.pearsonSquares());
      rootShare[i] = sigma / scale * Math.sqrt((df - 1) / df);
      rstandard[i] = deviance / scale / rootFree[i];
      pearson[i] = inflated / scale;
      likelihood[i] =
          Math.signum(deviance)
              * Math.sqrt(deviance * deviance + hat[i] * inflated * inflated)
              / (fixed ? scale : devianceSigma);
      rstudent[i] = model.pearson() ? inflated / sigma : likelihood[i];
    }
  }

  private double sigmaWithout(int i, double own, double squares) {
    long df = estimate.counts().df();
    return df > 1 ? normWithout(i, own, squares) / Math.sqrt(df - 1.0) : Double.NaN;
  }

  /** Returns the root of the residuals' sum of squares without row i, to one step. */
  private double normWithout(int i, double own, double squares) {
    double left = squares - Math.pow(own / rootFree[i], 2);
    if (!(left < 1e-6 * squares)) {
      return Math.sqrt(left);
    }
    // That cancelled. If these are the step's own residuals, its deletion has the digits.
    if (Math.abs(own - step.residual[i]) <= 1e-9 * Math.abs(own)) {
      return step.rootShare[i] * estimate.solution().residualNorm();
    }
    // A row that accounts for the whole estimated dispersion is an outlier, not undefined.
    return Math.sqrt(model.fixedDispersion() ? left : Math.max(0, left));
  }

  /** As in R, the deviance definition follows the mean, and Pearson's the linear predictor. */
  @Override
  public void dffits(double[] out) {
    double side = model.pearson() ? 1 : sums.direction();
    for (int i = 0; i < size(); i++) {
      out[i] =
          side
              * residual[i]
              / (estimate.scale() * sigmaRatio(i) * rootFree[i])
              * (Math.sqrt(hat[i]) / rootFree[i]);
    }
  }

  @Override
  public double[] dfbeta(int j) {
    if (dfbeta == null) {
      dfbeta = step.changesFor(residual);
    }
    return dfbeta[j];
  }

  @Override
  public double fitted(int i) {
    if (!model.hasMeans()) {
      throw new InputException(
          "This result was saved without the model's fitted means. Diagnose the fit again.");
    }
    return Double.isNaN(weight(i)) ? Double.NaN : input(FittedGlm.MEAN, i);
  }

  @Override
  public double observed(int i) {
    return input(FittedGlm.OBSERVED, i);
  }

  @Override
  public double weight(int i) {
    return step.weight(i);
  }

  @Override
  public Status status(int i) {
    return step.status(i);
  }

  @Override
  public double[] whitened(int j) {
    return step.whitened(j);
  }

  @Override
  public boolean mayLeavePerfectFit() {
    return step.mayLeavePerfectFit();
  }

  @Override
  public double[] workingResidual() {
    return working;
  }

  @Override
  public double[] pearson() {
    return pearson;
  }

  @Override
  public double[] outlierStatistic() {
    return likelihood;
  }
}
