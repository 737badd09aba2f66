package org.hatstand.internal.model;

import java.util.function.UnaryOperator;
import org.hatstand.deletion.Status;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.RowBlock;

/**
 * What a response's distribution makes of the step's rows. Its defaults suit a model whose
 * deletions are those of the step. One thread reuses one instance.
 */
public abstract class RowResiduals {
  /** The evaluator of the model's step. */
  protected final StepRows step;

  /** As {@link RowEffects} describes them. */
  protected final double[] hat, residual, rootShare, rstandard, rstudent;

  /** The standardized Pearson residuals, and the outlier test's statistic. */
  protected final double[] pearson, tested;

  /** The residuals of the {@link Facet.Scores}. */
  protected final double[] working;

  /** {@code array} gives each array from the step's like one: that very one, or room for others. */
  protected RowResiduals(StepRows step, UnaryOperator<double[]> array) {
    this.step = step;
    hat = array.apply(step.hat);
    residual = array.apply(step.residual);
    working = array.apply(step.residual);
    rootShare = array.apply(step.rootShare);
    rstandard = array.apply(step.rstandard);
    pearson = array.apply(step.rstandard);
    rstudent = array.apply(step.rstudent);
    tested = array.apply(step.rstudent);
  }

  /** Has the step evaluate a tile, and fills the arrays. */
  public abstract void evaluate(RowBlock rows, int first, int size);

  /** Returns the status of a row in the fit. */
  public abstract Status status(int i);

  /** Returns the response as the user knows it. */
  public abstract double observed(int i);

  /** Returns the weight that the user gave a row in the fit, times its trials; NaN if unknown. */
  public abstract double priorWeight(int i);

  /** Returns the fitted value of a row that is not missing. */
  public abstract double fitted(int i);

  /** Returns the response less the fitted value. */
  public abstract double plainResidual(int i);

  /** Fills in how far each row moves its own prediction, in standard errors. */
  public abstract void dffits(RowEffects rows, double[] out);

  /** Fills in Cook's distance: r²h/(p(1 − h)), where the step's rows are the whole deletion. */
  public void cooksDistance(RowEffects rows, double[] out) {
    double[] rootFree = step.rootFree;
    double perTerm = 1.0 / rows.estimate.counts().parameters();
    for (int i = 0, size = rows.size(); i < size; i++) {
      double ratio = pearson[i] / rootFree[i];
      out[i] = ratio * ratio * hat[i] * perTerm;
    }
  }

  /** Returns the same for the coefficients alone, without any absorbed effects. */
  public double cooksPartial(RowEffects rows, int i) {
    double ratio = pearson[i] / step.rootFree[i];
    return ratio * ratio * step.stage.partialHat(i) / rows.estimate.terms().rank();
  }

  /** Returns β − β₍ᵢ₎ for coefficient j, by the model's definition. */
  public abstract double[] dfbeta(int j);

  /** Returns the part of that which a row's residual makes, with the columns as they are. */
  public double ownChange(int j, int i) {
    return dfbeta(j)[i];
  }

  /** Returns β₍ᵢ₎ by the same definition. */
  public abstract double coefficientWithout(int j, int i);

  /** Returns the best guess at β − β₍ᵢ₎, which a measure's definition need not be. */
  public abstract double likelyChange(int j, int i);

  /** Returns the same for β₍ᵢ₎. */
  public abstract double likelyCoefficient(int j, int i);

  /** Returns the best guess at s₍ᵢ₎/s. */
  public abstract double likelySigmaRatio(RowEffects rows, int i);

  /** Returns the best guess at √Cⱼⱼ without the row, as a share of the full fit's. */
  public double likelyUnitRatio(RowEffects rows, int j, int i) {
    double rootFree = step.rootFree[i];
    double added =
        residual[i] == 0
            ? step.direction(j, i) / rootFree
            : ownChange(j, i) * rootFree / residual[i];
    double share = added / rows.estimate.unitError(j);
    return Math.sqrt(1 + share * share);
  }

  /** Returns the factor by which deleting the row lengthens every other row's direction. */
  public double likelyGain(RowEffects rows, int j, int i) {
    return 1;
  }
}
