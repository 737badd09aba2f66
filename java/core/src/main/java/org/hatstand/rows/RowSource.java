package org.hatstand.rows;

import java.util.List;

/**
 * Rows that can be read a block at a time, so that they never have to be in memory together.
 *
 * <p>Every row is read at least twice and must hold the same values each time. Several threads read
 * different blocks at once.
 */
public interface RowSource {
  /** Returns the number of rows, those with missing values included. */
  long rowCount();

  /** Returns the names of the model matrix's columns, the intercept's included. */
  List<String> columnNames();

  /** Fills in the rows that the block asks for. NaN marks a missing value. */
  void read(RowBlock block);
}
