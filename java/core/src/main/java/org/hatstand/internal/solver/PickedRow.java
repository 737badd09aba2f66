package org.hatstand.internal.solver;

import java.io.Serializable;
import java.util.Arrays;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.rows.RowBlock;

/** A copy of one row, which is known again by its values: on a cluster its position can change. */
record PickedRow(double[] values, double weight) implements Serializable {
  /** Copies the model matrix, and last the response less the offset. */
  static PickedRow of(RowBlock block, int row) {
    double[] values = new double[block.columns() + 1];
    Arrays.setAll(
        values, j -> j < block.columns() ? block.get(j, row) : RowCheck.response(block, row));
    return new PickedRow(values, block.get(Role.WEIGHTS, row));
  }

  boolean isSame(PickedRow other) {
    return weight == other.weight && Arrays.equals(values, other.values);
  }

  /** Returns the row as a tile holds it. */
  double[] shifted(Origin origin) {
    double root = Math.sqrt(weight);
    double[] row = new double[values.length];
    Arrays.setAll(row, j -> (values[j] - origin.shifts()[j]) * root);
    return row;
  }
}
