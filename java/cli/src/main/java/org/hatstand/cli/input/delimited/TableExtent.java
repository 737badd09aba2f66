package org.hatstand.cli.input.delimited;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.hatstand.cli.input.delimited.LineKinds.LineKind;
import org.hatstand.cli.input.delimited.OddLines.OddLine;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * Follows the chunks in order, and judges each gap between rows: the table goes on after it, ends
 * at it, or the file is refused.
 */
final class TableExtent {
  static final int LONGEST_GAP = 5000;
  static final Pattern SUMMARY = Pattern.compile("(?i)(grand )?(totals?|sum|mean|average):?");

  /** A year, a quarter, a month or a day. */
  private static final Pattern PERIOD =
      Pattern.compile("(1[6-9]|20)\\d\\d([-/ ]?Q[1-4]|[-/M]?(0[1-9]|1[0-2])([-/]?[0-3]\\d)?)?");

  private record Sighting(OddLine mark, long line, boolean afterBlank) {
    boolean is(LineKind kind) {
      return mark.kind() == kind;
    }
  }

  private final LineKinds kinds;
  private final List<Sighting> gap = new ArrayList<>();
  private final LineRanges headers = new LineRanges();
  private final LineRanges rules = new LineRanges();
  private final LineRanges doubted = new LineRanges();
  private final List<String> ending = new ArrayList<>();
  private volatile boolean ended;
  private boolean blank;
  private Sighting firstRow;
  private Sighting lastRow;

  /** The last rule between rows, and the numbers of rows above it and above the one before. */
  private long lastRule;

  private long rowsAtRule;
  private long rowsAtEarlierRule;

  TableExtent(LineKinds kinds) {
    this.kinds = kinds;
  }

  /** Tells whether another table has begun, so that the rest need not be read. */
  boolean hasEnded() {
    return ended;
  }

  /** Returns the part of the next chunk that belongs to the table. */
  ParsedChunk accept(ParsedChunk chunk, long linesAbove, long rowsAbove) {
    for (OddLine mark : chunk.marks) {
      Sighting entry = new Sighting(mark, linesAbove + mark.line(), blank);
      blank = entry.is(LineKind.BLANK);
      if (entry.is(LineKind.ROW) || entry.is(LineKind.LONE)) {
        ended = !gap.isEmpty() && endsBefore(entry, rowsAbove + mark.rowsAbove());
        firstRow = firstRow == null ? entry : firstRow;
        lastRow = entry;
      } else if (!blank) {
        ended = entry.is(LineKind.TEXT) && mark.text().numbers() > 0 && followsOtherHeader(entry);
        gap.add(entry);
      }
      if (ended) {
        noteOtherTable();
        return chunk.above(mark.line());
      }
      if (gap.size() > LONGEST_GAP) {
        throw texts().stream()
            .findFirst()
            .map(this::notARow)
            .orElse(refusal(gap.get(0), "starts a long run of lines that are not rows."));
      }
    }
    return chunk;
  }

  /** Judges the gap above a row. */
  private boolean endsBefore(Sighting row, long rows) {
    if (followsOtherHeader(row)) {
      return true;
    }
    long header =
        gap.stream()
            .filter(entry -> entry.is(LineKind.HEADER))
            .mapToLong(Sighting::line)
            .max()
            .orElse(0);
    for (Sighting text : texts()) {
      if (text.line() > header || !kinds.mayBeProse(text.mark().text())) {
        throw notARow(text);
      }
    }
    if (header == 0) {
      rowsAtEarlierRule = rowsAtRule;
      rowsAtRule = rows;
      lastRule = gap.get(0).line();
      if (rows > 0 && SUMMARY.matcher(row.mark().lead()).matches()) {
        throw summary();
      }
    } else if (lastRow != null && startsAnew(row)) {
      return true;
    }
    doubtLastRow();
    gap.forEach(entry -> (header == 0 ? rules : headers).add(entry.line()));
    gap.clear();
    return false;
  }

  /** Tells whether the rows under a repeated header are another table. */
  private boolean startsAnew(Sighting row) {
    List<String> keys = List.of(firstRow.mark().lead(), lastRow.mark().lead(), row.mark().lead());
    if (keys.stream().allMatch(key -> PERIOD.matcher(key).matches())
        && keys.get(0).length() == keys.get(1).length()
        && keys.get(1).length() != keys.get(2).length()) {
      return true;
    }
    // A padded title at the very end of a chunk has already passed for a row.
    boolean carried = lastRow.is(LineKind.LONE) && lastRow.afterBlank();
    Optional<Sighting> title =
        texts().stream()
            .filter(text -> !kinds.isFamiliar(text.mark().text()))
            .findFirst()
            .or(() -> Optional.of(lastRow).filter(entry -> carried));
    if (title.isEmpty()
        || !(carried || gap.stream().anyMatch(Sighting::afterBlank))
        || texts().stream().anyMatch(text -> kinds.isPageMark(text.mark().text()))) {
      return false;
    }
    if (kinds.dialect.names.get(0).equals(Dialect.ROW_NAMES)
        && !kinds.dialect.data.get(0).cell(0).isEmpty()
        && !keys.get(0).matches("[01]")
        && keys.get(0).equals(keys.get(2))) {
      return true;
    }
    throw refusal(
        title.get(),
        "has the title '"
            + shown(title.get())
            + "' above the same header, so the rows below may continue the table or be another. To"
            + " use them too, "
            + (kinds.dialect.spreadsheet ? "remove the title" : "start the title with #")
            + "; otherwise save each table in its own file.");
  }

