package org.hatstand.internal.rows;

import java.util.List;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;

/** A source's rows with a column for each instrument, read in place. */
public record WithInstruments(RowSource source, List<double[]> instruments) implements RowSource {
  @Override
  public long rowCount() {
    return source.rowCount();
  }

  @Override
  public List<String> columnNames() {
    return source.columnNames();
  }

  @Override
  public void read(RowBlock block) {
    source.read(block);
    for (int k = 0; k < instruments.size(); k++) {
      block.view(block.slot(Role.instrument(k)), instruments.get(k), (int) block.firstRow());
    }
  }
}
