package org.hatstand.cli.input;

import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.text.Words;

/** The used cells of one chunk of the file. */
final class ParsedChunk implements Splitter.Sink {
  final CellColumn[] columns;
  int rows;
  long lines;
  long comments;
  boolean notUtf8;

  /** The first line that cannot be read, and what is wrong with it. */
  CellColumn.Seen fault;

  /** The first line that may have been misread, and why. */
  CellColumn.Seen doubt;

  /** The first decimal comma outside the columns of numbers, and the first that may be a list. */
  CellColumn.Seen decimalComma;

  CellColumn.Seen commaOrList;

  /** The first cell of a sheet to the right of the table, by its column's letters. */
  CellColumn.Seen outside;

  /** The first used formula without a result, by its column's letters. */
  CellColumn.Seen formula;

  /** The first cell of the last row, where a spreadsheet puts the word "Total". */
  String lastLead = "";

  private final Dialect dialect;
  private final boolean spreadsheet;
  private final long skipThrough;
  private final CellColumn[][] readers;
  private final boolean[] watched;
  private char[] lead = new char[16];
  private int leadLength;
  private long line;
  private int cells;
  private int filled;
  private int stored;
  private boolean ignored;

  ParsedChunk(byte[] bytes, boolean first, Dialect dialect, List<Use> uses, CellRules rules) {
    this.dialect = dialect;
    spreadsheet = dialect.spreadsheet;
    skipThrough = first ? dialect.headerLine : 0;
    columns =
        uses.stream().map(use -> new CellColumn(use.kind(), rules)).toArray(CellColumn[]::new);
    readers = new CellColumn[dialect.names.size()][0];
    watched = new boolean[readers.length];
    Arrays.fill(watched, rules.basis == CellRules.Basis.ASSUMED && !spreadsheet);
    for (int k = 0; k < columns.length; k++) {
      int j = uses.get(k).column();
      watched[j] &= uses.get(k).kind() != Use.Kind.INFERRED;
      readers[j] = Arrays.copyOf(readers[j], readers[j].length + 1);
      readers[j][readers[j].length - 1] = columns[k];
    }
    fault = Chunks.overlongLine(bytes);
    if (fault == null) {
      parse(Decoding.text(bytes, () -> notUtf8 = true));
    }
  }

  private void parse(String text) {
    QuoteCheck quotes =
        spreadsheet || text.indexOf('"') < 0
            ? null
            : new QuoteCheck(
                text, dialect, skipThrough, j -> j < readers.length && readers[j].length > 0);
    if (quotes != null && quotes.fault != null) {
      fault = quotes.fault;
      return;
    }
    if (!Splitter.trySplit(text, dialect.separator, this) && fault == null) {
      fault = new CellColumn.Seen(line, Splitter.TEXT_AFTER_QUOTE);
    }
    lastLead = new String(lead, 0, leadLength);
    if (quotes != null) {
      // The last record began on a known line, but a quoted cell in it may span more.
      lines = quotes.lines();
      doubt = quotes.doubt;
    }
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
    boolean storedNumber = spreadsheet && !quoted;
    if (spreadsheet
        && !admits(index, storedNumber && text[from] == SheetRows.UNCALCULATED.charAt(0))) {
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
        if (storedNumber) {
          column.setStored(rows, line, text, from, to);
        } else {
          column.set(rows, line, text, from, to);
        }
      }
      stored++;
      if (watched[index] && decimalComma == null && (quoted || dialect.separator != ',')) {
        watch(text, from, to);
      }
    }
  }

  /** Tells whether a sheet's cell is part of the table. */
  private boolean admits(int index, boolean uncalculated) {
    if (index >= readers.length) {
      outside = outside == null ? new CellColumn.Seen(line, SheetRows.letters(index)) : outside;
      return false;
    }
    if (uncalculated && readers[index].length > 0 && formula == null) {
      formula = new CellColumn.Seen(line, SheetRows.letters(index));
    }
    return !uncalculated;
  }

  private void watch(char[] text, int from, int to) {
    boolean list = dialect.separator == ',' && DecimalEvidence.mayBeList(text, from, to);
    if ((!list || commaOrList == null) && DecimalEvidence.needsDecimalComma(text, from, to)) {
      CellColumn.Seen seen = new CellColumn.Seen(line, new String(text, from, to - from));
      commaOrList = list ? seen : commaOrList;
      decimalComma = list ? null : seen;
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
