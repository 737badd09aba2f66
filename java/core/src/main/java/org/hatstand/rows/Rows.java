package org.hatstand.rows;

import java.util.List;

/** Rows that passes can run over, on threads or on a cluster. */
public interface Rows {
  /** Returns the names of the model matrix's columns. */
  List<String> columnNames();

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

  /** Returns these rows with a column of the model matrix in place of the response. */
  default Rows predicting(int column) {
    return new ChangedRows(
        this,
        block -> {
          block.view(block.slot(Slot.RESPONSE), block.array(column), block.start(column));
          block.view(block.slot(Slot.OFFSET), null, 0);
        });
  }
}
