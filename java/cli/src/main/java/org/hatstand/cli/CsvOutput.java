package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.measures.MeasureTable;
import org.hatstand.report.AtomicFile;
import org.hatstand.report.Table;
import org.hatstand.report.Tables;
import org.hatstand.rows.Choices;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;
import org.hatstand.rows.Words;

/** One table as CSV, with numbers in the fewest digits that read back exactly. */
final class CsvOutput implements AtomicFile.Content {
  private static final Pattern NEGATIVE_NUMBER = Pattern.compile("-\\d+(\\.\\d+)?");

  private final Results results;
  private final String name;

  CsvOutput(Results results, String wanted) {
    this.results = results;
    List<String> choices =
        Stream.concat(Stream.of("measures", "verdict", "flags"), results.tables.keySet().stream())
            .distinct()
            .toList();
    if (wanted == null && results.asked.size() > 1) {
      throw new InputException(
          "CSV holds one table. Choose it with --table: "
              + Words.list(results.asked, 9)
              + ". JSON holds them all.");
    }
    name =
        wanted != null
            ? choices.get(Choices.index("table", wanted, choices))
            : results.asked.stream().findFirst().orElse("measures");
  }

  @Override
  public void writeTo(OutputStream out) throws IOException {
    if (name.equals("measures")) {
      out.write(
          line(
              Stream.concat(Stream.of("row", "status"), results.columnNames().stream())
                  .map(CsvOutput::text)));
      results.streamRows(out, (panel, table, labels) -> rows(table, labels));
      return;
    }
    Table table =
        name.equals("verdict")
            ? Tables.verdict(results.judge().verdict(results.analysis))
            : results.tables.get(name).get();
    RowLabels labels = name.equals("verdict") ? results.data.ids : results.data.labelsFor(table);
    OutputStream buffered = new BufferedOutputStream(out);
    buffered.write(line(table.fields().stream().map(field -> text(field.name()))));
    for (int i = 0; i < table.size(); i++) {
      int row = i;
      buffered.write(
          line(
              table.fields().stream()
                  .map(field -> cell(field, field.values().applyAsDouble(row), labels))));
    }
    buffered.flush();
  }

  private static byte[] line(Stream<String> cells) {
    return cells.collect(Collectors.joining(",", "", "\n")).getBytes(UTF_8);
  }

  private static String rows(MeasureTable table, List<String> labels) {
    int columns = table.columnNames().size();
    StringBuilder out = new StringBuilder(table.size() * (columns + 1) * 22);
    for (int i = 0; i < table.size(); i++) {
      out.append(text(labels.get(i))).append(',').append(table.status(i).label());
      for (int c = 0; c < columns; c++) {
        out.append(',').append(number(table.get(i, c)));
      }
      out.append('\n');
    }
    return out.toString();
  }

  private static String cell(Table.Field field, double value, RowLabels labels) {
    return switch (field.kind()) {
      case NUMBER -> number(value);
      case INTEGER -> Long.toString((long) value);
      case BOOLEAN -> value != 0 ? "TRUE" : "FALSE";
      case ROW -> text(labels.of((long) value));
      case TEXT -> text(field.levels().get((int) value));
    };
  }

  static String number(double value) {
    return Double.isFinite(value) ? NumberOutput.toString(value, true) : Words.number(value);
  }

  /** An apostrophe keeps a spreadsheet from running the text as a formula. */
  private static String text(String text) {
    boolean runnable =
        !text.isEmpty()
            && "=+-@\t\r".indexOf(text.charAt(0)) >= 0
            && !NEGATIVE_NUMBER.matcher(text).matches();
    String safe = runnable ? "'" + text : text;
    for (int i = 0; i < safe.length(); i++) {
      if (",;\"\n\r\t".indexOf(safe.charAt(i)) >= 0) {
        return "\"" + safe.replace("\"", "\"\"") + "\"";
      }
    }
    return safe;
  }
}
