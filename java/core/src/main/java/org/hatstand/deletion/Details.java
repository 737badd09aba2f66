package org.hatstand.deletion;

import org.hatstand.fit.ExactRow;
import org.hatstand.fit.Fit;
import org.hatstand.kernel.Columns;
import org.hatstand.kernel.TiledMatrix;
import org.hatstand.rows.InputException;
import org.hatstand.rows.Slot;

/** The quantities of a panel that only some measures need. Columns are positions among the kept. */
public final class Details {
  private final Deletions rows;
  private final Fit fit;
  private TiledMatrix inverse;
  private double[][] dfbeta;
  private double[][] centred;
  private double[][] scratch;
  private double[] pulls;
  private double[] centredHat;
  private boolean hasDfbeta;
  private boolean hasCentredHat;

  Details(Deletions rows) {
    this.rows = rows;
    this.fit = rows.fit;
  }

  void reset() {
    hasDfbeta = false;
    hasCentredHat = false;
  }

  /** Returns y − ŷ, which a row of weight zero has too. */
  public double residual(int i) {
    if (Double.isNaN(rows.weight(i))) {
      return Double.NaN;
    }
    if (fit.glm != null) {
      return rows.input(Slot.OBSERVED, i) - mean(i);
    }
    boolean stored = fit.exact != null || rows.weight(i) == 0;
    return stored ? rows.plainResidual[i] : rows.residual[i] / rows.panel.roots[i];
  }

  /** Returns ŷ, the offset included. */
  public double fitted(int i) {
    if (Double.isNaN(rows.weight(i))) {
      return Double.NaN;
    }
    if (fit.glm != null) {
      return mean(i);
    }
    double fitted = rows.fitted[i];
    if (fit.exact == null && rows.status(i) != Status.LEVERAGE_ONE) {
      // Not y minus the residual, which cancels in a row of tiny weight and huge y.
      double sum = 0;
      for (int j = 0; j < fit.rank(); j++) {
        sum -= fit.whitening[fit.rank()][j] * rows.shifted[j][i];
      }
      fitted = sum / rows.panel.roots[i] + fit.shift(fit.names.size());
    }
    return fitted + rows.input(Slot.OFFSET, i);
  }

  private double mean(int i) {
    if (!rows.has(Slot.MEAN)) {
      throw new InputException(
          "This result was saved without the model's fitted means. Diagnose the fit again.");
    }
    return rows.input(Slot.MEAN, i);
  }

  /** Returns √w times row i's distance from the weighted mean of column j, or of y at j = rank. */
  public double centred(int j, int i) {
    return rows.shifted[j][i] - fit.shiftedMeans[j] * rows.panel.roots[i];
  }

  /** Returns β − β₍ᵢ₎ for coefficient j. */
  public double[] dfbeta(int j) {
    if (!hasDfbeta) {
      computeDfbeta();
      hasDfbeta = true;
    }
    return dfbeta[j];
  }

  /** Returns entry j of Cx√w, the direction in which row i pulls the coefficients. */
  public double direction(int j, int i) {
    double sum = 0;
    for (int k = j; k < fit.rank(); k++) {
      sum += fit.inverse[j][k] * rows.whitened[k][i];
    }
    return sum;
  }

  /** Returns β₍ᵢ₎ for coefficient j. */
  public double coefficientWithout(int j, int i) {
    ExactRow exact = fit.glm == null ? rows.exactRows[i] : null;
    return exact != null ? exact.coefficients[j] : fit.coefficients[j] - dfbeta(j)[i];
  }

  /** Returns h − w/Σw, from centred rows so that it stays accurate near the mean. */
  public double centredHat(int i) {
    if (!fit.hasIntercept() || !(rows.weight(i) > 0)) {
      return Double.NaN;
    }
    if (rows.exactRows[i] != null) {
      return rows.exactRows[i].centredHat * rows.weight(i);
    }
    if (!hasCentredHat) {
      computeCentredHat();
      hasCentredHat = true;
    }
    return centredHat[i];
  }

  /** Returns R²₍ᵢ₎/R². */
  public double cdr(int i) {
    if (rows.exactRows[i] != null) {
      return rows.exactRows[i].cdr;
    }
    double total = fit.totalNorm();
    double spread = square(centred(fit.rank(), i) / total);
    if (fit.hasIntercept()) {
      spread /= 1 - rows.weight(i) / fit.weightSum;
    }
    double rSquared = square(fit.modelNorm / total);
    double lost = square(rows.residual[i] / rows.rootFree[i] / total);
    double explained = rSquared - (spread - lost);
    if (rSquared > 0
        && fit.exact != null
        && Math.abs(explained) < 1e8 * fit.error * (spread + lost)) {
      return rows.exactly(i).cdr;
    }
    return rSquared == 0 ? Double.NaN : explained / (1 - spread) / rSquared;
  }

  private static double square(double value) {
    return value * value;
  }

  private void computeDfbeta() {
    if (dfbeta == null) {
      inverse = new TiledMatrix(fit.inverse);
      dfbeta = new double[inverse.paddedWidth()][rows.hat.length];
      pulls = new double[rows.hat.length];
    }
    rows.kernel.multiply(rows.whitened, inverse, dfbeta, rows.panel.length());
    for (int i = 0; i < rows.size; i++) {
      pulls[i] = rows.residual[i] / (rows.rootFree[i] * rows.rootFree[i]);
    }
    for (int j = 0; j < fit.rank(); j++) {
      Columns.scale(dfbeta[j], pulls, rows.size);
    }
    for (int i = 0; i < rows.size && fit.exact != null && fit.glm == null; i++) {
      for (int j = 0; j < fit.rank() && rows.exactRows[i] != null; j++) {
        dfbeta[j][i] = rows.exactRows[i].dfbeta[j];
      }
    }
  }

  private void computeCentredHat() {
    if (centred == null) {
      centred = new double[rows.whitened.length][rows.hat.length];
      scratch = new double[rows.whitened.length][rows.hat.length];
      centredHat = new double[rows.hat.length];
    }
    for (int j = 0; j < fit.rank(); j++) {
      for (int i = 0; i < rows.size && fit.kept[j] != fit.interceptColumn(); i++) {
        centred[j][i] = centred(j, i);
      }
    }
    rows.kernel.multiply(centred, rows.whitening, scratch, rows.panel.length());
    Columns.sumSquares(scratch, fit.rank(), centredHat, rows.size);
  }
}
