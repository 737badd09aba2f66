package org.hatstand.rows;

import java.util.Arrays;
import java.util.List;

/** The user's names for rows. Asked in batches, because the answer may cross a bridge. */
@FunctionalInterface
public interface RowLabels {
  /** Labels rows 1, 2, 3 and so on. */
  RowLabels NUMBERS = rows -> Arrays.stream(rows).mapToObj(row -> Long.toString(row + 1)).toList();

  /** Returns the labels of rows counted from 0. */
  List<String> of(long[] rows);

  /** Returns the label of one row. */
  default String of(long row) {
    return of(new long[] {row}).get(0);
  }

  /** Takes a label for each row. */
  static RowLabels from(List<String> labels) {
    return rows -> Arrays.stream(rows).mapToObj(row -> labels.get((int) row)).toList();
  }
}
