package org.hatstand.internal.covariance;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;

/**
 * What deleting some rows S does to the others. Their residuals e grow by H·(I − Hₛₛ)⁺eₛ, and each
 * coefficient's directions a in the same way. Both are in classical units.
 *
 * @param rows in order
 * @param free 1 − h of a single row, and NaN if that has leverage one
 * @param moves that of the residuals, then those of the directions
 * @param lost the parameters that go with the rows
 * @param sound false if the update cancels, so that only a refit will do
 */
record Pivot(
    long unit,
    long[] rows,
    double free,
    List<Move> moves,
    double[] estimates,
    int lost,
    boolean takesSlope,
    boolean sound)
    implements Serializable {
  /** The least share of 1 − h, of the RSS or of an error that an update has the digits to leave. */
  static final double LEAST_SHARE = 1e-4;

  /**
   * A multiple of H·v, for a v that is zero outside the deleted rows. One row's moves share their
   * v.
   *
   * @param whitened v's products with the whitened columns
   */
  record Move(double factor, double[] values, double[] whitened) implements Serializable {}

  /** Takes a tile's row, and the positions of the coefficients. */
  static Pivot ofRow(RowEffects tile, int i, int[] positions) {
    Estimate fit = tile.estimate;
    long[] row = {tile.position(i)};
    double free = tile.rootFree[i] * tile.rootFree[i];
    double[] one = {1}, whitened = new double[fit.terms().rank()];
    double[] estimates = new double[positions.length];
    Move[] moves = new Move[1 + positions.length];
    if (Double.isNaN(free)) {
      Arrays.setAll(
          estimates,
          k -> tile.survives(positions[k], i) ? fit.coefficient(positions[k]) : Double.NaN);
      boolean takesSlope = IntStream.range(0, whitened.length).anyMatch(j -> !tile.survives(j, i));
      List<Move> none = Collections.nCopies(moves.length, new Move(0, one, whitened));
      return new Pivot(row[0], row, free, none, estimates, 1, takesSlope, true);
    }
    Arrays.setAll(whitened, j -> tile.whitened(j, i));
    Arrays.setAll(estimates, k -> tile.coefficientWithout(positions[k], i));
    moves[0] = new Move(tile.residual[i] / fit.scale() / free, one, whitened);
    for (int k = 0; k < positions.length; k++) {
      double reach = tile.direction(positions[k], i) / fit.unitError(positions[k]) / free;
      moves[1 + k] = new Move(reach, one, whitened);
    }
    boolean sound = free * tile.rootShare[i] * tile.rootShare[i] > LEAST_SHARE;
    return new Pivot(row[0], row, free, List.of(moves), estimates, 0, false, sound);
  }
}
