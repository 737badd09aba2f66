package org.hatstand.internal.kernel;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A small symmetric matrix with eigenvalues from 0 to 1, such as I − H for some rows, factored by
 * Cholesky's method with pivoting. EJML has no such factor for a matrix that may be singular.
 */
public final class Semidefinite {
  /** A pivot below this is taken for zero. */
  private static final double ZERO = 1e-10;

  private final double[][] lower;
  private final int[] order;
  private final List<double[]> nullSpace = new ArrayList<>();
  private int rank;
  private double leastPivot = 1;

  /** Reads the lower triangle. */
  public Semidefinite(double[][] matrix) {
    int size = matrix.length;
    lower = new double[size][size];
    order = IntStream.range(0, size).toArray();
    double[] left = new double[size];
    Arrays.setAll(left, i -> matrix[i][i]);
    for (; rank < size; rank++) {
      int best = rank;
      for (int k = rank + 1; k < size; k++) {
        best = left[order[k]] > left[order[best]] ? k : best;
      }
      int pivot = order[best];
      if (!(left[pivot] > ZERO)) {
        break;
      }
      order[best] = order[rank];
      order[rank] = pivot;
      leastPivot = left[pivot];
      lower[pivot][rank] = Math.sqrt(leastPivot);
      for (int k = rank + 1; k < size; k++) {
        int i = order[k];
        double entry = i > pivot ? matrix[i][pivot] : matrix[pivot][i];
        lower[i][rank] = (entry - Columns.dot(lower[i], lower[pivot], rank)) / lower[pivot][rank];
        left[i] -= lower[i][rank] * lower[i][rank];
      }
    }
    for (int k = rank; k < size; k++) {
      double[] vector = backward(Arrays.copyOf(lower[order[k]], rank));
      vector[order[k]] = -1;
      removeNull(vector);
      Columns.multiple(1 / Columns.norm(vector), vector, vector, size);
      nullSpace.add(vector);
    }
  }

  /** Returns the number of zero eigenvalues. */
  public int nullity() {
    return nullSpace.size();
  }

  /** Returns the smallest pivot that is not zero, by which rounding errors are divided. */
  public double leastPivot() {
    return leastPivot;
  }

  /** Returns the length of a vector's part in the null space. */
  public double nullPart(double[] vector) {
    double squares = 0;
    for (double[] basis : nullSpace) {
      squares += Math.pow(Columns.dot(basis, vector, vector.length), 2);
    }
    return Math.sqrt(squares);
  }

  /**
   * Tells whether more than rounding of a coefficient's unit direction lies in the null space.
   * Collinear columns lengthen the direction up to 1e7 times, so the part that is lost may be that
   * small.
   */
  public boolean mayLose(double[] direction) {
    return nullPart(direction) > 1e-9;
  }

  /** Returns v'A⁺v, for a vector with no part in the null space. */
  public double inverseForm(double[] vector) {
    double[] half = forward(vector);
    return Columns.dot(half, half, rank);
  }

  /** Returns A⁺v, for a vector with no part in the null space. */
  public double[] solve(double[] vector) {
    double[] solution = backward(forward(vector));
    removeNull(solution);
    return solution;
  }

  /** Returns as many vectors as the rank, whose outer products add up to a generalized inverse. */
  public double[][] inverseRoot() {
    double[][] vectors = new double[rank][];
    for (int k = 0; k < rank; k++) {
      double[] half = new double[rank];
      half[k] = 1;
      vectors[k] = backward(half);
    }
    return vectors;
  }

  private double[] forward(double[] vector) {
    double[] half = new double[rank];
    for (int k = 0; k < rank; k++) {
      double[] row = lower[order[k]];
      half[k] = (vector[order[k]] - Columns.dot(row, half, k)) / row[k];
    }
    return half;
  }

  private double[] backward(double[] half) {
    double[] solution = new double[order.length];
    for (int k = rank - 1; k >= 0; k--) {
      double[] row = lower[order[k]];
      solution[order[k]] = half[k] / row[k];
      Columns.addMultiple(-solution[order[k]], row, half, k);
    }
    return solution;
  }

  private void removeNull(double[] vector) {
    for (double[] basis : nullSpace) {
      Columns.addMultiple(-Columns.dot(basis, vector, vector.length), basis, vector, vector.length);
    }
  }
}
