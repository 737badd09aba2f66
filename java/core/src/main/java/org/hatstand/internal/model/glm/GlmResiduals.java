package org.hatstand.internal.model.glm;

import java.util.Arrays;
import java.util.Map;
import java.util.stream.Stream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.RowResiduals;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * One-step deletion for a generalized linear model. Leverage and the direction in which a row pulls
 * are those of the last weighted least-squares step; the residuals are the model's own.
 */
final class GlmResiduals extends RowResiduals {
  private final GlmEstimate fit;

  private final Definition definition;
  private final GeneralizedModel.Linearization linearization;

  /** The rows at the last step's weights, if the iterations ran here; otherwise null. */
  private final Working own;

  private final double[] rootFree, freedoms;

  /** Whether rows that separation predicts perfectly go without measures. */
  private final boolean hasSeparatedRows;

  private RowBlock source, linear;
  private int from;
  private Working data;

  GlmResiduals(GlmEstimate fit, StepRows step) {
    super(step, double[]::clone);
    this.fit = fit;
    definition = fit.definition;
    linearization = fit.model().newLinearization(fit);
    own = linearization instanceof Working iterated ? iterated : null;
    hasSeparatedRows = own != null && !fit.optimum.separation().columns().isEmpty();
    rootFree = step.rootFree;
    freedoms = rootFree.clone();
  }

  static GlmResiduals of(RowEffects rows) {
    return (GlmResiduals) rows.residuals();
  }

  @Override
  public void evaluate(RowBlock rows, int first, int size) {
    source = rows;
    from = first;
    linear = linearization.of(rows, first, size);
    step.evaluate(linear, 0, size);
    System.arraycopy(step.hat, 0, hat, 0, size);

    ResponseColumns.copy(linear, ImportedGlm.DEVIANCE, 0, size, rstandard);
    ResponseColumns.copy(linear, ImportedGlm.PEARSON, 0, size, pearson);
    double df = (double) fit.counts().df();
    double scale = fit.scale(), side = fit.direction(), freedom = fit.counts().freedom();
    double perScale = Math.sqrt((df - 1) / df) / scale;
    boolean fixed = definition.isFixed();
    // A step from the optimum leads nowhere, so its residuals are Pearson's.
    boolean atOptimum = own != null && fit.converged() && !fit.onBoundary() && !hasSeparatedRows;
    for (int i = 0; i < size; i++) {
      freedoms[i] = freedom - frequency(i);
      // Deletion divides by 1 − h. The step's residual is free of the rounding in η, which would
      // show.
      double rounding = rootFree[i] < 0.1 && atOptimum ? side * step.residual[i] - pearson[i] : 0;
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
              : fixed && !definition.studentized()
                  ? scale
                  : sigmaWithout(i, residual[i], fit.sums.pearsonSquares);
      // Pearson's residual is too skewed to be tested against a normal tail, and Williams's is not.
      double williams =
          Math.signum(deviance) * Math.sqrt(deviance * deviance + hat[i] * inflated * inflated);
      rootShare[i] = sigma * perScale;
      rstandard[i] = deviance / (scale * rootFree[i]);
      pearson[i] = inflated / scale;
      tested[i] = williams / (fixed ? scale : devianceSigma);
      rstudent[i] =
          definition.pearson()
              ? inflated / sigma
              : definition.studentized() ? williams / sigma : tested[i];
    }
    if (fit.onBoundary()) {
      // A row at its limit has an endless weight, so one step says nothing about any deletion.
      Arrays.fill(residual, 0, size, Double.NaN);
    }
    if (fit.onBoundary() || fit.perfect()) {
      Stream.of(rootShare, rstandard, pearson, tested, rstudent)
          .forEach(values -> Arrays.fill(values, 0, size, Double.NaN));
    }
    for (int i = 0; i < size && hasSeparatedRows; i++) {
      if (own.isAtEdge(i)) {
        residual[i] =
            rootShare[i] =
                rstandard[i] = pearson[i] = tested[i] = rstudent[i] = hat[i] = Double.NaN;
        working[i] = 0;
      }
    }
  }

  double frequency(int i) {
    return fit.glm == null ? 1 : fit.glm.layout().frequency(source, from + i);
  }

