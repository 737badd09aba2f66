package org.hatstand.internal.model.glm;

import java.io.Serializable;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.Reweighting;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;

/**
 * How the standard errors follow the coefficients. The weights depend on the fit, so deleting a row
 * changes an error through the other rows too, and in a strong effect that decides which row moves
 * t most.
 */
record ErrorSlopes(GlmEstimate fit) implements Reweighting, Serializable {
  /** A row's pull on its own prediction is of this size if the data separate without it. */
  private static final double LEAST_REACH = 0.2;

  @Override
  public double strain(RowEffects rows, int i) {
    double reach =
        Math.abs(rows.workingResidual()[i])
            * rows.hat[i]
            / (rows.rootFree[i] * rows.rootFree[i] * Math.sqrt(rows.weight(i)));
    return reach > LEAST_REACH ? reach / (1 + reach) : Double.NaN;
  }

  @Override
  public double[][] errorSlopes(Analysis analysis, int[] positions) {

    return analysis.scan(
        Scan.sums(
            positions.length, fit.terms().rank(), (sums, tile) -> add(sums, tile, positions)));
  }

  private void add(double[][] sums, RowEffects tile, int[] positions) {
    double perSquares = fit.definition.isFixed() ? 0 : 1 / fit.sums.pearsonSquares;
    int size = tile.size();
    Working data = GlmResiduals.of(tile).data();
    double[] ofWeight = data.slopes(size, i -> data.scores.root[i] * data.scores.root[i]);
    double[] ofSquares = data.slopes(size, i -> data.scores.pull[i] * data.scores.pull[i]);
    double[] terms = new double[size];
    for (int k = 0; k < positions.length; k++) {
      double[] directions = tile.directions(positions[k]);
      double unit = tile.estimate.unitError(positions[k]);
      for (int i = 0; i < size; i++) {
        double share = Math.pow(directions[i] / unit, 2) / tile.weight(i);
        double term = (perSquares * ofSquares[i] - share * ofWeight[i]) / (2 * data.scores.root[i]);
        terms[i] = Double.isFinite(term) ? term : 0;
      }
      for (int j = 0; j < sums[k].length; j++) {
        sums[k][j] += Columns.dot(tile.whitened(j), terms, size);
      }
    }
  }
}
