package org.hatstand.internal.rows;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;

/** A source's rows with a column of ones in front, which costs no memory. */
public record WithIntercept(RowSource source, List<String> columnNames) implements RowSource {
  private static final double[] ONES = new double[LocalRows.chunkRows(1)];

  static {
    Arrays.fill(ONES, 1);
  }

  /** Puts a column of ones called {@code name} first. */
  public WithIntercept(RowSource source, String name) {
    this(source, Stream.concat(Stream.of(name), source.columnNames().stream()).toList());
  }

  @Override
  public long rowCount() {
    return source.rowCount();
  }

  @Override
  public void read(RowBlock block) {
    if (block.size() <= ONES.length) {
      block.view(0, ONES, 0);
    } else {
      Arrays.fill(block.column(0), 1);
    }
    source.read(block.after(1));
  }
}
