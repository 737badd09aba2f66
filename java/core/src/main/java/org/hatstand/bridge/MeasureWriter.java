package org.hatstand.bridge;

import java.util.List;
import org.hatstand.deletion.Deletions;
import org.hatstand.deletion.Scan;
import org.hatstand.deletion.Status;
import org.hatstand.fit.Panel;
import org.hatstand.measures.Column;
import org.hatstand.measures.Evaluator;
import org.hatstand.measures.Measure;
import org.hatstand.rows.DoubleFile;

/**
 * Writes measures to the exchange file during the second pass, a chunk of each column at a time.
 */
final class MeasureWriter implements Scan<MeasureWriter.Buffer> {
  /** The most values that a thread holds back: larger writes are cheaper, up to a point. */
  private static final int BUFFERED_VALUES = 1 << 18;

  /** The first is OK, which is what an unwritten stretch of the file reads as. */
  private static final List<Status> STATUSES = List.of(Status.values());

  private final DoubleFile file;
  private final List<Column> columns;
  private final Evaluator evaluator;
  private final long rows;
  private final long start;
  private final ThreadLocal<Buffer> buffers;
  private volatile boolean anyStatus;

  /** One thread's rows that are not yet written: the statuses, then each measure. */
  static final class Buffer {
    double[][] values;
    long first;
    int size;
    boolean anyStatus;
  }

  MeasureWriter(
      DoubleFile file, Reply reply, long rows, List<Column> columns, Evaluator evaluator) {
    this.file = file;
    this.columns = columns;
    this.evaluator = evaluator;
    this.rows = rows;
    start = reply.reserve(rows * (columns.size() + 1));
    int panels = Math.max(1, Math.min(32, BUFFERED_VALUES / Panel.ROWS / (columns.size() + 1)));
    int capacity = (int) Math.min(rows, (long) panels * Panel.ROWS);
    buffers =
        ThreadLocal.withInitial(
            () -> {
              Buffer buffer = new Buffer();
              buffer.values = new double[columns.size() + 1][capacity];
              return buffer;
            });
    // Statuses are written only where some row is not ok, so their stretch of the file must exist.
    file.write(start + rows - 1, new double[1], 1);
  }

  @Override
  public Buffer start() {
    return buffers.get();
  }

  @Override
  public void add(Buffer buffer, Deletions panel) {
    if (buffer.size + panel.size > buffer.values[0].length) {
      finish(buffer);
    }
    if (buffer.size == 0) {
      buffer.first = panel.position(0);
    }
    for (int i = 0; i < panel.size; i++) {
      Status status = panel.status(i);
      buffer.values[0][buffer.size + i] = status == Status.OK ? 0 : STATUSES.indexOf(status);
      buffer.anyStatus |= status != Status.OK;
    }
    for (int c = 0; c < columns.size(); c++) {
      System.arraycopy(
          evaluator.values(columns.get(c), panel),
          0,
          buffer.values[c + 1],
          buffer.size,
          panel.size);
    }
    buffer.size += panel.size;
  }

  @Override
  public void finish(Buffer buffer) {
    for (int c = buffer.anyStatus ? 0 : 1; c < buffer.values.length; c++) {
      file.write(start + c * rows + buffer.first, buffer.values[c], buffer.size);
    }
    if (buffer.anyStatus) {
      anyStatus = true;
    }
    buffer.size = 0;
    buffer.anyStatus = false;
  }

  @Override
  public Buffer merge(Buffer earlier, Buffer later) {
    return earlier;
  }

  /** Lists what was written. A per-term measure is one column that holds an n × p matrix. */
  void declare(Reply reply, int terms) {
    List<String> statuses = STATUSES.stream().map(Status::label).toList();
    reply.declare("rows", "status", "code", anyStatus ? start : Reply.ZEROS, rows, statuses);
    for (int c = 0; c < columns.size(); c++) {
      Measure measure = columns.get(c).measure();
      if (columns.get(c).term() <= 0) {
        long length = measure.isPerTerm() ? rows * terms : rows;
        reply.declare(
            "measures", measure.label(), "number", start + (c + 1) * rows, length, List.of());
      }
    }
  }
}
