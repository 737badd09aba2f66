package org.hatstand.subsets;

import java.util.Locale;
import org.hatstand.internal.subsets.GroupEffect;
import org.hatstand.internal.text.Words;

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

  private final GroupEffect effect;

  /**
   * Wraps what the solver found.
   *
   * @hidden
   */
  public GroupDeletion(GroupEffect effect) {
    this.effect = effect;
  }

  /** Returns the status. */
  public Outcome status() {
    return effect.outcome();
  }

  /** Returns the number of the group's rows in the fit. */
  public long size() {
    return effect.size();
  }

  /** Returns the sum of the group's hat values. Over all groups it adds up to the rank. */
  public double leverage() {
    return effect.leverage();
  }

  /** Returns Δ'X'WXΔ/(p·s²), with Δ the change in the coefficients. */
  public double cooksDistance() {
    return effect.cooksDistance();
  }

  /** Returns R² without the group over R² with it. */
  public double cdr() {
    return effect.cdr();
  }

  /** Returns s without the group. */
  public double sigmaDeleted() {
    return effect.sigma();
  }

  /** Returns a coefficient without the group; the argument is its column in the model matrix. */
  public double coefDeleted(int column) {
    return effect.coefficient(column);
  }

  /** Returns a coefficient with the group minus the same without it. */
  public double dfbeta(int column) {
    return effect.dfbeta(column);
  }

  /** Returns dfbeta over √Cⱼⱼ times s without the group. */
  public double dfbetas(int column) {
    return effect.dfbetas(column);
  }

  /** Returns the size, the status and Cook's distance. */
  @Override
  public String toString() {
    return Words.count(size(), "row")
        + " ("
        + status().label()
        + ", cooks_distance "
        + Words.number(cooksDistance())
        + ")";
  }
}
