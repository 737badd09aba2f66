package org.hatstand.subsets;

import java.util.Locale;
import org.hatstand.fit.Fit;
import org.hatstand.rows.Words;

/** What deleting one group of rows does. Undefined values are NaN. Immutable. */
public final class GroupDeletion {
  /** Says why a group's measures are undefined. */
  public enum Outcome {
    /** All measures are defined. */
    OK,
    /** None of the group's rows is in the fit. */
    EMPTY,
    /** The model loses rank without the group. */
    RANK_LOSS,
    /** The model fits exactly, so measures that divide by s are undefined. */
    PERFECT_FIT,
    /** No degree of freedom is left without the group, so dfbetas is undefined. */
    NO_DF;

    /** Returns the name used in tables, such as {@code rank_loss}. */
    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  private final Fit fit;
  final long size;
  final double leverage;
  Outcome outcome = Outcome.OK;
  double[] dfbeta;
  double[] coefficients;
  double sigma = Double.NaN;
  double cooksDistance = Double.NaN;
  double cdr = Double.NaN;

  GroupDeletion(Fit fit, long size, double leverage) {
    this.fit = fit;
    this.size = size;
    this.leverage = leverage;
  }

  /** Returns the status. */
  public Outcome status() {
    return outcome;
  }

  /** Returns the number of the group's rows in the fit. */
  public long size() {
    return size;
  }

  /** Returns the sum of the group's hat values. Over all groups it adds up to the rank. */
  public double leverage() {
    return leverage;
  }

  /** Returns Δ'X'WXΔ/(p·s²), with Δ the change in the coefficients. */
  public double cooksDistance() {
    return cooksDistance;
  }

  /** Returns R² without the group over R² with it. */
  public double cdr() {
    return cdr;
  }

  /** Returns s without the group. */
  public double sigmaDeleted() {
    return sigma;
  }

  /** Returns a coefficient without the group; the argument is its column in the model matrix. */
  public double coefDeleted(int column) {
    return pick(coefficients, column);
  }

  /** Returns a coefficient with the group minus the same without it. */
  public double dfbeta(int column) {
    return pick(dfbeta, column);
  }

  /** Returns dfbeta over √Cⱼⱼ times s without the group. */
  public double dfbetas(int column) {
    int j = fit.position(column);
    return j < 0 ? Double.NaN : dfbeta(column) / (sigma * fit.unitErrors[j]);
  }

  private double pick(double[] values, int column) {
    int j = fit.position(column);
    return values == null || j < 0 ? Double.NaN : values[j];
  }

  /** Returns the size, the status and Cook's distance. */
  @Override
  public String toString() {
    return Words.count(size, "row")
        + " ("
        + outcome.label()
        + ", cooks_distance "
        + Words.number(cooksDistance)
        + ")";
  }
}
