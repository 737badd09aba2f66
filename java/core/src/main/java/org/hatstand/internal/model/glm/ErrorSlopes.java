package org.hatstand.internal.model.glm;

import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Scan;

/**
 * How the standard errors follow the coefficients. The weights depend on the fit, so deleting a row
 * changes an error through the other rows too, and in a strong effect that decides which row moves
 * t most.
 */
final class ErrorSlopes {
  private ErrorSlopes() {}

  /** Returns the gradient of each log standard error, by the whitened coefficients. */
  static double[][] of(GlmEstimate fit, Analysis analysis, int[] positions) {
    int rank = fit.terms().rank();
    double perSquares = fit.definition.isFixed() ? 0 : 1 / fit.sums.pearsonSquares;
    return analysis.scan(
        Scan.sums(
            positions.length,
            rank,
            (sums, tile) -> {
              int size = tile.size();
              Working data = ((GlmRows) tile).data();
              double[] ofWeight = data.slopes(size, i -> data.scores.root[i] * data.scores.root[i]);
              double[] ofSquares =
                  data.slopes(size, i -> data.scores.pull[i] * data.scores.pull[i]);
              double[] terms = new double[size];
              for (int k = 0; k < positions.length; k++) {
                double[] directions = tile.directions(positions[k]);
                double unit = tile.estimate.unitError(positions[k]);
                for (int i = 0; i < size; i++) {
                  double share = Math.pow(directions[i] / unit, 2) / tile.weight(i);
                  double term =
                      (perSquares * ofSquares[i] - share * ofWeight[i]) / (2 * data.scores.root[i]);
                  terms[i] = Double.isFinite(term) ? term : 0;
                }
                for (int j = 0; j < rank; j++) {
                  sums[k][j] += Columns.dot(tile.whitened(j), terms, size);
                }
              }
            }));
  }
}
