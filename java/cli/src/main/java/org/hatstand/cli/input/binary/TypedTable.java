package org.hatstand.cli.input.binary;

import java.io.IOException;
import java.util.List;
import org.hatstand.cli.input.columns.Storage;
import org.hatstand.cli.input.columns.TypedColumn;

/** A table in a format that stores each column's type, so that nothing has to be guessed. */
public interface TypedTable {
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
