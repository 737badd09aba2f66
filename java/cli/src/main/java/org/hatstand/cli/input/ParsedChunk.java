package org.hatstand.cli.input;

import java.util.Arrays;
import java.util.List;
import org.hatstand.rows.Words;

/** The used cells of one chunk of the file. */
final class ParsedChunk implements Splitter.Sink {
  final CellColumn[] columns;
  int rows;
  long lines;
  long comments;
  boolean notUtf8;

  /** The first line that breaks the table's shape, and what is wrong with it. */
  CellColumn.Seen fault;

  /** The first cell of the last row, where a spreadsheet puts the word "Total". */
  String lastLead = "";

  private final Dialect dialect;
  private final boolean spreadsheet;
  private final long skipThrough;
  private final CellColumn[][] readers;
  private char[] lead = new char[16];
  private int leadLength;
  private long line;
  private int cells;
  private int filled;
  private int stored;
  private boolean ignored;

  ParsedChunk(
      byte[] bytes,
      boolean first,
      Dialect dialect,
      boolean spreadsheet,
      List<Use> uses,
      CellRules rules) {
    this.dialect = dialect;
    this.spreadsheet = spreadsheet;
    skipThrough = first ? dialect.headerLine : 0;
    columns =
        uses.stream().map(use -> new CellColumn(use.kind(), rules)).toArray(CellColumn[]::new);
    readers = new CellColumn[dialect.names.size()][0];
    for (int k = 0; k < columns.length; k++) {
      int j = uses.get(k).column();
      readers[j] = Arrays.copyOf(readers[j], readers[j].length + 1);
      readers[j][readers[j].length - 1] = columns[k];
    }
    String text = Decoding.text(bytes, () -> notUtf8 = true);
    long unclosed = Quoting.unclosed(text, dialect.separator);
    if (unclosed > 0) {
      fault = new CellColumn.Seen(unclosed, "opens a quote that is never closed.");
      return;
    }
    if (!Splitter.trySplit(text, dialect.separator, this) && fault == null) {
      fault =
          new CellColumn.Seen(
              line, "has text after a closing quote. Double a quote inside a quoted cell.");
    }
    lastLead = new String(lead, 0, leadLength);
    // The last record began on a known line, but a quoted cell in it may span more.
    lines = text.indexOf('"') < 0 ? lines : text.lines().count();
  }

  @Override
  public void begin(long number) {
    line = number;
    cells = filled = stored = 0;
    ignored = number <= skipThrough || fault != null;
  }

  @Override
  public void cell(int index, char[] text, int start, int end, boolean quoted) {
    int from = Line.trimStart(text, start, end);
    int to = Line.trimEnd(text, from, end);
    cells++;
    if (ignored || from == to) {
      return;
    }
    if (index == 0
        && text[from] == '#'
        && !quoted
        && dialect.comments
        && Line.startsComment(new String(text, from, to - from))) {
      ignored = true;
      comments++;
      return;
    }
    if (filled == 0) {
      leadLength = Math.min(lead.length, to - from);
      System.arraycopy(text, from, lead, 0, leadLength);
    }
    filled = index + 1;
    if (index < readers.length) {
      // Empty cells wait until the row is known not to be blank.
      storeEmptyUpTo(index);
      for (CellColumn column : readers[index]) {
        column.set(rows, line, text, from, to);
      }
      stored++;
    }
  }

  @Override
  public void end() {
    lines = line;
    if (ignored || filled == 0) {
      return;
    }
    if (filled > readers.length || (cells < readers.length && !spreadsheet)) {
      String separator =
          dialect.separator == Splitter.BLANKS
              ? "blanks"
              : dialect.separator == '\t' ? "tabs" : "'" + dialect.separator + "'";
      fault =
          new CellColumn.Seen(
              line,
              "has "
                  + Words.count(cells, "cell")
                  + " where the table has "
                  + readers.length
                  + ", with cells separated by "
                  + separator
                  + ". Correct the line, quote cells that hold the separator, or give --sep. Start"
                  + " a line with # to make it a comment.");
      return;
    }
    storeEmptyUpTo(readers.length);
    rows++;
  }

  private void storeEmptyUpTo(int index) {
    for (; stored < index; stored++) {
      for (CellColumn column : readers[stored]) {
        column.set(rows, line, lead, 0, 0);
      }
    }
  }
}
