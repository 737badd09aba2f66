package org.hatstand.internal.rows;

import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;

/** Rows read in place from arrays, which are neither copied nor changed. */
public record ArrayRows(
    List<String> columnNames, double[] x, double[] y, double[] weights, double[] offset)
    implements RowSource {

  /** Takes a column-major matrix. Empty weights or an empty offset mean none. */
  public ArrayRows {
    checkSize(x.length, y.length, columnNames.size());
    if (weights.length > 0) {
      checkLength("weights", weights.length, y.length);
    }
    if (offset.length > 0) {
      checkLength("offset", offset.length, y.length);
    }
    columnNames = List.copyOf(columnNames);
  }

  /** Refuses a matrix that does not have a value for each row and column. */
  public static void checkSize(long values, long rows, long columns) {
    if (values != rows * columns) {
      throw new InputException(
          "x has %s values, but %s rows by %s columns need %s."
              .formatted(values, rows, columns, rows * columns));
    }
  }

  /** Refuses an argument that does not have one value per row. */
  public static void checkLength(String argument, long length, long rows) {
    if (length != rows) {
      throw new InputException(
          "%s has %s values but there are %s rows: give one value per row."
              .formatted(argument, length, rows));
    }
  }

  /** Returns x1, x2 and so on. */
  public static List<String> defaultNames(int columns) {
    return IntStream.rangeClosed(1, columns).mapToObj(j -> "x" + j).toList();
  }

  @Override
  public long rowCount() {
    return y.length;
  }

  @Override
  public void read(RowBlock block) {
    int first = (int) block.firstRow();
    for (int j = 0; j < columnNames.size(); j++) {
      block.view(j, x, j * y.length + first);
    }
    block.view(block.slot(Role.RESPONSE), y, first);
    if (weights.length > 0) {
      block.view(block.slot(Role.WEIGHTS), weights, first);
    }
    if (offset.length > 0) {
      block.view(block.slot(Role.OFFSET), offset, first);
    }
  }
}
