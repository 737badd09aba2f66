package org.hatstand.measures;

import java.util.List;
import org.hatstand.deletion.Status;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;

/** Measures for a run of consecutive input rows, with each row's status. Immutable. */
public final class MeasureTable {
  private final List<String> names;
  private final long firstRow;
  private final Status[] statuses;
  private final double[][] columns;

  private MeasureTable(List<String> names, long firstRow, Status[] statuses, double[][] columns) {
    this.names = names;
    this.firstRow = firstRow;
    this.statuses = statuses;
    this.columns = columns;
  }

  /**
   * Computes columns for a tile.
   *
   * @hidden
   */
  public static MeasureTable of(
      RowEffects rows, List<Column> columns, List<String> names, Evaluator evaluator) {
    MeasureTable table = blank(names, rows.position(0), rows.size());
    table.copy(rows, columns, evaluator);
    return table;
  }

  /**
   * Computes columns for all rows.
   *
   * @hidden
   */
  public static MeasureTable of(Analysis analysis, List<Column> columns, Evaluator evaluator) {
    long count = analysis.rows().count();
    Limits.checkHeap(8 * count * (columns.size() + 1), "The table of measures");
    List<String> names =
        columns.stream().map(column -> column.name(analysis.terms().names())).toList();
    MeasureTable table = blank(names, 0, Limits.arrayLength(count, "A column"));
    analysis.scan(Scan.each(rows -> table.copy(rows, columns, evaluator)));
    return table;
  }

  private static MeasureTable blank(List<String> names, long firstRow, int size) {
    return new MeasureTable(names, firstRow, new Status[size], new double[names.size()][size]);
  }

  private void copy(RowEffects rows, List<Column> wanted, Evaluator evaluator) {
    int at = (int) (rows.position(0) - firstRow);
    for (int i = 0; i < rows.size(); i++) {
      statuses[at + i] = rows.status(i);
    }
    for (int c = 0; c < columns.length; c++) {
      System.arraycopy(evaluator.values(wanted.get(c), rows), 0, columns[c], at, rows.size());
    }
  }

  /** Returns the headings, such as {@code hat} and {@code dfbetas[x]}. */
  public List<String> columnNames() {
    return names;
  }

  /** Returns the position in the input, from 0, of the table's first row. */
  public long firstRow() {
    return firstRow;
  }

  /** Returns the number of rows. */
  public int size() {
    return statuses.length;
  }

  /** Returns the status of a row, counted from the table's first. */
  public Status status(int row) {
    return statuses[row];
  }

  /** Returns one value. */
  public double get(int row, int column) {
    return columns[column][row];
  }

  /** Returns a copy of the column with this heading. */
  public double[] column(String name) {
    return columns[Choices.index("column", name, names)].clone();
  }

  /** Returns the number of rows and the headings. */
  @Override
  public String toString() {
    return Words.count(size(), "row") + " of " + Words.list(names, 20);
  }
}
