package org.hatstand.internal.solver;

import java.util.Arrays;
import java.util.Optional;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.hatstand.internal.kernel.Columns;

/**
 * Turns a triangular factor into a fit in double precision, unless too few digits would be right.
 */
final class TriangleSolver {
  static final double GRAM_ERROR_LIMIT = 2e-12;

  /** Small data can afford the exact method sooner. */
  private static final double SMALL_GRAM_ERROR_LIMIT = 1e-13;

  private static final double QR_ERROR_LIMIT = 1e-10;

  /** Beyond this, whether the fit is perfect is for the exact method to decide. */
  private static final double CANCELLATION_LIMIT = 1e11;

  /** A column norm outside 1e±100 risks overflow or underflow in a product. */
  private static final double NORM_RANGE = 1e100;

  private final PartialSolution fit;
  private final Origin origin;
  private final int p;

  /** The columns of the triangular factor of the shifted [X | y]. */
  private final double[][] factor;

  private TriangleSolver(PartialSolution fit, double[][] factor) {
    this.fit = fit;
    this.origin = fit.origin;
    this.p = fit.names.size();
    this.factor = factor;
  }

  /**
   * Takes over a factor's columns. {@code error} is what the cross products behind a QR factor add.
   */
  static Optional<PartialSolution> solve(
      double[][] factor, SolverMethod method, double error, PartialSolution fit, double tolerance) {
    fit.error = error;
    fit.method = method;
    return new TriangleSolver(fit, factor).solve(tolerance) ? Optional.of(fit) : Optional.empty();
  }

  private boolean solve(double tolerance) {
    for (int j = 0; j <= p; j++) {
      double norm = Columns.norm(unshifted(j));
      if (!(norm > 1 / NORM_RANGE && norm < NORM_RANGE) && (j == p || fit.nonZero[j] > 0)) {
        return false;
      }
    }
    dropAliased(tolerance);
    int rank = fit.rank();
    boolean lostIntercept = fit.hasIntercept() && fit.position(origin.intercept()) < 0;
    boolean gram = fit.method == SolverMethod.GRAM;
    // Cholesky has too few digits to say that a column is aliased.
    if (lostIntercept || rank == 0 || fit.df() <= 0 || (gram && rank < p)) {
      return false;
    }
    double[][] inverse = invert();
    double amplification = 0;
    fit.amplifications = new double[rank];
    for (int j = 0; j <= rank; j++) {
      double norm = Columns.norm(column(j));
      for (int k = j; k <= rank; k++) {
        double part = Math.pow(norm * inverse[j][k], 2);
        amplification += part;
        if (k < rank) {
          fit.amplifications[k] += part;
        }
      }
    }
    fit.error += Solution.ROUNDOFF * (gram ? amplification : Math.sqrt(amplification));
    double gramLimit = Solution.isSmall(fit.used, p) ? SMALL_GRAM_ERROR_LIMIT : GRAM_ERROR_LIMIT;
    if (!(fit.error <= (gram ? gramLimit : QR_ERROR_LIMIT))) {
      return false;
    }
    fit.residualNorm = Math.abs(column(rank)[rank]);
    setWhitening(inverse);
    setCentre();
    setCoefficients(inverse);
    // cdr divides by R², so an R² far below even that of pure noise needs more digits.
    boolean explainsNothing = fit.hasIntercept() && rank == 1;
    boolean explainsEnough = fit.modelNorm * Math.sqrt((double) fit.used) > 1e-3 * fit.residualNorm;
    return fit.cancellation < CANCELLATION_LIMIT && (explainsNothing || explainsEnough);
  }

  /** Returns a kept column of the factor, or the response's at index rank. */
  private double[] column(int position) {
    return factor[position < fit.rank() ? fit.kept[position] : p];
  }

  private double[] unshifted(int j) {
    double[] column = factor[j].clone();
    if (origin.shifts()[j] != 0) {
      double shift = origin.shifts()[j] / origin.constant();
      Columns.addMultiple(shift, factor[origin.intercept()], column, p + 1);
    }
    return column;
  }

  /** R's rule: left to right, drop a column with less than the tolerance of its norm left. */
  private void dropAliased(double tolerance) {
    int[] kept = new int[p];
    int rank = 0;
    for (int j = 0; j <= p; j++) {
      double left = Columns.norm(Arrays.copyOfRange(factor[j], rank, j + 1));
      if (j < p && (left == 0 || left < tolerance * Columns.norm(unshifted(j)))) {
        continue;
      }
      for (int i = j; i > rank; i--) {
        rotate(j, i);
      }
      if (j < p) {
        kept[rank++] = j;
      }
    }
    fit.kept = Arrays.copyOf(kept, rank);
  }

