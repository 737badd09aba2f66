package org.hatstand.internal.model;

import org.hatstand.deletion.Status;
import org.hatstand.rows.RowBlock;

/**
 * What a response's distribution makes of the step's rows. It does no linear algebra, and has no
 * default that a new model could inherit. One thread reuses one instance.
 */
public interface RowResiduals {
  /**
   * The arrays that are filled for each tile, as {@link RowEffects} describes them.
   *
   * @param working the residuals that times a direction give a row's influence
   */
  record Values(
      double[] hat,
      double[] residual,
      double[] working,
      double[] rootShare,
      double[] rstandard,
      double[] pearson,
      double[] rstudent,
      double[] outlierStatistic) {}

  /** Returns the arrays, which are the same for every tile. */
  Values values();

  /** Has the step evaluate a tile, and fills the arrays. */
  void evaluate(RowBlock rows, int first, int size);

  /** Returns the status of a row in the fit. */
  Status status(int i);

  /** Returns the response as the user knows it. */
  double observed(int i);

  /** Returns the fitted value of a row that is not missing. */
  double fitted(int i);

  /** Returns the response less the fitted value. */
  double plainResidual(int i);

  /** Fills in how far each row moves its own prediction, in standard errors. */
  void dffits(RowEffects rows, double[] out);

  /** Returns β − β₍ᵢ₎ for coefficient j, by the model's definition. */
  double[] dfbeta(int j);

  /** Returns β₍ᵢ₎ by the same definition. */
  double coefficientWithout(int j, int i);

  /** Returns the best guess at β − β₍ᵢ₎, which a measure's definition need not be. */
  double likelyChange(int j, int i);

  /** Returns the same for β₍ᵢ₎. */
  double likelyCoefficient(int j, int i);

  /** Returns the best guess at s₍ᵢ₎/s. */
  double likelySigmaRatio(RowEffects rows, int i);
}
