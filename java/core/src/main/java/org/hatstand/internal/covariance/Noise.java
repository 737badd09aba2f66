package org.hatstand.internal.covariance;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.IntPredicate;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;

/**
 * Tells a robust error that is zero but for rounding from one that is only small, as it is beside a
 * gross value elsewhere in the data. Errors are in units of the classical one.
 */
final class Noise {
  /** A larger error is real even if an iterated fit has stopped early. */
  static final double SUSPECT = 1e-3;

  /** Two-way variances cancel to 1e-16 of their parts, which is 1e-8 in the error. */
  static final double CANCELLED = 1e-6;

  /** An iterated fit stops within about 1e-9 standard errors of its optimum. */
  static final double ITERATED = 1e-7;

  /** The factor by which a row's score, and the rounding in it, is multiplied. */
  interface Inflation extends Serializable {
    double of(RowEffects tile, int i);
  }

  private Noise() {}

  /** Returns the error that the rounding of the residuals and directions alone can give. */
  static double floor(Estimate fit) {
    return fit.facet(HatMatrix.class)
        .map(linear -> linear.step().solution)
        .map(solution -> solution.error() + Solution.ROUNDOFF * (1 + solution.cancellation()))
        .map(rounding -> Math.min(SUSPECT, 30 * rounding))
        .orElse(ITERATED);
  }

  /** Returns which of some variances are noise. That takes a pass if any is suspect. */
  static IntPredicate among(double[] variances, Estimate fit, Rows rows, Inflation inflation) {
    if (fit.perfect() || Arrays.stream(variances).noneMatch(v -> Math.abs(v) < SUSPECT * SUSPECT)) {
      return j -> false;
    }
    int rank = variances.length;
    Scan.Adder<double[][]> adder =
        (sums, tile) -> {
          double[] residuals = tile.workingResidual();
          for (int i = 0; i < tile.size(); i++) {
            if (tile.hasScore(i)) {
              sums[2][0] += Math.pow(residuals[i] / fit.scale(), 2);
              sums[3][0] += Math.pow(residuals[i] / fit.scale() * inflation.of(tile, i), 2);
            }
          }
          for (int j = 0; j < rank; j++) {
            double[] directions = tile.directions(j);
            for (int i = 0; i < tile.size(); i++) {
              double score = directions[i] / fit.unitError(j) * (residuals[i] / fit.scale());
              if (tile.hasScore(i)) {
                sums[0][j] += score;
                sums[1][j] += score * score;
              }
            }
          }
        };
    double[][] sums = Scan.run(rows, fit, Scan.sums(4, rank, adder));
    // HC2 and HC3 inflate the rounding of a row's direction as they do its residual.
    double inflated = sums[3][0] > sums[2][0] ? Math.sqrt(sums[3][0] / sums[2][0]) : 1;
    // The scores should sum to zero. Their sums say how far off an iterated fit stopped, or what
    // was lost with the residual of a row whose leverage only counts as one.
    double unsummed = 10 * Columns.norm(sums[0]);
    return j -> {
      double least = Math.min(SUSPECT, (floor(fit) + ofSweep(fit, j)) * inflated + unsummed);
      return Math.sqrt(Math.abs(variances[j])) < Math.max(least, CANCELLED * Math.sqrt(sums[1][j]));
    };
  }

  /** What the effects leave of a column still has the rounding of the whole column. */
  private static double ofSweep(Estimate fit, int j) {
    return fit.facet(Effects.class)
        .map(effects -> 4 * Solution.ROUNDOFF * effects.plainNorm(j) * fit.unitError(j))
        .orElse(0.0);
  }
}
