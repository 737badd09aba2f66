package org.hatstand.subsets;

import java.util.Arrays;
import java.util.Locale;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.text.Words;

/** What deleting one group of rows does. Undefined values are NaN. Immutable. */
public final class GroupDeletion {
  /** Says why a group's measures are undefined. */
  public enum Outcome {
    /** All measures are defined. */
    OK,
    /** None of the group's rows is in the fit. */
    EMPTY,
    /** A coefficient other than the levels of a factor cannot be estimated without the group. */
    RANK_LOSS,
    /** The model fits exactly, so measures that divide by s are undefined. */
    PERFECT_FIT,
    /** No degree of freedom is left without the group, so dfbetas is undefined. */
    NO_DF,
    /** The data separate without the group, so some coefficient has no finite estimate. */
    SEPARATED,
    /** The fit with or without the group has a mean at its limit, where no standard error holds. */
    BOUNDARY,
    /** The fit without the group did not converge, so nothing is known of it. */
    NOT_CONVERGED;

    /** Returns the name used in tables, such as {@code rank_loss}. */
    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  private final Estimate full;
  private final GroupFit fit;
  private final Outcome status;

  /**
   * Takes the fit without the group. Its own dummy may go with it: only the loss of another
   * coefficient is a loss of rank.
   *
   * @hidden
   */
  public GroupDeletion(Estimate full, GroupFit fit, TermGroups terms) {
    this.full = full;
    this.fit = fit;
    int[] lost =
        full.terms()
            .kept()
            .filter(column -> Double.isNaN(coefDeleted(column)) && !Separation.of(full).has(column))
            .toArray();
    boolean onlyLevels =
        lost.length < full.terms().rank()
            && Arrays.stream(lost).allMatch(j -> terms.isLevel(j) || j == full.terms().intercept());
    status = status(full, fit, onlyLevels);
  }

  private static Outcome status(Estimate full, GroupFit fit, boolean onlyLevels) {
    if (fit.size == 0) {
      return Outcome.EMPTY;
    }
    if (fit.separates || fit.unconverged) {
      return fit.separates ? Outcome.SEPARATED : Outcome.NOT_CONVERGED;
    }
    if (!onlyLevels) {
      return Outcome.RANK_LOSS;
    }
    if (fit.onBoundary || Separation.of(full).onBoundary()) {
      return Outcome.BOUNDARY;
    }
    return full.perfect() ? Outcome.PERFECT_FIT : fit.df(full) == 0 ? Outcome.NO_DF : Outcome.OK;
  }

  /** Returns the status. */
  public Outcome status() {
    return status;
  }

  /** Returns the number of the group's rows in the fit. */
  public long size() {
    return fit.size;
  }

  /** Returns the sum of the group's hat values. Over all groups it adds up to the rank. */
  public double leverage() {
    return fit.leverage;
  }

  /** Returns Δ'X'WXΔ/(p·s²), with Δ the change in the coefficients. */
  public double cooksDistance() {
    return full.perfect() || status == Outcome.RANK_LOSS ? Double.NaN : fit.cooksDistance;
  }

  /** Returns Cook's distance for the slopes alone, which differs only with absorbed effects. */
  public double cooksPartial() {
    return full.perfect() ? Double.NaN : fit.slopesMove(full);
  }

  /**
   * Returns the group's share of what a coefficient is estimated from. The shares add up to one.
   */
  public double partialLeverage(int column) {
    return pick(fit.partialLeverage, column);
  }

  /** Returns R² without the group over R² with it. */
  public double cdr() {
    double whole = SumsOfSquares.of(full).rSquared();
    return whole > 0 ? fit.rSquared / whole : Double.NaN;
  }

  /** Returns s without the group. */
  public double sigmaDeleted() {
    return fit.df(full) > 0 ? fit.scale : Double.NaN;
  }

  /**
   * Returns a coefficient without the group, if it is still identified. The argument is its column
   * in the model matrix.
   */
  public double coefDeleted(int column) {
    return pick(fit.coefficients, column);
  }

  /** Returns a coefficient with the group minus the same without it. */
  public double dfbeta(int column) {
    return pick(fit.dfbeta, column);
  }

  /** Returns dfbeta over √Cⱼⱼ times s without the group. */
  public double dfbetas(int column) {
    int j = full.terms().position(column);
    return j < 0 ? Double.NaN : dfbeta(column) / new Classical(full).error(j, sigmaDeleted());
  }

  private double pick(double[] values, int column) {
    int j = full.terms().position(column);
    return j < 0 ? Double.NaN : values[j];
  }

  /** Returns the size, the status and Cook's distance. */
  @Override
  public String toString() {
    String cook = "cooks_distance " + Words.number(cooksDistance());
    return Words.count(size(), "row") + " (" + status().label() + ", " + cook + ")";
  }
}
