package org.hatstand.internal.solver;

import java.util.function.IntToDoubleFunction;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Parallel;

/**
 * The triangular factor of cross products. Unlike a library's it goes on past a column that the
 * earlier ones explain, which gets a pivot of zero.
 */
final class Cholesky {
  /** Less than this share of a column's squares is lost in the rounding of the products. */
  private static final double LEAST_SHARE = 1e-12;

  /** The factor's columns. */
  final double[][] factor;

  /** The products' upper triangle, by column. */
  final double[][] products;

  /** Gives a pivot of zero also to the columns whose squares are at most {@code negligible}. */
  Cholesky(double[][] products, IntToDoubleFunction negligible) {
    this.products = products;
    factor = new double[products.length][products.length];
    for (int j = 0; j < factor.length; j++) {
      Parallel.checkInterrupt();
      double[] column = factor[j];
      for (int k = 0; k < j; k++) {
        if (factor[k][k] != 0) {
          column[k] = (products[j][k] - Columns.dot(column, factor[k], k)) / factor[k][k];
        }
      }
      double squares = products[j][j];
      double left = squares - Columns.dot(column, column, j);
      boolean hasPivot = left > LEAST_SHARE * squares && squares > negligible.applyAsDouble(j);
      column[j] = hasPivot ? Math.sqrt(left) : 0;
    }
  }

  /** Returns the combination of columns that is column j less its fit on the earlier ones. */
  double[] residual(int j) {
    double[] combination = new double[j + 1];
    Columns.multiple(-1, factor[j], combination, j);
    for (int k = j - 1; k >= 0; k--) {
      combination[k] = factor[k][k] == 0 ? 0 : combination[k] / factor[k][k];
      Columns.addMultiple(-combination[k], factor[k], combination, k);
    }
    combination[j] = 1;
    return combination;
  }

  /** Returns the sum of the squares of a combination of the first columns. */
  double squares(double[] combination) {
    double sum = 0;
    for (int j = 0; j < combination.length; j++) {
      double earlier = Columns.dot(products[j], combination, j);
      sum += combination[j] * (2 * earlier + products[j][j] * combination[j]);
    }
    return sum;
  }

  /**
   * Returns each column's part of the factor by which rounding errors grow; endless without a
   * pivot.
   */
  double[] amplifications() {
    double[] parts = new double[factor.length];
    for (int j = 0; j < factor.length; j++) {
      double[] combination = factor[j][j] == 0 ? new double[0] : residual(j);
      parts[j] = factor[j][j] == 0 ? Double.POSITIVE_INFINITY : 0;
      for (int k = 0; k < combination.length; k++) {
        parts[j] += products[k][k] * Math.pow(combination[k] / factor[j][j], 2);
      }
    }
    return parts;
  }
}
