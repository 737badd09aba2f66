package org.hatstand.internal.solver;

import java.util.Arrays;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Rows;
import org.hatstand.rows.InputException;

/** Solves the normal equations from exact cross products, and rounds only the results. */
final class ExactSolver {
  /**
   * Bits beyond the data's range: two doubles' width for the residuals, the rest for the answer.
   */
  private static final int GUARD_BITS = 256;

  private static final int BYTES_PER_NUMBER = 72;

  private final PartialSolution fit;
  private final Wide[][] gram;
  private final WideFactor factor;
  private final ExactFit exact;
  private final int rank;
  private final int bits;

  private ExactSolver(PartialSolution fit, ExactGram.Products sums, double tolerance) {
    this.fit = fit;
    gram = sums.gram;
    bits = precision(sums, tolerance);
    checkHeap(fit, 2 * (BYTES_PER_NUMBER + bits / 8));
    factor = new WideFactor(gram, tolerance, bits);
    rank = factor.order.length - 1;
    if (rank == 0) {
      throw new InputException(
          "Every column of x is zero in the rows used: there is nothing to fit.");
    }
    fit.method = SolverMethod.EXACT;
    fit.kept = Arrays.copyOf(factor.order, rank);
    exact = new ExactFit(fit, sums, factor, tolerance, bits);
    fit.exact = exact;
  }

  static PartialSolution solve(Rows rows, PartialSolution fit, double tolerance) {
    checkHeap(fit, 3 * BYTES_PER_NUMBER);
    ExactSolver solver = new ExactSolver(fit, rows.reduce(new ExactGram(fit.names)), tolerance);
    solver.setCoefficients();
    solver.setOrigin();
    solver.setWhitening();
    return fit;
  }

  private static void checkHeap(PartialSolution fit, int bytesPerEntry) {
    long width = fit.names.size() + 1L;
    String work = "This ill-conditioned model with " + fit.names.size() + " columns";
    Limits.checkHeap(width * width * bytesPerEntry, work);
  }

  /** Deleting a gross row cancels as many bits as it towers over a typical one, in x and in y. */
  private static int precision(ExactGram.Products sums, double tolerance) {
    int response = sums.gram.length - 1;
    int range = 0;
    for (int j = 0; j < response; j++) {
      range = Math.max(range, range(sums, j));
    }
    return GUARD_BITS + range + range(sums, response) - 2 * Math.getExponent(tolerance);
  }

  private static int range(ExactGram.Products sums, int j) {
    Wide squares = sums.gram[j][j];
    int excess = squares.magnitude() - 2 * sums.typicalMagnitude(j);
    return squares.signum() == 0 ? 0 : Math.max(0, excess);
  }

  private void setCoefficients() {
    fit.coefficients = Arrays.stream(exact.coefficients).mapToDouble(Wide::toDouble).toArray();
    fit.residualNorm = exact.perfect ? 0 : exact.rss.root().toDouble();
    fit.modelNorm = exact.explained.root().toDouble();
    fit.weightSum = fit.hasIntercept() ? exact.weightSum.toDouble() : Double.NaN;
    fit.cancellation = exact.cancellation;
    fit.inverse = new double[rank][rank];
    fit.unitFactor = new double[rank][rank];
    fit.unitErrors = new double[rank];
    for (int j = 0; j < rank; j++) {
      Wide root = factor.pivots[j].root();
      for (int i = 0; i <= j; i++) {
        fit.inverse[i][j] = exact.inverse[j][i].ratio(root);
      }
      for (int k = j; k < rank; k++) {
        Wide entry = k == j ? root : factor.lower[k][j].times(root);
        fit.unitFactor[k][j] = entry.ratio(exact.squares[k].root());
      }
    }
    Arrays.setAll(fit.unitErrors, j -> Columns.norm(fit.inverse[j]));
  }

  /** Shifts by the true means: a sample's medians can be far off when weights are extreme. */
  private void setOrigin() {
    double[] shifts = new double[gram.length];
    fit.shiftedMeans = new double[rank + 1];
    int intercept = fit.origin.intercept();
    for (int j = 0; j <= rank && intercept >= 0; j++) {
      int column = factor.order[j];
      if (column > intercept && fit.position(intercept) >= 0) {
        shifts[column] = exact.means[j].toDouble();
      }
      fit.shiftedMeans[j] = exact.means[j].minus(Wide.of(shifts[column])).toDouble();
    }
    fit.origin = new Origin(intercept, fit.origin.constant(), shifts, false);
  }

  /** Rounds the matrix that rows in double precision go through, and estimates their error. */
  private void setWhitening() {
    int k = fit.hasIntercept() ? fit.position(fit.origin.intercept()) : -1;
    fit.whitening = new double[rank + 1][rank + 1];
    for (int j = 0; j <= rank; j++) {
      // The last row gives the residual itself, which is not scaled.
      Wide root = j < rank ? factor.pivots[j].root() : Wide.ONE;
      for (int i = 0; i <= j; i++) {
        fit.whitening[j][i] = exact.inverse[j][i].ratio(root);
      }
      if (k >= 0 && j > k) {
        Wide constant = Wide.of(fit.origin.constant());
        Wide.Sum sum = new Wide.Sum(bits).addProduct(exact.inverse[j][k], constant);
        for (int i = k + 1; i <= j; i++) {
          sum.addProduct(exact.inverse[j][i], Wide.of(fit.shift(factor.order[i])));
        }
        fit.whitening[j][k] = sum.value().ratio(root.times(constant));
      }
    }
    double[] inflation = new double[rank];
    for (int i = 0; i < rank; i++) {
      Wide squares = exact.squares[i];
      if (k >= 0 && i > k) {
        squares = squares.minus(exact.means[i].squared().times(exact.weightSum));
      }
      double[] row = new double[rank];
      for (int j = i; j < rank; j++) {
        row[j] = fit.whitening[j][i];
      }
      inflation[i] = squares.root().toDouble() * Columns.norm(row);
    }
    fit.error = Solution.ROUNDOFF * Columns.norm(inflation);
  }
}
