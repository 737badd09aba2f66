package org.hatstand.internal.solver;

import java.util.Arrays;
import java.util.SplittableRandom;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.NormOps_DDRM;
import org.ejml.dense.row.SingularOps_DDRM;
import org.ejml.dense.row.mult.VectorVectorMult_DDRM;
import org.hatstand.internal.kernel.Columns;

/**
 * The condition number of a fit's factor with unit-length columns: its norm times its inverse's.
 */
final class ConditionNumber {
  /** A wider matrix takes this many Lanczos steps: its full SVD would cost more than the fit. */
  private static final int STEPS = 150;

  private ConditionNumber() {}

  static double of(PartialSolution fit) {
    double[][] inverse = new double[fit.rank()][fit.rank()];
    for (int j = 0; j < inverse.length; j++) {
      Columns.multiple(fit.columnLength(j), fit.inverse[j], inverse[j], inverse.length);
    }
    return norm(new DMatrixRMaj(fit.unitFactor)) * norm(new DMatrixRMaj(inverse));
  }

  private static double norm(DMatrixRMaj matrix) {
    if (matrix.numRows <= STEPS) {
      return SingularOps_DDRM.singularValues(matrix)[0];
    }
    double[] diagonal = new double[STEPS];
    double[] beside = new double[STEPS];
    DMatrixRMaj previous = new DMatrixRMaj(matrix.numRows, 1);
    DMatrixRMaj current =
        new DMatrixRMaj(new SplittableRandom(1).doubles(matrix.numRows, -1, 1).toArray());
    NormOps_DDRM.normalizeF(current);
    int steps = 0;
    do {
      DMatrixRMaj next =
          CommonOps_DDRM.multTransA(matrix, CommonOps_DDRM.mult(matrix, current, null), null);
      diagonal[steps] = VectorVectorMult_DDRM.innerProd(next, current);
      CommonOps_DDRM.addEquals(next, -diagonal[steps], current);
      CommonOps_DDRM.addEquals(next, steps == 0 ? 0 : -beside[steps - 1], previous);
      beside[steps] = NormOps_DDRM.normF(next);
      NormOps_DDRM.normalizeF(next);
      previous = current;
      current = next;
    } while (++steps < STEPS && beside[steps - 1] > 1e-12 * diagonal[0]);
    DMatrixRMaj tridiagonal = CommonOps_DDRM.diag(Arrays.copyOf(diagonal, steps));
    for (int k = 1; k < steps; k++) {
      tridiagonal.set(k, k - 1, beside[k - 1]);
      tridiagonal.set(k - 1, k, beside[k - 1]);
    }
    return Math.sqrt(norm(tridiagonal));
  }
}
