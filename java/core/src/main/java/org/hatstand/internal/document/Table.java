package org.hatstand.internal.document;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;

/** Named columns of results, which each front end turns into its own kind of data frame. */
public final class Table {
  /** How a column's numbers are to be read. */
  public enum Kind {
    NUMBER,
    INTEGER,
    /** 1 for true and 0 for false. */
    BOOLEAN,
    /** A position in the input, from 0, to be shown as the row's label; −1 for no row. */
    ROW,
    /** The same for a table that has every input row in its place, so the label may repeat. */
    EVERY_ROW,
    /** A group's number, from 0, to be shown as its name. */
    GROUP,
    /** An index into the column's levels. */
    TEXT;

    /** Tells whether {@link #texts} can put such a column in words. */
    public boolean isText() {
      return this != NUMBER && this != INTEGER && this != BOOLEAN;
    }
  }

  /** One column. Values are computed on demand, so a long table takes no memory of its own. */
  public record Field(String name, Kind kind, IntToDoubleFunction values, List<String> levels) {}

  private final int size;
  private final List<Field> fields = new ArrayList<>();

  public Table(int size) {
    this.size = size;
  }

  /** Returns a table with one column, "text". */
  public static Table ofLines(List<String> lines) {
    return new Table(lines.size()).text("text", lines::get);
  }

  /** Returns a table of one line. */
  public static Table ofFigures(Map<String, Double> figures) {
    Table table = new Table(1);
    figures.forEach((name, value) -> table.number(name, i -> value));
    return table;
  }

  public int size() {
    return size;
  }

  public List<Field> fields() {
    return fields;
  }

  public Table number(String name, IntToDoubleFunction values) {
    return add(name, Kind.NUMBER, values, List.of());
  }

  public Table integer(String name, IntToDoubleFunction values) {
    return add(name, Kind.INTEGER, values, List.of());
  }

  public Table bool(String name, IntPredicate values) {
    return add(name, Kind.BOOLEAN, i -> values.test(i) ? 1 : 0, List.of());
  }

  public Table row(IntToDoubleFunction positions) {
    return add("row", Kind.ROW, positions, List.of());
  }

  /** Adds the column "row" to a table with a line for each input row. */
  public Table everyRow() {
    return add("row", Kind.EVERY_ROW, i -> i, List.of());
  }

  public Table group(IntToDoubleFunction numbers) {
    return add("group", Kind.GROUP, numbers, List.of());
  }

  /** Returns a column of text, rows or groups in the user's words, looked up together. */
  public List<String> texts(Field field, Naming naming) {
    long[] codes =
        IntStream.range(0, size).mapToLong(i -> (long) field.values().applyAsDouble(i)).toArray();
    return switch (field.kind()) {
      case ROW, EVERY_ROW -> labelled(codes, naming.rows());
      case GROUP -> labelled(codes, naming.groups());
      case TEXT -> Arrays.stream(codes).mapToObj(code -> field.levels().get((int) code)).toList();
      case NUMBER, INTEGER, BOOLEAN ->
          throw new InputException("The column " + field.name() + " holds numbers, not text.");
    };
  }

  private static List<String> labelled(long[] codes, RowLabels labels) {
    Iterator<String> names =
        labels.of(Arrays.stream(codes).filter(code -> code >= 0).toArray()).iterator();
    return Arrays.stream(codes).mapToObj(code -> code < 0 ? "" : names.next()).toList();
  }

  public Table text(String name, IntFunction<String> values) {
    Map<String, Integer> levels = new LinkedHashMap<>();
    for (int i = 0; i < size; i++) {
      levels.putIfAbsent(values.apply(i), levels.size());
    }
    return add(name, Kind.TEXT, i -> levels.get(values.apply(i)), List.copyOf(levels.keySet()));
  }

  private Table add(String name, Kind kind, IntToDoubleFunction values, List<String> levels) {
    fields.add(new Field(name, kind, values, levels));
    return this;
  }
}
