package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import org.hatstand.deletion.Status;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.internal.solver.Solution;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * What deleting each row of one tile would do, from which every measure follows without
 * cancellation. Undefined values are NaN. A model fills in what it {@linkplain Model#offers
 * offers}.
 *
 * <p>One thread reuses one instance. The arrays are valid up to {@link #size} until the next tile,
 * and readers must not change them. Coefficients go by their position among the kept columns.
 */
public abstract class RowEffects {
  /** The fit that the rows belong to. */
  public final Estimate estimate;

  /** h. */
  public final double[] hat;

  /** √(1 − h), which unlike 1 − h cannot underflow. */
  public final double[] rootFree;

  /** The weighted residual e, signed as the row pulls on the coefficients. */
  public final double[] residual;

  /** √(RSS₍ᵢ₎/RSS), or what gives s₍ᵢ₎ in the same way. */
  public final double[] rootShare;

  /** The internally studentized residual. */
  public final double[] rstandard;

  /** The externally studentized residual. */
  public final double[] rstudent;

  private final double df;
  private RowBlock block;
  private int from;
  private int size;
  private double[][] directions;
  private final BitSet knownDirections = new BitSet();

  /** Makes the arrays, padded for the kernels. */
  protected RowEffects(Estimate estimate) {
    this.estimate = estimate;
    df = (double) estimate.counts().df();
    int capacity = RowTile.capacity(estimate.counts().rows());
    hat = new double[capacity];
    rootFree = new double[capacity];
    residual = new double[capacity];
    rootShare = new double[capacity];
    rstandard = new double[capacity];
    rstudent = new double[capacity];
  }

  /** Evaluates as many of a block's rows as fit a tile, starting at {@code first}. */
  public final void evaluate(RowBlock rows, int first) {
    block = rows;
    from = first;
    size = Math.min(RowTile.ROWS, rows.size() - first);
    knownDirections.clear();
    compute(rows, first);
  }

  /** Fills the arrays for {@link #size} rows of the block, starting at {@code first}. */
  protected abstract void compute(RowBlock rows, int first);

  /** Returns the number of rows. */
  public final int size() {
    return size;
  }

  /** Returns the position in the input, from 0, of row i. */
  public final long position(int i) {
    return block.position(from + i);
  }

  /** Returns a copy of row i as it was given. */
  public final double[] input(int i) {
    return block.row(from + i);
  }

  /** Returns row i's value in a column of the model matrix. */
  public final double input(int column, int i) {
    return block.get(column, from + i);
  }

  /** Returns one of row i's other values. */
  public final double input(Role role, int i) {
    return block.get(role, from + i);
  }

  /** Returns row i's weight; NaN if the row has a missing value. */
  public double weight(int i) {
    return RowCheck.weight(block, from + i, estimate.terms().names());
  }

  /** Returns row i's status. */
  public Status status(int i) {
    double weight = weight(i);
    return weight > 0 ? Status.OK : weight == 0 ? Status.ZERO_WEIGHT : Status.MISSING;
  }

  /** Returns the fitted value on the response's scale, the offset included. */
  public double fitted(int i) {
    throw lacks(Quantity.FITTED_VALUES);
  }

  /** Returns the response as the user knows it. */
  public double observed(int i) {
    return input(Role.RESPONSE, i);
  }

  /** Returns the response less the fitted value, which a row of weight zero has too. */
  public double plainResidual(int i) {
    return observed(i) - fitted(i);
  }

  /** Returns s₍ᵢ₎/s. */
  public final double sigmaRatio(int i) {
    return df > 1 ? rootShare[i] * Math.sqrt(df / (df - 1.0)) : Double.NaN;
  }

  /** Tells whether the other rows may fit perfectly without one, whose t is then infinite. */
  public boolean mayLeavePerfectFit() {
    return true;
  }

  /** Returns the standardized Pearson residuals, which Cook's D is built on. */
  public double[] pearson() {
    return rstandard;
  }

  /** Returns what the outlier test refers to a t distribution. */
  public double[] outlierStatistic() {
    return rstudent;
  }

  /** Fills in how far each row moves its own prediction, in standard errors. */
  public void dffits(double[] out) {
    timesReach(rstudent, out);
  }

  /** Multiplies by √(h/(1−h)). A row with h = 0 moves no prediction, even if its t is infinite. */
  public final void timesReach(double[] residuals, double[] out) {
    int count = size;
    for (int i = 0; i < count; i++) {
      out[i] = residuals[i] * Math.sqrt(hat[i]) / rootFree[i];
    }
    if (mayLeavePerfectFit()) {
      for (int i = 0; i < count; i++) {
        out[i] = hat[i] == 0 && Double.isInfinite(residuals[i]) ? 0 : out[i];
      }
    }
  }

  /** Returns β − β₍ᵢ₎ for coefficient j. */
  public double[] dfbeta(int j) {
    throw lacks(Quantity.COEFFICIENT_CHANGES);
  }

  /** Returns β₍ᵢ₎ for coefficient j. */
  public double coefficientWithout(int j, int i) {
    return estimate.coefficient(j) - dfbeta(j)[i];
  }

  /** Returns the best guess at β₍ᵢ₎, which a measure's definition need not be. */
  public double likelyCoefficient(int j, int i) {
    return coefficientWithout(j, i);
  }

  /** Returns the best guess at s₍ᵢ₎/s. */
  public double likelySigmaRatio(int i) {
    return sigmaRatio(i);
  }

  /** Returns the model's own kinds of residual and prediction, by name. */
  public Map<String, double[]> ownValues() {
    return Map.of();
  }

  /** Returns entry j of R⁻ᵀx√w for each row. */
  public double[] whitened(int j) {
    throw lacks(Quantity.FACTOR);
  }

  /** Returns entry j of R⁻ᵀx√w for row i. */
  public final double whitened(int j, int i) {
    return whitened(j)[i];
  }

  /** Tells whether coefficient j keeps its meaning without a row of leverage one. */
  public final boolean survives(int j, int i) {
    return Math.abs(direction(j, i)) <= 1e-7 * estimate.unitError(j);
  }

  /** Returns entry j of Cx√w for each row, as {@link #direction} does for one. */
  public double[] directions(int j) {
    if (directions == null) {
      directions = new double[estimate.terms().rank()][];
    }
    if (!knownDirections.get(j)) {
      directions[j] = directions[j] == null ? new double[hat.length] : directions[j];
      fillDirections(j, directions[j]);
      knownDirections.set(j);
    }
    return directions[j];
  }

  /** Computes what {@link #directions} keeps. */
  protected void fillDirections(int j, double[] out) {
    Arrays.fill(out, 0);
    for (int k = j; k < estimate.terms().rank(); k++) {
      Columns.addMultiple(estimate.solution().inverse(j, k), whitened(k), out, size);
    }
  }

  /** Returns the residuals of the least-squares problem, which times a direction give the score. */
  public double[] workingResidual() {
    return residual;
  }

  /** Returns the part of h that the coefficients account for, beside any absorbed effects. */
  public double partialHat(int i) {
    throw lacks(Quantity.ABSORBED_EFFECTS);
  }

  /** Returns entry j of Cx√w, the direction in which row i pulls the coefficients. */
  public final double direction(int j, int i) {
    Solution solution = estimate.solution();
    double sum = 0;
    for (int k = j; k < solution.terms().rank(); k++) {
      sum += solution.inverse(j, k) * whitened(k, i);
    }
    return sum;
  }

  /** Returns √w times row i's distance from the weighted mean of column j, or of y at j = rank. */
  public double centred(int j, int i) {
    throw lacks(Quantity.LEAST_SQUARES);
  }

  /** Returns h − w/Σw. */
  public double centredHat(int i) {
    throw lacks(Quantity.LEAST_SQUARES);
  }

  /** Returns R²₍ᵢ₎/R². */
  public double cdr(int i) {
    throw lacks(Quantity.LEAST_SQUARES);
  }

  private InputException lacks(Quantity quantity) {
    return quantity.refusal("This", estimate.model().kind());
  }
}
