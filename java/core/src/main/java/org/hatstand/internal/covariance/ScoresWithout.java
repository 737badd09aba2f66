package org.hatstand.internal.covariance;

import java.util.Arrays;
import java.util.BitSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.RowEffects;

/**
 * The other rows' scores after each of some deletions, by deletion and then by coefficient.
 *
 * @param ofEffects the effects' part of each move, by its values; none without effects
 */
record ScoresWithout(
    Sandwich sandwich, int[] positions, Pivot[] pivots, Map<double[], Effects.Explained> ofEffects)
    implements Meat.Series {
  /** A 1 − h that is smaller, beside the terms of its update, has too few digits to divide by. */
  private static final double LEAST_FREE = 1e-6;

  /** A row whose direction is smaller, in classical units, has no say in a coefficient. */
  private static final double NO_DIRECTION = 1e-10;

  static ScoresWithout of(Estimate fit, Sandwich sandwich, int[] positions, List<Pivot> pivots) {
    IdentityHashMap<double[], Effects.Explained> parts = new IdentityHashMap<>();
    Effects effects = fit.facet(Effects.class).orElse(null);
    for (int b = 0; effects != null && b < pivots.size(); b++) {
      int[] rows = Arrays.stream(pivots.get(b).rows()).mapToInt(row -> (int) row).toArray();
      for (Pivot.Move move : pivots.get(b).moves()) {
        parts.computeIfAbsent(move.values(), values -> effects.project(rows, values));
      }
    }
    return new ScoresWithout(sandwich, positions, pivots.toArray(Pivot[]::new), parts);
  }

  @Override
  public double[][] of(RowEffects tile) {
    int size = tile.size();
    double[] scored = new double[size], before = new double[size];
    double scale = tile.estimate.scale();
    for (int i = 0; i < size; i++) {
      scored[i] = tile.rootFree[i] > 0 ? 1 : 0;
      before[i] = tile.rootFree[i] > 0 ? tile.residual[i] / scale : 0;
    }
    double[][] scores = new double[pivots.length * positions.length][];
    double[] u = new double[size], residuals = new double[size];
    BitSet cancelled = new BitSet();
    for (int b = 0; b < pivots.length; b++) {
      List<Pivot.Move> moves = pivots[b].moves();
      fill(u, moves.get(0), tile, scored);
      System.arraycopy(before, 0, residuals, 0, size);
      Columns.addMultiple(moves.get(0).factor(), u, residuals, size);
      for (long row : pivots[b].rows()) {
        long i = row - tile.position(0);
        if (i >= 0 && i < size) {
          residuals[(int) i] = 0;
        }
      }
      if (sandwich.power() > 0) {
        cancelled = inflate(residuals, u, tile, pivots[b]);
      }
      for (int k = 0; k < positions.length; k++) {
        if (moves.get(k + 1).values() != moves.get(k).values()) {
          fill(u, moves.get(k + 1), tile, scored);
        }
        double[] out = new double[size];
        double perUnit = 1 / tile.estimate.unitError(positions[k]);
        Columns.multiple(perUnit, tile.directions(positions[k]), out, size);
        Columns.addMultiple(moves.get(k + 1).factor(), u, out, size);
        scores[b * positions.length + k] = times(out, residuals, cancelled);
      }
    }
    return scores;
  }

  /** Sets H·v for the rows that have a score. */
  private void fill(double[] u, Pivot.Move move, RowEffects tile, double[] scored) {
    Arrays.fill(u, 0);
    if (!ofEffects.isEmpty()) {
      ofEffects.get(move.values()).addTo(u, (int) tile.position(0), u.length);
      Columns.scale(u, tile.step().tile.roots, u.length);
    }
    for (int j = 0; j < move.whitened().length; j++) {
      Columns.addMultiple(move.whitened()[j], tile.whitened(j), u, u.length);
    }
    Columns.scale(u, scored, u.length);
  }

  /** Applies HC2 or HC3 without one row, and returns the rows whose 1 − h has cancelled. */
  private BitSet inflate(double[] residuals, double[] u, RowEffects tile, Pivot pivot) {
    double perFree = Double.isNaN(pivot.free()) ? 0 : 1 / pivot.free();
    BitSet cancelled = new BitSet();
    for (int i = 0; i < residuals.length; i++) {
      double before = tile.rootFree[i] * tile.rootFree[i], after = before - u[i] * u[i] * perFree;
      if (after > LEAST_FREE * (1 + Math.pow(u[i] * perFree, 2))) {
        residuals[i] *= sandwich.inflation(Math.sqrt(after));
      } else if (before > 0 && tile.position(i) != pivot.unit()) {
        cancelled.set(i);
      }
    }
    return cancelled;
  }

  /** Does the same given each row's new 1 − h. */
  static BitSet inflate(double[] residuals, double[] freedoms, Sandwich sandwich) {
    BitSet cancelled = new BitSet();
    for (int i = 0; i < residuals.length; i++) {
      cancelled.set(i, freedoms[i] < LEAST_FREE);
      residuals[i] *= sandwich.inflation(Math.sqrt(freedoms[i]));
    }
    return cancelled;
  }

  /** Turns directions into scores. A cancelled row that has a say makes its score infinite. */
  static double[] times(double[] directions, double[] residuals, BitSet cancelled) {
    boolean unknown = false;
    for (int i = cancelled.nextSetBit(0); i >= 0; i = cancelled.nextSetBit(i + 1)) {
      unknown |= Math.abs(directions[i]) > NO_DIRECTION;
    }
    Columns.scale(directions, residuals, directions.length);
    for (int i = cancelled.nextSetBit(0); i >= 0; i = cancelled.nextSetBit(i + 1)) {
      directions[i] = unknown ? Double.POSITIVE_INFINITY : 0;
    }
    return directions;
  }
}
