package org.hatstand.internal.solver;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/** A {@link Solution} while one of the solvers fills it in. That class says what each part is. */
final class PartialSolution implements Serializable {
  private static final long serialVersionUID = 1;

  SolverMethod method;
  List<String> names;
  Origin origin;
  int[] kept;
  long rows, used, missing;
  double[] coefficients;
  double[] unitErrors;
  double residualNorm;
  double modelNorm;
  double weightSum;
  double[] shiftedMeans;
  double[][] whitening;
  double[][] inverse;

  /** The columns of R, each scaled to unit length. */
  double[][] unitFactor;

  /** For each entry of R⁻ᵀx, the squares of its terms over its own. The exact method has none. */
  double[] amplifications;

  double error;
  double cancellation;
  ExactFit exact;
  ApartRows apart;

  /** Rows that are proven to have leverage one. */
  List<PickedRow> lone = List.of();

  int[] nonZero;

  int rank() {
    return kept.length;
  }

  long df() {
    return used - rank();
  }

  /** Returns the weighted norm of the column at a position. */
  double columnLength(int j) {
    return 1 / (inverse[j][j] * unitFactor[j][j]);
  }

  boolean hasIntercept() {
    return origin.intercept() >= 0;
  }

  double shift(int column) {
    return origin.shifts()[column];
  }

  int position(int column) {
    return Arrays.binarySearch(kept, column);
  }
}