  /** Returns this tile's data as a refit would see them, at the fit's coefficients. */
  Working data() {
    if (data == null) {
      data = new Working(fit, fit.optimum.predictor());
    }
    data.evaluate(source, from, step.size());
    return data;
  }

  private double sigmaWithout(int i, double value, double squares) {
    return freedoms[i] > 0 && !step.fit.perfect()
        ? normWithout(i, value, squares) / Math.sqrt(freedoms[i])
        : Double.NaN;
  }

  /** Returns the root of the residuals' sum of squares without row i, to one step. */
  private double normWithout(int i, double value, double squares) {
    double left = squares - Math.pow(value / rootFree[i], 2);
    if (!(left < 1e-6 * squares)) {
      return Math.sqrt(left);
    }
    // That cancelled. If these are the step's own residuals, its deletion has the digits.
    if (Math.abs(value - step.residual[i]) <= 1e-9 * Math.abs(value)) {
      return step.rootShare[i] * step.fit.residualNorm();
    }
    // A row that accounts for the whole estimated dispersion is an outlier, not undefined.
    return Math.sqrt(definition.isFixed() ? left : Math.max(0, left));
  }

  /** As in R, the deviance definition follows the mean, and Pearson's the linear predictor. */
  @Override
  public void dffits(RowEffects rows, double[] out) {
    double side = (definition.pearson() ? 1 : fit.direction()) / fit.scale();
    for (int i = 0; i < step.size(); i++) {
      double studentized = side * residual[i] / (rows.sigmaRatio(i) * rootFree[i]);
      out[i] = studentized * (Math.sqrt(hat[i]) / rootFree[i]);
    }
  }

  @Override
  public double[] dfbeta(int j) {
    return step.changesFor(j, residual);
  }

  @Override
  public double coefficientWithout(int j, int i) {
    return fit.coefficient(j) - dfbeta(j)[i];
  }

  @Override
  public double likelyCoefficient(int j, int i) {
    return fit.coefficient(j) - likelyChange(j, i);
  }

  @Override
  public double likelyChange(int j, int i) {
    return step.directions(j)[i] * working[i] / (rootFree[i] * rootFree[i]);
  }

  @Override
  public double likelySigmaRatio(RowEffects rows, int i) {
    return definition.isFixed()
        ? 1
        : sigmaWithout(i, working[i], fit.sums.pearsonSquares) / fit.scale();
  }

  @Override
  public double fitted(int i) {
    if (fit.model() instanceof ImportedGlm imported && !imported.hasMeans()) {
      throw new InputException(
          "This result was saved without the model's fitted means. Diagnose the fit again.");
    }
    return linear.get(ImportedGlm.MEAN, i);
  }

  @Override
  public double plainResidual(int i) {
    return Double.isNaN(step.weight(i)) ? Double.NaN : observed(i) - fitted(i);
  }

  @Override
  public double priorWeight(int i) {
    double[] prior = {Double.NaN};
    if (fit.glm != null) {
      fit.glm.layout().read(source, from + i, 1, new double[1], prior);
    }
    return prior[0];
  }

  @Override
  public double observed(int i) {
    return linear.get(ImportedGlm.OBSERVED, i);
  }

  @Override
  public Status status(int i) {
    if (hasSeparatedRows && own.isAtEdge(i)) {
      return Status.SEPARATED;
    }
    return fit.onBoundary() ? Status.BOUNDARY : step.status(i);
  }

  /** Returns each kind of residual and prediction. The user's own fit has its own. */
  Map<String, double[]> byName() {
    if (own == null) {
      return Map.of();
    }
    Means means = own.scores;
    double[] slopes = new double[step.size()];
    fit.glm.family().link().invert(own.eta, slopes.length, means.mean, means.rest, slopes);
    Arrays.setAll(slopes, i -> fit.direction() * (own.y[i] - means.mean[i]) / slopes[i]);
    double[] deviances = linear.array(linear.slot(ImportedGlm.DEVIANCE));
    double[] pearsons = linear.array(linear.slot(ImportedGlm.PEARSON));
    return Map.of(
        "linear_predictor", own.eta, "deviance", deviances, "pearson", pearsons, "working", slopes);
  }
}
