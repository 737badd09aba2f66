package org.hatstand.bridge;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.hatstand.rows.DoubleFile;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;
import org.hatstand.rows.Slot;

/** Rows that a wrapper has written to the exchange file. The request says where each part lies. */
final class FileRows implements RowSource {
  private static final Map<Slot, String> PARTS =
      Map.of(
          Slot.RESPONSE,
          "y",
          Slot.WEIGHTS,
          "weights",
          Slot.OFFSET,
          "offset",
          Slot.DEVIANCE,
          "deviance",
          Slot.PEARSON,
          "pearson",
          Slot.MEAN,
          "mean",
          Slot.OBSERVED,
          "observed");

  /** Row-major data is transposed this many values at a time, which stay in the cache. */
  private static final int TRANSPOSED_VALUES = 16384;

  private final DoubleFile file;
  private final long rows;
  private final List<String> names;
  private final long matrix;
  private final boolean rowMajor;
  private final Map<Slot, Long> starts = new EnumMap<>(Slot.class);
  private final ThreadLocal<double[]> staging;

  FileRows(DoubleFile file, Request request) {
    this.file = file;
    rows = request.whole("n", 0);
    names = request.list("name");
    matrix = request.whole("at.x", 0);
    rowMajor = request.isTrue("row_major");
    PARTS.forEach(
        (slot, key) ->
            request
                .optional("at." + key)
                .ifPresent(at -> starts.put(slot, request.whole("at." + key, 0))));
    int size = (int) Math.min(TRANSPOSED_VALUES, rows * names.size());
    staging = ThreadLocal.withInitial(() -> new double[size]);
  }

  @Override
  public long rowCount() {
    return rows;
  }

  @Override
  public List<String> columnNames() {
    return names;
  }

  @Override
  public void read(RowBlock block) {
    if (rowMajor && !names.isEmpty()) {
      transpose(block);
    } else {
      for (int j = 0; j < names.size(); j++) {
        file.read(matrix + j * rows + block.firstRow(), block.column(j), block.size());
      }
    }
    starts.forEach(
        (slot, start) ->
            file.read(start + block.firstRow(), block.column(block.slot(slot)), block.size()));
  }

  private void transpose(RowBlock block) {
    int p = names.size();
    double[] values = staging.get();
    int step = values.length / p;
    for (int from = 0; from < block.size(); from += step) {
      int count = Math.min(step, block.size() - from);
      file.read(matrix + (block.firstRow() + from) * p, values, count * p);
      for (int j = 0; j < p; j++) {
        gather(values, j, p, block.column(j), from, count);
      }
    }
  }

  private static void gather(
      double[] values, int first, int stride, double[] column, int from, int count) {
    for (int i = 0; i < count; i++) {
      column[from + i] = values[first + i * stride];
    }
  }
}
