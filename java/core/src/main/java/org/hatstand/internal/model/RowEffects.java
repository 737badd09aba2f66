package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.hatstand.deletion.Status;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Predictions;
import org.hatstand.internal.model.Facet.Scores;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.RowBlock;

/**
 * One tile of a fit's rows, as measures and queries read it: the {@link StepRows} of the model's
 * step under its {@link RowResiduals}. Undefined values are NaN. A model without a {@link
 * HatMatrix} has null for the arrays, and gives only the input and what its other facets say.
 *
 * <p>One thread reuses one instance. The arrays are valid up to {@link #size} until the next tile,
 * and readers must not change them. Coefficients go by their position among the kept columns.
 */
public final class RowEffects {

  public final Estimate estimate;

  /** h, and √(1 − h), which unlike 1 − h cannot underflow. */
  public final double[] hat, rootFree;

  /** The weighted residual e, signed as the row pulls on the coefficients. */
  public final double[] residual;

  /** √(RSS₍ᵢ₎/RSS), or what gives s₍ᵢ₎ in the same way. */
  public final double[] rootShare;

  /** The internally and the externally studentized residuals. */
  public final double[] rstandard, rstudent;

  private final StepRows step;
  private final RowResiduals residuals;

  private final double df;
  private Predictions predictions;
  private Scores scores;
  private double[] working;

  /** Without a step, the directions that this tile has needed. */
  private final Map<Integer, double[]> directions = new HashMap<>();

  private RowBlock block;
  private int from, size;

  /** Makes one thread's workspace. */
  public RowEffects(Estimate estimate) {
    this.estimate = estimate;
    df = (double) estimate.counts().df();
    HatMatrix linear = estimate.facet(HatMatrix.class).orElse(null);
    if (linear == null) {
      step = null;
      residuals = null;
      hat = rootFree = residual = rootShare = rstandard = rstudent = null;
      return;
    }
    step = new StepRows(linear.step());
    residuals = linear.newResiduals(step);
    hat = residuals.hat;
    rootFree = step.rootFree;
    residual = residuals.residual;
    rootShare = residuals.rootShare;
    rstandard = residuals.rstandard;
    rstudent = residuals.rstudent;
  }

  /** Evaluates as many of a block's rows as fit a tile, starting at {@code first}. */
  public void evaluate(RowBlock rows, int first) {
    block = rows;
    from = first;
    size = Math.min(RowTile.ROWS, rows.size() - first);
    working = null;
    directions.clear();
    if (residuals != null) {
      residuals.evaluate(rows, first, size);
    }
  }

  public StepRows step() {
    return residuals().step;
  }

  public RowResiduals residuals() {
    if (residuals == null) {
      estimate.require(HatMatrix.class, "This");
    }
    return residuals;
  }

  public int size() {
    return size;
  }

  /** Returns the position in the input, from 0, of row i. */
  public long position(int i) {
    return block.position(from + i);
  }

  /** Returns a copy of row i as it was given. */
  public double[] input(int i) {
    return block.row(from + i);
  }

  /** Returns row i's value in a column of the model matrix. */
  public double input(int column, int i) {
    return block.get(column, from + i);
  }

  /** Copies a column of the model matrix into an array, and returns that. */
  public double[] inputs(int column, double[] into) {
    System.arraycopy(block.array(column), block.start(column) + from, into, 0, size);
    return into;
  }

  /** Tells whether a column is known to hold only 0 and 1. */
  public boolean isDummy(int column) {
    return block.isDummy(column);
  }

  /** Returns one of row i's other values. */
  public double input(Role role, int i) {
    return block.get(role, from + i);
  }

  /**
   * Returns row i's weight in the step, or without one as it was given; NaN if the row is missing.
   */
  public double weight(int i) {
    return step != null
        ? step.weight(i)
        : RowCheck.weight(block, from + i, estimate.terms().names());
  }

  public Status status(int i) {
    double weight = weight(i);
    if (weight > 0) {
      return residuals == null ? Status.OK : residuals.status(i);
    }
    return weight == 0 ? Status.ZERO_WEIGHT : Status.MISSING;
  }

  /** Returns the response as the user knows it. */
  public double observed(int i) {
    return residuals == null ? input(Role.RESPONSE, i) : residuals.observed(i);
  }

  /** Returns the fitted value on the response's scale, the offset included. */
  public double fitted(int i) {
    if (predictions == null) {
      predictions = estimate.require(Predictions.class, "This");
    }
    return predictions.fitted(this, i);
  }

  /** Returns the response less the fitted value, which a row of weight zero has too. */
  public double plainResidual(int i) {
    return residuals == null ? observed(i) - fitted(i) : residuals.plainResidual(i);
  }

  /** Tells whether row i is in the fit, and not fitted exactly whatever its response. */
  public boolean hasScore(int i) {
    return step != null ? rootFree[i] > 0 : weight(i) > 0;
  }

