package org.hatstand.internal.request;

import java.util.Set;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowLabels;

/** Where a request's numbers lie, and where long results go. Any thread may use it. */
public interface Transport {
  /** Returns the names of the arrays that came with the request. */
  Set<String> arrays();

  long length(String array);

  /** Copies {@code count} values of an array, starting at its index {@code from}. */
  void read(String array, long from, double[] into, int count);

  /** Gives a block one of its columns, without a copy if the transport can. */
  default void fill(String array, long from, RowBlock block, int column) {
    read(array, from, block.column(column), block.size());
  }

  /** Sets aside room for results that are too long to be held twice. A pass writes all of it. */
  Sheet newSheet(long rows, int columns);

  /** Does the same for one column, which reads as zeros where it is not written. */
  default Sheet newSparseSheet(long rows) {
    return newSheet(rows, 1);
  }

  /**
   * Returns the user's names for the "rows", the "groups" or the "clusters", or each row's value of
   * "variable_1" and so on.
   */
  RowLabels labels(String kind, Request request);

  /** Columns of results, written a few hundred rows at a time. */
  interface Sheet {
    /** Writes part of a column. */
    void write(int column, long firstRow, double[] values, int count);
  }
}
