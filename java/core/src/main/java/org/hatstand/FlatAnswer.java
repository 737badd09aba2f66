package org.hatstand;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.flat.ArrayTransport;
import org.hatstand.internal.flat.Dispatcher;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;

/** The named tables that {@link Flat#ask} gives, read a column at a time. */
public final class FlatAnswer {
  /** A column's values, and for one of text its texts. */
  private record Cells(Supplier<double[]> numbers, Supplier<List<String>> texts, boolean isText) {}

  private final Map<String, Map<String, Cells>> tables = new LinkedHashMap<>();

  FlatAnswer(Dispatcher.Reply reply) {
    reply.stored().forEach(this::addStored);
    reply.tables().forEach((name, table) -> addTable(name, table, reply.naming()));
  }

  private void addStored(Answer.Stored column) {
    ArrayTransport.ArraySheet sheet = (ArrayTransport.ArraySheet) column.sheet();
    List<String> levels = column.levels();
    Supplier<double[]> numbers = () -> sheet.columns(column.first(), column.count());
    Supplier<List<String>> texts =
        () -> Arrays.stream(numbers.get()).mapToObj(code -> levels.get((int) code)).toList();
    add(column.table(), column.name(), new Cells(numbers, texts, !levels.isEmpty()));
  }

  private void addTable(String name, Table table, Naming naming) {
    for (Table.Field field : table.fields()) {
      Supplier<double[]> numbers =
          () -> IntStream.range(0, table.size()).mapToDouble(field.values()).toArray();
      Supplier<List<String>> texts = () -> table.texts(field, naming);
      add(name, field.name(), new Cells(numbers, texts, field.kind().isText()));
    }
  }

  private void add(String table, String column, Cells cells) {
    tables.computeIfAbsent(table, name -> new LinkedHashMap<>()).put(column, cells);
  }

  /** Returns the names of the tables. */
  public String[] tables() {
    return tables.keySet().toArray(String[]::new);
  }

  /** Returns the names of a table's columns. */
  public String[] columns(String table) {
    return Choices.find("table", table, tables).keySet().toArray(String[]::new);
  }

  /** Tells whether a column is best read by {@link #texts}: it holds text, rows or groups. */
  public boolean isText(String table, String column) {
    return cells(table, column).isText;
  }

  /**
   * Returns a column as numbers. True is 1, and a row or a group is its position from 0. A per-term
   * measure is an n × p matrix in column-major order.
   */
  public double[] numbers(String table, String column) {
    return cells(table, column).numbers.get();
  }

  /** Returns a column of text, or the labels of a column of rows or groups. */
  public String[] texts(String table, String column) {
    if (!isText(table, column)) {
      throw new InputException("The column " + column + " holds numbers: read it with numbers().");
    }
    return cells(table, column).texts.get().toArray(String[]::new);
  }

  private Cells cells(String table, String column) {
    return Choices.find("column", column, Choices.find("table", table, tables));
  }

  /** Returns the names of the tables. */
  @Override
  public String toString() {
    return "Tables " + tables.keySet();
  }
}