  /**
   * Returns the residuals of the {@link Scores}, which times a direction give a row's influence.
   */
  public double[] workingResidual() {
    if (working == null) {
      working = scores().residuals(this);
    }
    return working;
  }

  /** Returns entry j of the bread times x√w for each row: the direction in which it pulls. */
  public double[] directions(int j) {
    return step != null ? step.directions(j) : directions.computeIfAbsent(j, this::breadTimesRows);
  }

  private double[] breadTimesRows(int j) {
    double[] products = new double[size];
    for (int k = 0; k < estimate.terms().rank(); k++) {
      double bread = scores().bread(j, k);
      for (int i = 0; i < size; i++) {
        products[i] += bread * input(estimate.terms().column(k), i);
      }
    }
    Arrays.setAll(products, i -> hasScore(i) ? products[i] * Math.sqrt(weight(i)) : 0);
    return products;
  }

  private Scores scores() {
    if (scores == null) {
      scores = estimate.require(Scores.class, "This");
    }
    return scores;
  }

  /** Returns one row's entry of {@link #directions}. */
  public double direction(int j, int i) {
    return step != null ? step.direction(j, i) : directions(j)[i];
  }

  /**
   * Returns h for ranking rows. Without a hat matrix it is w·x'Bx with the bread B, kept below one.
   */
  public double likelyHat(int i) {
    if (step != null) {
      return hat[i];
    }
    double sum = 0;
    for (int j = 0; j < estimate.terms().rank(); j++) {
      sum += directions(j)[i] * input(estimate.terms().column(j), i);
    }
    return Math.min(1 - 1e-8, sum * Math.sqrt(weight(i)));
  }

  /** Returns the best guess at β₍ᵢ₎, for ranking rows. */
  public double likelyCoefficient(int j, int i) {
    return residuals != null
        ? residuals.likelyCoefficient(j, i)
        : estimate.coefficient(j) - directions(j)[i] * workingResidual()[i] / (1 - likelyHat(i));
  }

  /**
   * Returns the same for the model's own standard error, as a share of the full fit's. Deleting a
   * row adds (Cx)ⱼ²·w/(1 − h) to Cⱼⱼ, and takes e²/(1 − h) from the RSS.
   */
  public double likelyErrorRatio(int j, int i) {
    if (residuals == null) {
      double free = 1 - likelyHat(i);
      double lost = Math.pow(workingResidual()[i] / estimate.scale(), 2) / free / df;
      double added = Math.pow(direction(j, i) / estimate.unitError(j), 2) / free;
      return Math.sqrt(Math.max(1e-8, 1 - lost) * (1 + added));
    }
    return residuals.likelySigmaRatio(this, i) * residuals.likelyUnitRatio(this, j, i);
  }

  /** Returns the factor by which deleting row i lengthens the other rows' directions. */
  public double likelyGain(int j, int i) {
    return residuals == null ? 1 : residuals.likelyGain(this, j, i);
  }

  /** Returns s₍ᵢ₎/s. */
  public double sigmaRatio(int i) {
    return df > 1 ? rootShare[i] * Math.sqrt(df / (df - 1.0)) : Double.NaN;
  }

  /** Tells whether the other rows may fit perfectly without one, whose t is then infinite. */
  public boolean mayLeavePerfectFit() {
    return step().mayLeavePerfectFit();
  }

  /** Returns the standardized Pearson residuals, which Cook's D is built on. */
  public double[] pearson() {
    return residuals().pearson;
  }

  /** Returns what the outlier test refers to a t distribution. */
  public double[] outlierStatistic() {
    return residuals().tested;
  }

  /** Multiplies by √(h/(1−h)). A row with h = 0 moves no prediction, even if its t is infinite. */
  public void timesReach(double[] studentized, double[] out) {
    int count = size;
    for (int i = 0; i < count; i++) {
      out[i] = studentized[i] * Math.sqrt(hat[i]) / rootFree[i];
    }
    if (mayLeavePerfectFit()) {
      for (int i = 0; i < count; i++) {
        out[i] = hat[i] == 0 && Double.isInfinite(studentized[i]) ? 0 : out[i];
      }
    }
  }

  /** Returns β − β₍ᵢ₎ for coefficient j. */
  public double[] dfbeta(int j) {
    return residuals().dfbeta(j);
  }

  /** Returns β₍ᵢ₎ for coefficient j. */
  public double coefficientWithout(int j, int i) {
    return residuals().coefficientWithout(j, i);
  }

  /** Returns entry j of R⁻ᵀx√w for each row. */
  public double[] whitened(int j) {
    return step().whitened(j);
  }

  /** Returns entry j of R⁻ᵀx√w for row i. */
  public double whitened(int j, int i) {
    return whitened(j)[i];
  }

  /** Tells whether coefficient j keeps its meaning without a row of leverage one. */
  public boolean survives(int j, int i) {
    return Math.abs(direction(j, i)) <= 1e-7 * estimate.unitError(j);
  }
}
