package org.hatstand.cli.input;

import java.io.IOException;
import java.util.List;
import java.util.Map;

/** A table in a format that stores each column's type, so that nothing has to be guessed. */
interface TypedTable {
  /**
   * What a file says about a column beyond its values.
   *
   * @param unit what the numbers count, or "" if they speak for themselves
   * @param single whether the numbers were rounded to 32 bits
   * @param categorical whether even numbers stand for categories
   * @param labels the names of some numbers
   */
  record Storage(String unit, boolean single, boolean categorical, Map<Double, String> labels) {}

  String DAYS = "days since 1970-01-01";

  List<String> names();

  long rows();

  /** Tells whether a column holds row names. */
  default boolean isIndex(int column) {
    return false;
  }

  /** Describes a column that is about to be read, or refuses it. */
  Storage storage(int column) throws IOException;

  /** Gives each column one cell for every row, in order. */
  void read(List<TypedColumn> columns) throws IOException;

  default List<String> notices() {
    return List.of();
  }

  default List<String> warnings() {
    return List.of();
  }
}
