package org.hatstand.cli.input.columns;

import java.util.List;
import java.util.Map;

/** An open file of one format, as far as the rest of the program needs to know it. */
public interface ColumnSource {
  /** Returns the columns' names as the file has them, which may repeat. */
  List<String> headings();

  /** Tells whether the file names its columns. If not, the headings are made up. */
  boolean hasHeader();

  /** Tells whether a column, which goes by {@code name}, is no part of the data. */
  boolean isIncidental(int column, String name);

  /** Reads the used columns, which go by {@code names} in messages. */
  Map<Use, DataColumn> load(List<Use> uses, List<String> names, int threads);

  /** Returns the number of data rows, once they are loaded. */
  long rows();

  /** Returns the choices made in reading the file as a whole. */
  List<String> notices();

  /** Returns the signs that the file may not mean what was read. */
  List<String> warnings();
}
