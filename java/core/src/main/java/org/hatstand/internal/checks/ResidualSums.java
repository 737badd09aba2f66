package org.hatstand.internal.checks;

import java.io.Serializable;
import java.util.Arrays;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Role;

/**
 * One pass's sums for the checks of residuals. Each of some extra columns z is set against the
 * residual e, in units of s, and against the whitened columns Q of the model. The extras are 1, e²,
 * the square and the cube of the fitted value, and the squares of some predictors.
 */
final class ResidualSums implements Serializable {
  private static final long serialVersionUID = 1;

  static final int ONE = 0, SQUARED_RESIDUAL = 1, FITTED_SQUARE = 2, FITTED_CUBE = 3, SQUARES = 4;

  /** The columns whose squares are among the extras. */
  final int[] columns;

  private final int rank;

  /** For the fitted value and then each column. Centring changes no span if there is a constant. */
  private final double[] centres, spreads;

  private final transient double[][] sums;

  ResidualSums(Analysis analysis, boolean hasConstant, Typical typical, int[] columns) {
    this.columns = columns;
    rank = analysis.terms().rank();
    centres = new double[columns.length + 1];
    spreads = new double[columns.length + 1];
    for (int k = 0; k < centres.length; k++) {
      int base = k;
      double[] values = typical.sample().compute((rows, i) -> base(rows, base, i));
      double centre = hasConstant ? Arrays.stream(values).average().orElse(0) : 0;
      centres[k] = centre;
      spreads[k] = Arrays.stream(values).map(value -> Math.abs(value - centre)).average().orElse(1);
    }
    sums = analysis.scan(Scan.sums(SQUARES + columns.length, rank + 3, this::add));
  }

  private double base(RowEffects rows, int k, int i) {
    return k == 0 ? rows.fitted(i) - rows.input(Role.OFFSET, i) : rows.input(columns[k - 1], i);
  }

  /** Returns z'e. */
  double withResidual(int extra) {
    return sums[extra][rank];
  }

  /** Returns z'z. */
  double squares(int extra) {
    return sums[extra][rank + 1];
  }

  /** Returns the product of an extra after the first with the one before it. */
  double withPrevious(int extra) {
    return sums[extra][rank + 2];
  }

  /** Returns z₁'QQ'z₂: the product of the parts that the model explains. */
  double explained(int first, int second) {
    return Columns.dot(sums[first], sums[second], rank);
  }

  private void add(double[][] result, RowEffects rows) {
    int size = rows.size();
    double[] e = new double[size];
    double[] roots = new double[size];
    for (int i = 0; i < size; i++) {
      if (rows.weight(i) > 0) {
        e[i] = rows.residual[i] / rows.estimate.scale();
        roots[i] = Math.sqrt(rows.weight(i));
      }
    }
    double[] z = new double[size];
    double[] previous = new double[size];
    for (int extra = 0; extra < result.length; extra++) {
      System.arraycopy(z, 0, previous, 0, size);
      int k = Math.max(0, extra - FITTED_CUBE);
      for (int i = 0; i < size; i++) {
        if (roots[i] > 0 && extra <= SQUARED_RESIDUAL) {
          z[i] = extra == ONE ? 1 : e[i] * e[i];
        } else if (roots[i] > 0) {
          double x = (base(rows, k, i) - centres[k]) / spreads[k];
          z[i] = roots[i] * x * x * (extra == FITTED_CUBE ? x : 1);
        }
      }
      for (int j = 0; j < rank; j++) {
        result[extra][j] += Columns.dot(rows.whitened(j), z, size);
      }
      result[extra][rank] += Columns.dot(e, z, size);
      result[extra][rank + 1] += Columns.dot(z, z, size);
      result[extra][rank + 2] += Columns.dot(previous, z, size);
    }
  }
}
