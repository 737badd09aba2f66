package org.hatstand.internal.model.glm;

import java.util.Arrays;
import java.util.stream.Stream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.linear.LinearRows;
import org.hatstand.rows.RowBlock;

/**
 * One-step deletion for a generalized linear model. Leverage and the direction in which a row pulls
 * are those of the last weighted least-squares step; the residuals are the model's own.
 */
abstract class GlmRows extends RowEffects {
  final LinearRows step;

  private final GlmEstimate fit;
  private final Definition definition;
  private final double[] pearson;

  /** Williams's likelihood residual. Pearson's is too skewed to be tested against a normal tail. */
  private final double[] likelihood;

  private final double[] working, freedoms;
  private RowBlock source, linear;
  private int from;
  private Working data;

  GlmRows(GlmEstimate fit) {
    super(fit);
    this.fit = fit;
    definition = fit.definition;
    step = fit.step.newWorkspace();
    pearson = new double[hat.length];
    working = new double[hat.length];
    likelihood = new double[hat.length];
    freedoms = new double[hat.length];
  }

  /** Returns this tile's rows as those of the step, with the roles of {@link FittedGlm#RESULTS}. */
  abstract RowBlock linearize(RowBlock rows, int first);

  @Override
  protected final void compute(RowBlock rows, int first) {
    source = rows;
    from = first;
    linear = linearize(rows, first);
    step.evaluate(linear, 0);
    int size = size();
    System.arraycopy(step.hat, 0, hat, 0, size);
    System.arraycopy(step.rootFree, 0, rootFree, 0, size);

    ResponseColumns.copy(linear, FittedGlm.DEVIANCE, 0, size, rstandard);
    ResponseColumns.copy(linear, FittedGlm.PEARSON, 0, size, pearson);
    double df = (double) fit.counts().df();
    double scale = fit.scale(), side = fit.direction(), freedom = fit.freedom();
    double perScale = Math.sqrt((df - 1) / df) / scale;
    boolean fixed = definition.isFixed();
    for (int i = 0; i < size; i++) {
      freedoms[i] = freedom - frequency(i);
      // Deletion divides by 1 − h. The step's residual is free of the rounding in η, which would
      // show.
      double rounding =
          rootFree[i] < 0.1 && endsAtOptimum() ? side * step.residual[i] - pearson[i] : 0;
      pearson[i] += rounding;
      double deviance = rstandard[i] + rounding;
      double inflated = pearson[i] / rootFree[i];
      working[i] = side * pearson[i];
      // A row pulls on the linear predictor: under a falling link, the opposite way to y − μ.
      residual[i] = definition.pearson() ? working[i] : side * deviance;
      double devianceSigma =
          definition.pearson() && fixed
              ? scale
              : sigmaWithout(i, side * deviance, fit.sums.deviance);
      double sigma =
          !definition.pearson()
              ? devianceSigma
              : fixed ? scale : sigmaWithout(i, residual[i], fit.sums.pearsonSquares);
      double williams =
          Math.signum(deviance) * Math.sqrt(deviance * deviance + hat[i] * inflated * inflated);
      rootShare[i] = sigma * perScale;
      rstandard[i] = deviance / (scale * rootFree[i]);
      pearson[i] = inflated / scale;
      likelihood[i] = williams / (fixed ? scale : devianceSigma);
      rstudent[i] =
          definition.pearson()
              ? inflated / sigma
              : definition.studentized() ? williams / sigma : likelihood[i];
    }
    if (fit.onBoundary()) {
      // A row at its limit has an endless weight, so one step says nothing about any deletion.
      Arrays.fill(residual, 0, size, Double.NaN);
    }
    if (fit.onBoundary() || fit.perfect()) {
      Stream.of(rootShare, rstandard, pearson, likelihood, rstudent)
          .forEach(values -> Arrays.fill(values, 0, size, Double.NaN));
    }
    for (int i = 0; i < size && hasSeparatedRows(); i++) {
      if (isSeparated(i)) {
        residual[i] =
            rootShare[i] =
                rstandard[i] = pearson[i] = likelihood[i] = rstudent[i] = hat[i] = Double.NaN;
        working[i] = 0;
      }
    }
  }

  /** Tells whether the step leads nowhere, so that its residuals are Pearson's. */
  boolean endsAtOptimum() {
    return false;
  }

  /** Tells whether rows that separation predicts perfectly go without measures. */
  boolean hasSeparatedRows() {
    return false;
  }

  boolean isSeparated(int i) {
    return false;
  }

  final double frequency(int i) {
    return fit.glm == null ? 1 : fit.glm.layout().frequency(source, from + i);
  }

  /** Returns this tile's data as a refit would see them, at the fit's coefficients. */
  final Working data() {
    data =
        data == null
            ? new Working(fit.glm, fit.terms().names(), fit.coefficients, fit.counts().rows())
            : data;
    data.evaluate(source, from, size());
    return data;
  }

  private double sigmaWithout(int i, double own, double squares) {
    return freedoms[i] > 0 && !fit.step.perfect()
        ? normWithout(i, own, squares) / Math.sqrt(freedoms[i])
        : Double.NaN;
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
    return Math.sqrt(definition.isFixed() ? left : Math.max(0, left));
  }

  /** As in R, the deviance definition follows the mean, and Pearson's the linear predictor. */
  @Override
  public void dffits(double[] out) {
    double side = (definition.pearson() ? 1 : fit.direction()) / fit.scale();
    for (int i = 0; i < size(); i++) {
      out[i] =
          side * residual[i] / (sigmaRatio(i) * rootFree[i]) * (Math.sqrt(hat[i]) / rootFree[i]);
    }
  }

  @Override
  public double[] dfbeta(int j) {
    return step.changesFor(j, residual);
  }

  @Override
  public double likelyCoefficient(int j, int i) {
    return fit.coefficient(j) - directions(j)[i] * working[i] / (rootFree[i] * rootFree[i]);
  }

  @Override
  public double likelySigmaRatio(int i) {
    return definition.isFixed()
        ? 1
        : sigmaWithout(i, working[i], fit.sums.pearsonSquares) / fit.scale();
  }

  @Override
  public double fitted(int i) {
    return Double.isNaN(weight(i)) ? Double.NaN : linear.get(FittedGlm.MEAN, i);
  }

  @Override
  public double observed(int i) {
    return linear.get(FittedGlm.OBSERVED, i);
  }

  @Override
  public double weight(int i) {
    return step.weight(i);
  }

  @Override
  public Status status(int i) {
    if (hasSeparatedRows() && isSeparated(i)) {
      return Status.SEPARATED;
    }
    return fit.onBoundary() && weight(i) > 0 ? Status.BOUNDARY : step.status(i);
  }

  @Override
  public double[] whitened(int j) {
    return step.whitened(j);
  }

  @Override
  public double[] directions(int j) {
    return step.directions(j);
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