  /** Zeroes entry i of column j by a Givens rotation of rows i − 1 and i. */
  private void rotate(int j, int i) {
    if (factor[j][i] == 0) {
      return;
    }
    double radius = Math.hypot(factor[j][i - 1], factor[j][i]);
    double cos = factor[j][i - 1] / radius;
    double sin = factor[j][i] / radius;
    for (int k = j; k <= p; k++) {
      double upper = factor[k][i - 1];
      factor[k][i - 1] = cos * upper + sin * factor[k][i];
      factor[k][i] = cos * factor[k][i] - sin * upper;
    }
    factor[j][i] = 0;
  }

  /**
   * Returns the rows of the inverse of the factor over the kept columns and the response. Rows of
   * data are multiplied by it, so it must solve RX = I. The solution of XR = I loses digits once
   * for each set of collinear columns. Reversing the order makes R the lower triangle that the
   * library takes.
   */
  private double[][] invert() {
    int size = fit.rank() + 1;
    double[] lower = new double[size * size];
    for (int j = 0; j < size; j++) {
      for (int i = 0; i <= j; i++) {
        lower[lower.length - 1 - (i * size + j)] = column(j)[i];
      }
    }
    TriangularSolver_DDRM.invertLower(lower, size);
    double[][] rows = new double[size][size];
    for (int j = 0; j < size; j++) {
      for (int i = 0; i <= j; i++) {
        rows[i][j] = lower[lower.length - 1 - (i * size + j)];
      }
    }
    return rows;
  }

  private void setWhitening(double[][] inverse) {
    int rank = fit.rank();
    fit.whitening = new double[rank + 1][rank + 1];
    for (int j = 0; j <= rank; j++) {
      double scale = j < rank ? 1 : column(rank)[rank];
      for (int i = 0; i <= j; i++) {
        fit.whitening[j][i] = inverse[i][j] * scale;
      }
    }
    fit.whitening[rank][rank] = 1;
  }

  private void setCentre() {
    int rank = fit.rank();
    double[] explained = Arrays.copyOf(column(rank), rank);
    fit.shiftedMeans = new double[rank + 1];
    fit.weightSum = Double.NaN;
    if (fit.hasIntercept()) {
      double[] ones = new double[p + 1];
      Columns.multiple(1 / origin.constant(), factor[origin.intercept()], ones, p + 1);
      fit.weightSum = Math.pow(Columns.norm(ones), 2);
      for (int j = 0; j <= rank; j++) {
        for (int i = 0; i <= origin.intercept(); i++) {
          fit.shiftedMeans[j] += ones[i] * column(j)[i] / fit.weightSum;
        }
      }
      Columns.addMultiple(-fit.shiftedMeans[rank], ones, explained, rank);
    }
    fit.modelNorm = fit.hasIntercept() && rank == 1 ? 0 : Columns.norm(explained);
  }

  /** Undoes the shift, which changes only the intercept's coefficient and its row of R⁻¹. */
  private void setCoefficients(double[][] inverse) {
    int rank = fit.rank();
    fit.coefficients = new double[rank];
    fit.inverse = new double[rank][];
    for (int j = 0; j < rank; j++) {
      fit.coefficients[j] = -fit.whitening[rank][j];
      fit.inverse[j] = Arrays.copyOf(inverse[j], rank);
    }
    if (fit.hasIntercept()) {
      int k = fit.position(origin.intercept());
      fit.coefficients[k] += origin.shifts()[p] / origin.constant();
      for (int j = k + 1; j < rank; j++) {
        double shift = origin.shifts()[fit.kept[j]] / origin.constant();
        fit.coefficients[k] -= shift * fit.coefficients[j];
        Columns.addMultiple(-shift, fit.inverse[j], fit.inverse[k], rank);
      }
    }
    fit.unitErrors = new double[rank];
    fit.unitFactor = new double[rank][rank];
    double magnitude = Columns.norm(unshifted(p));
    for (int j = 0; j < rank; j++) {
      fit.unitErrors[j] = Columns.norm(fit.inverse[j]);
      double[] column = unshifted(fit.kept[j]);
      double norm = Columns.norm(column);
      Columns.multiple(1 / norm, column, fit.unitFactor[j], rank);
      magnitude = Math.hypot(magnitude, fit.coefficients[j] * norm);
    }
    fit.cancellation = magnitude / fit.residualNorm;
  }
}
