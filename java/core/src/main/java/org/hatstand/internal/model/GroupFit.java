package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Semidefinite;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.model.Facet.Updated;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;

/**
 * The fit without one group of rows, which a model's shortcut or a refit fills in. Arrays go by
 * position, and hold NaN for a coefficient that is not identified without the group.
 */
public final class GroupFit {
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
    Solution solution = full.require(HatMatrix.class, "A shortcut").step().solution;
    if (IntStream.range(0, unitErrors.length)
        .noneMatch(j -> solution.mayBeAliasedAt(j, unitErrors[j]))) {
      return false;
    }
    Stream.of(coefficients, dfbeta, unitErrors).forEach(values -> Arrays.fill(values, Double.NaN));
    cooksDistance = Double.NaN;
    return true;
  }

  /** Sets the coefficients from a refit to the other rows. */
  public void take(Estimate full, Estimate refit, Rows rest) {
    BitSet lost = refit.unidentified(rest, full.terms());
    Separation separation = Separation.of(refit);
    lost.or(separation.columns());
    separates =
        !separation.columns().equals(Separation.of(full).columns())
            && !separation.columns().isEmpty();
    rankLost = full.counts().parameters() - refit.counts().parameters();
    onBoundary = separation.onBoundary();
    unconverged = !refit.converged();
    scale = refit.scale();
    rSquared = SumsOfSquares.of(refit).rSquared();
    for (int j = 0; j < coefficients.length; j++) {
      int column = full.terms().column(j);
      if (!lost.get(column) && refit.converged()) {
        coefficients[j] = refit.coefficient(refit.terms().position(column));
        unitErrors[j] = refit.unitError(refit.terms().position(column));
        dfbeta[j] = full.coefficient(j) - coefficients[j];
      }
    }
  }

  /** Sets the coefficients and Cook's distance from an update, and returns this. */
  public GroupFit take(Estimate full, Updated after) {
    rankLost = after.lost();
    scale = after.scale();
    for (int j = 0; j < coefficients.length; j++) {
      coefficients[j] = after.coefficient(j);
      dfbeta[j] = full.coefficient(j) - coefficients[j];
      unitErrors[j] = full.unitError(j) * Math.sqrt(after.inflation(j, j));
    }
    measureMove(full);
    return this;
  }

  /** Sets Cook's distance from {@link #dfbeta}, if that holds all of the change. */
  public void measureMove(Estimate full) {
    cooksDistance = full.counts().parameters() == dfbeta.length ? slopesMove(full) : Double.NaN;
  }

  /**
   * Returns Cook's distance for the coefficients alone: by the full fit's factor, if it has one.
   */
  public double slopesMove(Estimate full) {
    double squares =
        full.facet(HatMatrix.class)
            .map(
                linear ->
                    Math.pow(Columns.norm(linear.step().solution.whiten(dfbeta)) / full.scale(), 2))
            .orElseGet(() -> mahalanobis(full));
    return squares / dfbeta.length;
  }

  private double mahalanobis(Estimate full) {
    double[][] correlations = new double[dfbeta.length][dfbeta.length];
    double[] moves = new double[dfbeta.length];
    for (int j = 0; j < moves.length; j++) {
      moves[j] = dfbeta[j] / full.unitError(j) / full.scale();
      for (int k = 0; k <= j; k++) {
        correlations[j][k] = full.unitCovariance(j, k) / full.unitError(j) / full.unitError(k);
      }
    }
    Semidefinite factor = new Semidefinite(correlations);
    return factor.nullity() > 0 ? Double.NaN : factor.inverseForm(moves);
  }
}
