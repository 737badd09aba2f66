package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.NumberOutput;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Collection;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.io.AtomicFile;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.MeasureTable;
import org.hatstand.rows.InputException;

/** One table as CSV, with numbers in the fewest digits that read back exactly. */
final class CsvOutput implements AtomicFile.Content {
  private static final Pattern NEGATIVE_NUMBER = Pattern.compile("-\\d+(\\.\\d+)?");

  private final Results results;
  private final String name;

  CsvOutput(Results results, String wanted) {
    this.results = results;
    List<String> choices =
        Stream.of(List.of("measures"), QueryFlags.UNASKED, results.tables.keySet())
            .flatMap(Collection::stream)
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
      results.streamRows(out, (tile, table, labels) -> rows(table, labels));
      return;
    }
    Table table = results.tables.get(name);
    List<IntFunction<String>> columns =
        table.fields().stream().map(field -> cells(table, field)).toList();
    OutputStream buffered = new BufferedOutputStream(out);
    buffered.write(line(table.fields().stream().map(field -> text(field.name()))));
    for (int i = 0; i < table.size(); i++) {
      int row = i;
      buffered.write(line(columns.stream().map(cells -> cells.apply(row))));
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

  private IntFunction<String> cells(Table table, Table.Field field) {
    IntToDoubleFunction values = field.values();
    return switch (field.kind()) {
      case NUMBER -> i -> number(values.applyAsDouble(i));
      case INTEGER -> i -> Long.toString((long) values.applyAsDouble(i));
      case BOOLEAN -> i -> values.applyAsDouble(i) != 0 ? "TRUE" : "FALSE";
      case ROW, EVERY_ROW, GROUP, TEXT -> {
        IntFunction<String> texts = results.texts(table, field);
        yield i -> text(texts.apply(i));
      }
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