  /** Tells whether the gap ends with a header of other columns, and this line is its first row. */
  private boolean followsOtherHeader(Sighting row) {
    List<Sighting> texts = texts();
    if (lastRow == null || texts.isEmpty()) {
      return false;
    }
    Sighting header = texts.get(texts.size() - 1);
    Line names = header.mark().text();
    List<Sighting> titles = texts.subList(0, texts.size() - 1);
    if (!LineKinds.mayBeHeader(names)
        || gap.stream().anyMatch(entry -> entry.is(LineKind.HEADER) && entry.line() > header.line())
        || !titles.stream().allMatch(title -> kinds.mayBeProse(title.mark().text()))) {
      return false;
    }
    boolean apart = gap.stream().anyMatch(entry -> entry.afterBlank() && !lastRow.afterBlank());
    if (row.is(LineKind.TEXT)) {
      Line cells = row.mark().text();
      return (apart || !titles.isEmpty())
          && 2 * cells.numbers() >= cells.filled()
          && cells.cells().size() >= names.width()
          && cells.width() <= names.cells().size() + 1;
    }
    // These rows would fit the first table, so a subtitle or a respelt header must not end it.
    boolean ruled = gap.get(gap.size() - 1).is(LineKind.RULE);
    boolean phrase = kinds.dialect.separator == Splitter.BLANKS && !ruled;
    return apart
        && !row.afterBlank()
        && (kinds.dialect.spreadsheet || names.cells().size() >= kinds.dialect.names.size() - 1)
        && names.width() <= kinds.dialect.names.size()
        && (titles.isEmpty()
            ? !phrase && kinds.isFullWidth(names) && kinds.sharedNames(names) == 0
            : kinds.sharedNames(names) <= 0.5);
  }

  /** A title such as "Region 2" can have just the cells of a row. */
  private void doubtLastRow() {
    if (lastRow != null
        && lastRow.is(LineKind.ROW)
        && (kinds.startsOddly(lastRow.mark().lead()) || LineKinds.isLabelled(lastRow.mark().lead()))
        && !SUMMARY.matcher(lastRow.mark().lead()).matches()) {
      doubted.add(lastRow.line());
    }
  }

  private void noteOtherTable() {
    long first = gap.get(0).line();
    Sighting title = texts().stream().findFirst().orElse(gap.get(0));
    ending.add(
        "Only the first table was read. Skipped line "
            + first
            + " and all below it, where another starts with '"
            + shown(title)
            + "'. To read that one, give --skip "
            + (first - 1)
            + ".");
    gap.clear();
  }

  /** Judges what lies below the last row. */
  void finish(long rows) {
    if (rows - rowsAtRule == 1 && rowsAtRule - rowsAtEarlierRule > 1) {
      throw summary();
    }
    doubtLastRow();
    LineRanges notes = new LineRanges();
    boolean apart = false;
    for (Sighting entry : gap) {
      apart |= entry.afterBlank();
      Line text = entry.mark().text();
      if (entry.is(LineKind.TEXT)
          && !(apart ? kinds.mayBeProse(text) : kinds.isPlainlyNote(text))) {
        throw notARow(entry);
      }
      apart = true;
      notes.add(entry.line());
    }
    if (!gap.isEmpty()) {
      String start = shown(texts().stream().findFirst().orElse(gap.get(0)));
      ending.add("Skipped " + notes.describe() + " below the table, with '" + start + "'.");
    }
  }

  List<String> notices() {
    List<String> notices = new ArrayList<>();
    if (rules.count() > 0) {
      notices.add(
          "Skipped the "
              + (rules.count() == 1 ? "rule" : "rules")
              + " on "
              + rules.describe()
              + ".");
    }
    if (headers.count() > 0) {
      notices.add(
          "Skipped "
              + headers.describe()
              + ", where the header is repeated. The rows above and below were read as one table.");
    }
    if (doubted.count() > 0) {
      notices.add(
          "Used "
              + doubted.describe()
              + " as data, though the first cell is unlike the others. "
              + kinds.howToSkip());
    }
    notices.addAll(ending);
    return notices;
  }

  private List<Sighting> texts() {
    return gap.stream().filter(entry -> entry.is(LineKind.TEXT)).toList();
  }

  private static String shown(Sighting entry) {
    OddLine mark = entry.mark();
    return Words.shorten(mark.text() == null ? mark.lead() : mark.text().text(), 40);
  }

  private InputException summary() {
    return new InputException(
        "Line "
            + lastRule
            + " is a rule, so the line below it may sum up the table. Remove that line, or if it is"
            + " a row, remove the rule.");
  }

  private InputException notARow(Sighting entry) {
    return new InputException(kinds.problem(entry.mark().text(), entry.line()));
  }

  private static InputException refusal(Sighting entry, String problem) {
    return new InputException("Line " + entry.line() + " " + problem);
  }
}
