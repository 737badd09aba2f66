package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Rows;

/**
 * The fit without one group of rows, which a model's shortcut or a refit fills in. Arrays go by
 * position, and hold NaN for a coefficient that is not identified without the group.
 */
public final class GroupFit {
  /** The group's number. */
  public final int group;

  /** The number of its rows in the fit, and the sum of their hat values. */
  public long size;

  public double leverage;

  /** The coefficients without the group, their fall, and their errors for a scale of one. */
  public final double[] coefficients, dfbeta, unitErrors;

  /** The share of what each coefficient is estimated from that lies in the group. */
  public final double[] partialLeverage;

  /** The parameters that go with the group. */
  public long rankLost;

  /** Whether the data separate without the group. */
  public boolean separates;

  /** Whether the fit without the group is on a boundary, and whether it failed to converge. */
  public boolean onBoundary, unconverged;

  /** s, R² and Cook's distance. */
  public double scale = Double.NaN, rSquared = Double.NaN, cooksDistance = Double.NaN;

  GroupFit(int group, int rank) {
    this.group = group;
    coefficients = new double[rank];
    partialLeverage = new double[rank];
    Arrays.fill(coefficients, Double.NaN);
    dfbeta = coefficients.clone();
    unitErrors = coefficients.clone();
  }

  /** Returns the residual degrees of freedom that are left. */
  public long df(Estimate full) {
    return full.counts().df() - size + rankLost;
  }

  /** A shortcut keeps a column that a refit may leave out, and then its result must go. */
  boolean retractIfNearlyAliased(Estimate full) {
    if (IntStream.range(0, unitErrors.length)
        .noneMatch(j -> full.solution().mayBeAliasedAt(j, unitErrors[j]))) {
      return false;
    }
    Stream.of(coefficients, dfbeta, unitErrors).forEach(values -> Arrays.fill(values, Double.NaN));
    cooksDistance = Double.NaN;
    return true;
  }

  /** Sets the coefficients from a refit to the other rows. */
  public void take(Estimate full, Estimate refit, Rows rest) {
    BitSet lost = refit.unidentified(rest, full.terms());
    lost.or(refit.separated());
    separates = !refit.separated().equals(full.separated()) && !refit.separated().isEmpty();
    rankLost = full.counts().parameters() - refit.counts().parameters();
    onBoundary = refit.onBoundary();
    unconverged = !refit.converged();
    scale = refit.scale();
    rSquared = refit.offers(Quantity.LEAST_SQUARES) ? refit.rSquared() : Double.NaN;
    for (int j = 0; j < coefficients.length; j++) {
      int column = full.terms().column(j);
      if (!lost.get(column) && refit.converged()) {
        coefficients[j] = refit.coefficient(refit.terms().position(column));
        unitErrors[j] = refit.unitError(refit.terms().position(column));
        dfbeta[j] = full.coefficient(j) - coefficients[j];
      }
    }
  }

  /** Sets Cook's distance from {@link #dfbeta}, if that holds all of the change. */
  public void measureMove(Estimate full) {
    cooksDistance = full.counts().parameters() == dfbeta.length ? slopesMove(full) : Double.NaN;
  }

  /** Returns Cook's distance for the coefficients alone, by way of the full fit's factor. */
  public double slopesMove(Estimate full) {
    return Math.pow(Columns.norm(full.solution().whiten(dfbeta)) / full.scale(), 2) / dfbeta.length;
  }
}
