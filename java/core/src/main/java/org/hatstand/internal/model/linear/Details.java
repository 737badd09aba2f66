package org.hatstand.internal.model.linear;

import org.hatstand.deletion.Status;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.TiledMatrix;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;

/** The quantities of a tile that only some measures need. Columns are positions among the kept. */
final class Details {
  private final LinearRows rows;
  private final Solution fit;
  private final Terms terms;
  private TiledMatrix inverse;
  private double[][] dfbeta;
  private double[][] centred;
  private double[][] scratch;
  private double[] pulls;
  private double[] centredHat;
  private boolean hasDfbeta;
  private boolean hasCentredHat;

  Details(LinearRows rows) {
    this.rows = rows;
    fit = rows.solution;
    terms = fit.terms();
  }

  void reset() {
    hasDfbeta = false;
    hasCentredHat = false;
  }

  /** Returns y − ŷ, which a row of weight zero has too. */
  double residual(int i) {
    if (Double.isNaN(rows.weight(i))) {
      return Double.NaN;
    }
    boolean stored = rows.isExact() || rows.weight(i) == 0;
    return stored ? rows.unweighted[i] : rows.residual[i] / rows.tile.roots[i];
  }

  /** Returns ŷ, the offset included. */
  double fitted(int i) {
    if (Double.isNaN(rows.weight(i))) {
      return Double.NaN;
    }
    double fitted = rows.exactFitted[i];
    if (!rows.isExact() && rows.status(i) != Status.LEVERAGE_ONE) {
      // Not y minus the residual, which cancels in a row of tiny weight and huge y.
      double sum = 0;
      for (int j = 0; j < terms.rank(); j++) {
        sum += fit.shiftedCoefficient(j) * rows.shifted[j][i];
      }
      fitted = sum / rows.tile.roots[i] + fit.responseShift();
    }
    return fitted + rows.input(Role.OFFSET, i);
  }

  /** Returns β − β₍ᵢ₎ for coefficient j. */
  double[] dfbeta(int j) {
    if (!hasDfbeta) {
      computeDfbeta();
      hasDfbeta = true;
    }
    return dfbeta[j];
  }

  /** Returns h − w/Σw, from centred rows so that it stays accurate near the mean. */
  double centredHat(int i) {
    if (!terms.hasIntercept() || !(rows.weight(i) > 0)) {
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
  double cdr(int i) {
    if (rows.exactRows[i] != null) {
      return rows.exactRows[i].cdr;
    }
    double total = fit.totalNorm();
    double spread = square(rows.centred(terms.rank(), i) / total);
    if (terms.hasIntercept()) {
      spread /= 1 - rows.weight(i) / fit.weightSum();
    }
    double rSquared = square(fit.modelNorm() / total);
    double lost = square(rows.residual[i] / rows.rootFree[i] / total);
    double explained = rSquared - (spread - lost);
    if (rSquared > 0
        && rows.isExact()
        && Math.abs(explained) < 1e8 * fit.error() * (spread + lost)) {
      return rows.exactly(i).cdr;
    }
    return rSquared == 0 ? Double.NaN : explained / (1 - spread) / rSquared;
  }

  private static double square(double value) {
    return value * value;
  }

  double[][] changesFor(double[] residuals) {
    if (dfbeta == null) {
      inverse = fit.tiledInverse();
      dfbeta = new double[inverse.paddedWidth()][rows.hat.length];
      pulls = new double[rows.hat.length];
    }
    rows.kernel.multiply(rows.whitened, inverse, dfbeta, rows.tile.length());
    for (int i = 0; i < rows.size(); i++) {
      pulls[i] = residuals[i] / (rows.rootFree[i] * rows.rootFree[i]);
    }
    for (int j = 0; j < terms.rank(); j++) {
      Columns.scale(dfbeta[j], pulls, rows.size());
    }
    return dfbeta;
  }

  private void computeDfbeta() {
    changesFor(rows.residual);
    for (int i = 0; i < rows.size() && rows.isExact(); i++) {
      for (int j = 0; j < terms.rank() && rows.exactRows[i] != null; j++) {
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
    for (int j = 0; j < terms.rank(); j++) {
      for (int i = 0; i < rows.size() && terms.column(j) != terms.intercept(); i++) {
        centred[j][i] = rows.centred(j, i);
      }
    }
    rows.kernel.multiply(centred, rows.whitening, scratch, rows.tile.length());
    Columns.sumSquares(scratch, terms.rank(), centredHat, rows.size());
  }
}
