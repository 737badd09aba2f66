package org.hatstand.fit;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/**
 * A least-squares fit, with what the second pass needs to evaluate a row. Sums of squares are kept
 * as norms, which cannot overflow. Filled in by one solver and its checking pass, and never changed
 * afterwards.
 *
 * <p>Below, R is the triangular factor of √w·X over the kept columns, and C = (R'R)⁻¹.
 */
public final class Fit implements Serializable {
  private static final long serialVersionUID = 1;

  /** The relative rounding error of one operation on doubles. */
  public static final double ROUNDOFF = 0x1p-53;

  /** How the fit was computed. */
  public Method method;

  /** The names of all columns, aliased ones included. */
  public List<String> names;

  /** The origin of the shifted columns. */
  public Frame frame;

  /** The columns that are not aliased, in order. Arrays below follow this list. */
  public int[] kept;

  /** The rows in the input, the rows that were fitted and the rows with a missing value. */
  public long rows, used, missing;

  /** The coefficients. */
  public double[] coefficients;

  /** √Cⱼⱼ: the standard errors for s = 1. */
  public double[] unitErrors;

  /** √RSS; zero for a perfect fit. */
  public double residualNorm;

  /** The root of the explained sum of squares, centred if there is an intercept. */
  public double modelNorm;

  /** Σw. */
  public double weightSum;

  /** The weighted means of the shifted columns, and last of the shifted response. */
  public double[] shiftedMeans;

  /** The columns of the matrix that takes a shifted row [x | y] to [R⁻ᵀx | residual]. */
  public double[][] whitening;

  /** The rows of R⁻¹, which takes R⁻ᵀx on to Cx. */
  public double[][] inverse;

  /** The columns of R, each scaled to unit length. */
  public double[][] unitFactor;

  /** An estimate of the relative error of a typical row's leverage and residual. */
  public double error;

  /** The size of the numbers that cancel to give a residual, in units of s. */
  public double cancellation;

  /** The high-precision factor, for {@link Method#EXACT}; otherwise null. */
  public ExactFit exact;

  /** The generalized linear model that this fit is the last step of; otherwise null. */
  public Glm glm;

  /** For each of all the columns, how many rows in use are not zero there: 0, 1, or 2 for more. */
  public int[] nonZero;

  /** Combinations of the kept columns that are proven to be zero in all rows in use but one. */
  public List<double[]> loneCombinations = List.of();

  Fit() {}

  /** Returns the number of estimated coefficients. */
  public int rank() {
    return kept.length;
  }

  /** Returns the residual degrees of freedom. */
  public long df() {
    return used - rank();
  }

  /** Returns s, or the root of a generalized linear model's dispersion. */
  public double sigma() {
    return glm != null ? Math.sqrt(glm.dispersion()) : residualNorm / Math.sqrt((double) df());
  }

  /** Returns √SST. */
  public double totalNorm() {
    return Math.hypot(modelNorm, residualNorm);
  }

  /** Returns R². */
  public double rSquared() {
    return Math.pow(modelNorm / totalNorm(), 2);
  }

  /** Tells whether the residuals are nothing but the rounding of the input. */
  public boolean perfect() {
    return residualNorm == 0;
  }

  /** Tells whether the model has a constant column. */
  public boolean hasIntercept() {
    return frame.intercept >= 0;
  }

  /** Returns the constant column's index among all columns, or -1. */
  public int interceptColumn() {
    return frame.intercept;
  }

  /** Returns the value that the constant column holds. */
  public double interceptValue() {
    return frame.constant;
  }

  /** Returns what was subtracted from a column, or from the response at the index after them. */
  public double shift(int column) {
    return frame.shifts[column];
  }

  /** Returns a column's position in {@link #kept}, or a negative number if it is aliased. */
  public int position(int column) {
    return Arrays.binarySearch(kept, column);
  }

  /** Returns a coefficient less the same one in a refit, with all the digits that both have. */
  public double coefficientMinus(Fit other, int position) {
    return exact != null && other.exact != null
        ? exact
            .difference(exact.coefficients[position], other.exact.coefficients[position])
            .toDouble()
        : coefficients[position] - other.coefficients[position];
  }

  /** Tells whether the exact method takes no more than a few milliseconds on data of this size. */
  public static boolean isSmall(long rows, int columns) {
    return (double) rows * columns * columns <= 50_000;
  }
}
