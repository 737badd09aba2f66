package org.hatstand.internal.rows;

import java.util.List;
import org.hatstand.rows.RowBlock;

/** Rows that passes can run over, on threads or on a cluster. */
public interface Rows {
  /** Returns the names of the model matrix's columns. */
  List<String> columnNames();

  /** Returns the columns that follow the model matrix in each block. */
  default List<Role> roles() {
    return Role.USUAL;
  }

  /** Returns how many threads work on this machine may use. */
  default int threads() {
    return 1;
  }

  /** Gathers copies of single rows into a block. */
  default RowBlock block(List<double[]> copies) {
    return RowBlock.of(columnNames().size(), roles(), copies);
  }

  /** Returns the number of rows, usable or not. */
  long count();

  /** Returns up to {@code limit} rows from the start. */
  RowBlock head(int limit);

  /** Runs a pass. There is at least one row. */
  <A> A reduce(Pass<A> pass);

  /** Returns these rows with weight zero for some, given as positions from 0. */
  default Rows without(long[] positions) {
    return new ChangedRows(this, new HoldOut(positions, count()));
  }

  /** Returns these rows with a mixture of some columns, which cannot cancel, as the response. */
  default Rows predicting(int... columns) {
    return new ChangedRows(
        this,
        block -> {
          double[] mixture = new double[block.size()];
          for (int k = 0; k < columns.length; k++) {
            double factor = Math.exp(Math.sin(k));
            for (int i = 0; i < mixture.length; i++) {
              mixture[i] += factor * block.get(columns[k], i);
            }
          }
          block.view(block.slot(Role.RESPONSE), mixture, 0);
          block.view(block.slot(Role.OFFSET), null, 0);
        });
  }
}
