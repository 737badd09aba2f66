package org.hatstand.cli.input.delimited;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.cli.input.columns.CellColumn;
import org.hatstand.cli.input.columns.CellRules;
import org.hatstand.cli.input.columns.DecimalEvidence;
import org.hatstand.cli.input.columns.FileText;
import org.hatstand.cli.input.columns.SheetCells;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.cli.input.delimited.LineKinds.LineKind;
import org.hatstand.cli.input.delimited.OddLines.OddLine;

/**
 * The used cells of one chunk of the file. It is parsed as if every line were a row, and at the
 * first sign of one that is not, it is surveyed and parsed again.
 */
final class ParsedChunk implements Splitter.Sink {
  /** A chunk's bytes, its place in the file, and how it is to be read. */
  @SuppressWarnings("ArrayRecordComponent") // The bytes are too many to copy, and never compared.
  record RawChunk(
      byte[] bytes, boolean first, boolean last, LineKinds kinds, List<Use> uses, CellRules rules) {
    long skipThrough() {
      return first ? kinds.dialect.headerLine : 0;
    }
  }

  final CellColumn[] columns;

  /** For each column that may hold dates, the line on which each of its texts first stands. */
  final List<List<Long>> textLines = new ArrayList<>();

  final List<OddLine> marks = new ArrayList<>();
  int rows;
  long lines;
  final LineRanges comments = new LineRanges();
  final SummaryRows summaries = new SummaryRows();
  final RowLines rowLines = new RowLines();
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

  private final RawChunk source;
  private final BitSet skipped;
  private final long stopAt;
  private final IrregularSigns signs;
  private final Dialect dialect;
  private final boolean spreadsheet;
  private final long skipThrough;
  private final CellColumn[][] readers;
  private final boolean[] watched;
  private final int[] dated;
  private char[] lead = new char[16];
  private int leadLength;
  private long line;
  private int cells;
  private int filled;
  private int stored;
  private boolean ignored;
  private boolean irregular;
  private boolean endsBlank;
  private long rowLine;
  private boolean lone;

  /** The used cells of a sheet's row that come from a merged cell above, and whether any do not. */
  private final List<CellColumn> carried = new ArrayList<>();

  private boolean hasOwnValue;

  static ParsedChunk of(RawChunk source) {
    ParsedChunk plain = new ParsedChunk(source, null, Long.MAX_VALUE);
    if (!plain.irregular || plain.fault != null) {
      return plain;
    }
    OddLines survey =
        new OddLines(
            FileText.decode(source.bytes(), () -> {}),
            source.skipThrough(),
            source.last(),
            source.kinds());
    ParsedChunk surveyed = new ParsedChunk(source, survey.skipped, survey.stopAt());
    surveyed.marks.addAll(survey.marks);
    return surveyed;
  }

  /** Returns the rows above a line of this chunk. */
  ParsedChunk above(long end) {
    return new ParsedChunk(source, skipped == null ? new BitSet() : skipped, end);
  }

  /** {@code skipped} is null until the chunk has been surveyed. */
  private ParsedChunk(RawChunk source, BitSet skipped, long stopAt) {
    this.source = source;
    this.skipped = skipped;
    this.stopAt = stopAt;
    byte[] bytes = source.bytes();
    List<Use> uses = source.uses();
    CellRules rules = source.rules();
    dialect = source.kinds().dialect;
    spreadsheet = dialect.spreadsheet;
    skipThrough = source.skipThrough();
    columns =
        uses.stream().map(use -> new CellColumn(use.kind(), rules)).toArray(CellColumn[]::new);
    readers = new CellColumn[dialect.names.size()][0];
    watched = new boolean[readers.length];
    Arrays.fill(watched, rules.basis == CellRules.Basis.ASSUMED && !spreadsheet);
    for (int k = 0; k < columns.length; k++) {
      int j = uses.get(k).column();
      textLines.add(new ArrayList<>());
      watched[j] &= uses.get(k).kind() != Use.Purpose.INFERRED;
      readers[j] = Arrays.copyOf(readers[j], readers[j].length + 1);
      readers[j][readers[j].length - 1] = columns[k];
    }
    dated =
        IntStream.range(0, columns.length)
            .filter(k -> source.kinds().mayHoldDates(uses.get(k)))
            .toArray();
    signs = skipped != null ? null : new IrregularSigns(source.kinds(), uses, columns);
    // Notes below a sheet's table have no sign but their place.
    irregular = skipped == null && spreadsheet && source.last();
    fault = Chunks.overlongLine(bytes);
    if (fault == null) {
      parse(FileText.decode(bytes, () -> notUtf8 = true));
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
    if (signs != null) {
      irregular |= (lone && readers.length > 1) || signs.showInLevels();
      if (rows > 1) {
        marks.add(
            new OddLine(LineKind.ROW, rowLine, rows - 1, new String(lead, 0, leadLength), null));
      }
      if (endsBlank) {
        marks.add(new OddLine(LineKind.BLANK, lines, rows, "", null));
      }
    }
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
    hasOwnValue = false;
    ignored =
        number <= skipThrough
            || number >= stopAt
            || irregular
            || (skipped != null && skipped.get((int) number));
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
      comments.add(line);
      return;
    }
    boolean storedNumber = spreadsheet && !quoted;
    if (spreadsheet
        && !admits(index, storedNumber && text[from] == SheetCells.UNCALCULATED.charAt(0))) {
      return;
    }
    irregular |= signs != null && signs.showInCell(index, text, from, to);
    lone = filled == 0;
    if (lone) {
      summaries.see(line, text, from, to);
      leadLength = Math.min(lead.length, to - from);
      System.arraycopy(text, from, lead, 0, leadLength);
    }
    filled = index + 1;
    if (index < readers.length) {
      // Empty cells wait until the row is known not to be blank.
      storeEmptyUpTo(index);
      for (CellColumn column : readers[index]) {
        if (spreadsheet && !column.isLabel()) {
          if (text[end - 1] == SheetCells.CARRIED) {
            carried.add(column);
          } else {
            hasOwnValue = true;
          }
        }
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
      outside = outside == null ? new CellColumn.Seen(line, SheetCells.letters(index)) : outside;
      return false;
    }
    if (uncalculated && readers[index].length > 0 && formula == null) {
      formula = new CellColumn.Seen(line, SheetCells.letters(index));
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
    if (ignored) {
      return;
    }
    if (filled == 0) {
      endsBlank = true;
      summaries.seeBlank(rows);
      return;
    }
    if (signs != null) {
      irregular |=
          filled > readers.length
              || (cells < readers.length && !spreadsheet)
              || signs.showInNumbers();
      irregular |= endsBlank && LineKinds.isLabelled(new String(lead, 0, leadLength));
      endsBlank = false;
      rowLine = line;
      if (rows == 0) {
        marks.add(new OddLine(LineKind.ROW, line, 0, new String(lead, 0, leadLength), null));
      }
    }
    storeEmptyUpTo(readers.length);
    if (!carried.isEmpty()) {
      // With no value of its own, the row would count the observation above it twice.
      carried.stream()
          .filter(column -> !hasOwnValue)
          .forEach(column -> column.set(rows, line, lead, 0, 0));
      carried.clear();
    }
    for (int k : dated) {
      if (columns[k].codes.size() > textLines.get(k).size()) {
        textLines.get(k).add(line);
      }
    }
    rowLines.add(rows++, line);
  }

  private void storeEmptyUpTo(int index) {
    for (; stored < index; stored++) {
      for (CellColumn column : readers[stored]) {
        column.set(rows, line, lead, 0, 0);
      }
    }
  }
}
