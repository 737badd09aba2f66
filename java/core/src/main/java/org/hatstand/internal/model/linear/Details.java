package org.hatstand.internal.model.linear;

import java.util.Arrays;
import java.util.BitSet;
import org.hatstand.deletion.Status;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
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
  private final BitSet known = new BitSet();
  private double[] fitted;
  private boolean hasFitted;
  private boolean hasCentredHat;

  Details(LinearRows rows) {
    this.rows = rows;
    fit = rows.solution;
    terms = fit.terms();
  }

  void reset() {
    known.clear();
    hasFitted = false;
    hasCentredHat = false;
  }

  /** Returns y − ŷ, which a row of weight zero has too. */
  double residual(int i) {
    if (Double.isNaN(rows.weight(i))) {
      return Double.NaN;
    }
    boolean stored = rows.isExact() || rows.weight(i) == 0 || rows.exactRows[i] != null;
    return stored ? rows.unweighted[i] : rows.residual[i] / rows.tile.roots[i];
  }

  /** Returns ŷ, the offset included. */
  double fitted(int i) {
    if (Double.isNaN(rows.weight(i))) {
      return Double.NaN;
    }
    if (rows.isExact() || rows.exactRows[i] != null || rows.status(i) == Status.LEVERAGE_ONE) {
      return rows.exactFitted[i] + rows.input(Role.OFFSET, i);
    }
    if (!hasFitted) {
      computeFitted();
      hasFitted = true;
    }
    // The constant column need not be constant in a row of weight zero.
    double shifts =
        terms.hasIntercept() ? rows.input(terms.intercept(), i) / fit.interceptValue() : 1;
    return fitted[i] / rows.tile.roots[i]
        + shifts * fit.responseShift()
        + rows.input(Role.OFFSET, i);
  }

  /** Not y minus the residual, which cancels in a row of tiny weight and huge y. */
  private void computeFitted() {
    fitted = fitted == null ? new double[rows.hat.length] : fitted;
    if (rows.coded != null) {
      rows.coded.fitted(fitted);
      return;
    }
    Arrays.fill(fitted, 0);
    for (int j = 0; j < terms.rank(); j++) {
      Columns.addMultiple(fit.shiftedCoefficient(j), rows.shifted[j], fitted, rows.size());
    }
  }

  /** Returns β − β₍ᵢ₎ for coefficient j. */
  double[] dfbeta(int j) {
    boolean fresh = !known.get(j);
    double[] changes = changesFor(j, rows.residual);
    for (int i = 0; fresh && rows.hasExactRows() && i < rows.size(); i++) {
      changes[i] = rows.exactRows[i] == null ? changes[i] : rows.exactRows[i].dfbeta()[j];
    }
    return changes;
  }

  /** Returns h − w/Σw, from centred rows so that it stays accurate near the mean. */
  double centredHat(int i) {
    if (!terms.hasIntercept() || !(rows.weight(i) > 0)) {
      return Double.NaN;
    }
    if (rows.exactRows[i] != null) {
      return rows.exactRows[i].centredHat() * rows.weight(i);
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
      return rows.exactRows[i].cdr();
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
      return rows.exactly(i).cdr();
    }
    return rSquared == 0 ? Double.NaN : explained / (1 - spread) / rSquared;
  }

  private static double square(double value) {
    return value * value;
  }

  /**
   * Dense tiles get all coefficients from one product, and coded ones each when it is asked for.
   */
  double[] changesFor(int j, double[] residuals) {
    if (dfbeta == null) {

      dfbeta = new double[Kernel.pad(terms.rank(), Kernel.TILE)][];
      pulls = new double[rows.hat.length];
    }
    if (known.isEmpty()) {
      for (int i = 0; i < rows.size(); i++) {
        pulls[i] = residuals[i] / (rows.rootFree[i] * rows.rootFree[i]);
      }
    }
    if (rows.coded == null && known.isEmpty()) {
      inverse = inverse == null ? fit.tiledInverse() : inverse;
      Arrays.setAll(dfbeta, k -> dfbeta[k] == null ? new double[pulls.length] : dfbeta[k]);
      rows.kernel.multiply(rows.whitened, inverse, dfbeta, rows.tile.length());
    } else if (rows.coded != null && !known.get(j)) {
      dfbeta[j] = dfbeta[j] == null ? new double[pulls.length] : dfbeta[j];
      rows.coded.direction(j, dfbeta[j]);
    }
    if (!known.get(j)) {
      Columns.scale(dfbeta[j], pulls, rows.size());
      known.set(j);
    }
    return dfbeta[j];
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
