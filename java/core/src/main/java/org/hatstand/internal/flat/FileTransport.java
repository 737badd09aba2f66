package org.hatstand.internal.flat;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.io.DoubleFile;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.request.Transport;
import org.hatstand.rows.RowLabels;

/**
 * Numbers in a temporary file, so that the Java heap never holds the data. The caller writes its
 * arrays one after another, and results go behind them or in a second file.
 */
final class FileTransport implements Transport {
  /** The place of a column that was not written: all zeros, or every row's position. */
  private static final long UNWRITTEN = -1;

  private final DoubleFile file;
  private final Function<String, RowLabels> labels;
  private final Map<String, Stretch> stretches = new LinkedHashMap<>();
  private long end;

  /** Where an array lies. */
  record Stretch(DoubleFile file, long start, long length) {
    void read(long from, double[] into, int count) {
      file.read(start + from, into, 0, count);
    }
  }

  /**
   * Takes each array's name and length in turn. Those that are not held already lie in the file in
   * that order.
   */
  FileTransport(
      DoubleFile input,
      DoubleFile output,
      List<String> layout,
      Map<String, Stretch> held,
      Function<String, RowLabels> labels) {
    file = output;
    this.labels = labels;
    for (int k = 0; k < layout.size(); k += 2) {
      String name = layout.get(k);
      long length = Long.parseLong(layout.get(k + 1));
      Stretch known = held.get(name);
      stretches.put(name, known != null ? known : new Stretch(input, reserve(length), length));
    }
    end = output.equals(input) ? end : 0;
  }

  Stretch stretch(String array) {
    return stretches.get(array);
  }

  @Override
  public Set<String> arrays() {
    return stretches.keySet();
  }

  @Override
  public long length(String array) {
    return stretches.get(array).length;
  }

  @Override
  public RowLabels labels(String kind, Request request) {
    return labels.apply(kind);
  }

  @Override
  public Sheet newSheet(long rows, int columns) {
    return new FileSheet(file, reserve(rows * columns), rows, columns, true);
  }

  @Override
  public Sheet newSparseSheet(long rows) {
    return new FileSheet(file, reserve(rows), rows, 1, false);
  }

  @Override
  public void read(String array, long from, double[] into, int count) {
    stretches.get(array).read(from, into, count);
  }

  private long reserve(long values) {
    end += values;
    return end - values;
  }

  /**
   * Writes a reply's tables, and lists each column as: table, name, kind, place in the file,
   * length, number of levels, levels.
   */
  List<String> manifest(Dispatcher.Reply reply) {
    List<String> manifest = new ArrayList<>();
    for (Answer.Stored column : reply.stored()) {
      FileSheet sheet = (FileSheet) column.sheet();
      manifest.addAll(
          List.of(column.table(), column.name(), column.levels().isEmpty() ? "number" : "code"));
      long place = sheet.place(column.first()).orElse(UNWRITTEN);
      describe(place, column.count() * sheet.rows, column.levels(), manifest);
    }
    for (String name : reply.tables().keySet()) {
      Table table = reply.tables().get(name);
      for (Table.Field field : table.fields()) {
        manifest.addAll(List.of(name, field.name(), field.kind().name().toLowerCase(Locale.ROOT)));
        long place = field.kind() == Table.Kind.EVERY_ROW ? UNWRITTEN : write(field, table.size());
        describe(place, table.size(), field.levels(), manifest);
      }
    }
    return manifest;
  }

  private static void describe(long place, long length, List<String> levels, List<String> into) {
    LongStream.of(place, length, levels.size()).mapToObj(Long::toString).forEach(into::add);
    into.addAll(levels);
  }

  private long write(Table.Field field, int size) {
    long place = reserve(size);
    double[] values = new double[Math.min(size, 16384)];
    for (int from = 0; from < size; from += values.length) {
      int count = Math.min(values.length, size - from);
      for (int i = 0; i < count; i++) {
        values[i] = field.values().applyAsDouble(from + i);
      }
      file.write(place + from, values, count);
    }
    return place;
  }
}
