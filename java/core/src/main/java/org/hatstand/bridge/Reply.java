package org.hatstand.bridge;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.hatstand.report.Document;
import org.hatstand.report.Table;
import org.hatstand.rows.DoubleFile;

/**
 * Tables on their way to a wrapper. Values go into the exchange file, and the manifest lists each
 * column as: table, name, kind, place in the file, length, number of levels, levels.
 */
final class Reply {
  /** The place of a column that is all zeros, and was not written. */
  static final long ZEROS = -1;

  private final DoubleFile file;
  private final List<String> manifest = new ArrayList<>(List.of("done"));
  private long end;

  Reply(DoubleFile file, long start) {
    this.file = file;
    this.end = start;
  }

  /** Sets aside room in the file, and returns where it starts. */
  long reserve(long values) {
    end += values;
    return end - values;
  }

  void declare(
      String table, String column, String kind, long place, long length, List<String> levels) {
    manifest.addAll(
        List.of(
            table,
            column,
            kind,
            Long.toString(place),
            Long.toString(length),
            Integer.toString(levels.size())));
    manifest.addAll(levels);
  }

  void add(String name, Table table) {
    double[] values = new double[Math.min(table.size(), 16384)];
    for (Table.Field field : table.fields()) {
      long place = reserve(table.size());
      for (int from = 0; from < table.size(); from += values.length) {
        int count = Math.min(values.length, table.size() - from);
        for (int i = 0; i < count; i++) {
          values[i] = field.values().applyAsDouble(from + i);
        }
        file.write(place + from, values, count);
      }
      declare(
          name,
          field.name(),
          field.kind().name().toLowerCase(Locale.ROOT),
          place,
          table.size(),
          field.levels());
    }
  }

  void add(Map<String, Table> tables) {
    tables.forEach(this::add);
  }

  void add(Document document) {
    add(
        "display",
        new Table(1).text("text", i -> document.text()).text("html", i -> document.html()));
  }

  List<String> manifest() {
    return manifest;
  }
}
