package org.hatstand.cli.input.delimited;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.FileText;
import org.hatstand.cli.input.columns.IsoDate;
import org.hatstand.cli.input.columns.NumberSyntax;
import org.hatstand.cli.input.columns.SheetCells;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.internal.text.Words;

/** What one line below the header is, judged without its neighbours. */
final class LineKinds {
  /** The kinds of line. */
  enum LineKind {
    ROW,
    /** A row with one word and no other value, which may be a title padded with separators. */
    LONE,
    BLANK,
    RULE,
    HEADER,
    /** A line that cannot be a row: a title, a note, another table's line or a damaged row. */
    TEXT
  }

  private static final Pattern LABEL =
      Pattern.compile(
          "(?i)((data )?sources?|(foot)?notes?|n\\.?b\\.?|remarks?) ?:|copyright\\b|\u00a9");
  private static final Pattern FOOTNOTE =
      Pattern.compile("\\(\\d+ rows?( affected)?\\)|[*\u2020\u2021]+ ?\\p{L}\\D*");
  private static final Pattern PAGE =
      Pattern.compile("(?i)(.*\\W)?(page \\d+|continued|cont'?d)(\\W.*)?");
  private static final Pattern LETTERS = Pattern.compile("\\p{L}{2,}");
  private static final int JUDGED_ROWS = 20;
  private static final int SENTENCE_WORDS = 5;

  final Dialect dialect;

  /** The used columns that hold numbers or dates, in which a word would be refused. */
  private final int[] strict;

  private final Set<String> missing;
  private final int width;
  private final int firstColumn;
  private final boolean[] numeric;
  private final Set<String> titles;
  private final List<Line> headers;

  LineKinds(Dialect dialect, List<Use> uses, Set<String> missing) {
    this.dialect = dialect;
    this.missing = missing;
    width = dialect.names.size();
    List<Line> rows = dialect.data.stream().filter(this::fits).limit(JUDGED_ROWS).toList();
    firstColumn = width > 1 && rows.stream().allMatch(row -> row.cell(0).isEmpty()) ? 1 : 0;
    numeric = new boolean[width];
    for (int j = 0; j < width; j++) {
      int lead = 0;
      for (int i = 0; i < rows.size() && Math.abs(lead) < 3; i++) {
        String cell = rows.get(i).cell(j);
        lead += isValue(cell) ? 1 : isMissing(cell) ? 0 : -1;
      }
      numeric[j] = lead > 0;
    }
    strict =
        uses.stream()
            .filter(use -> use.kind() == Use.Purpose.INFERRED && numeric[use.column()])
            .mapToInt(Use::column)
            .toArray();
    titles = dialect.titles.stream().map(Line::text).collect(Collectors.toSet());
    // A header of nothing but numbers cannot be told from a row.
    headers = dialect.headers.stream().filter(line -> line.numbers() < line.filled()).toList();
  }

  /** Tells whether a column is read as numbers, and has begun with them and not with dates. */
  boolean holdsNumbers(Use use) {
    return use.kind() == Use.Purpose.INFERRED
        && numeric[use.column()]
        && dialect.data.stream()
            .limit(JUDGED_ROWS)
            .noneMatch(row -> IsoDate.sinceEpoch(row.cell(use.column())).isPresent());
  }

  boolean mayHoldDates(Use use) {
    return use.kind() == Use.Purpose.INFERRED && !holdsNumbers(use);
  }

  /** Returns the header's lines that would be recognized further down. */
  List<Line> headers() {
    return headers;
  }

  /** Returns a line as it is judged. A sheet's cells to the right of the table do not count. */
  Line within(Line line) {
    return dialect.plain(
        dialect.spreadsheet && line.cells().size() > width
            ? new Line(line.number(), line.cells().subList(0, width), line.quoted())
            : line);
  }

  /** Tells whether a sheet's row is only words, so that the model could not use it. */
  boolean isRemark(Line line) {
    return dialect.spreadsheet
        && strict.length > 0
        && line.cells().stream().noneMatch(LineKinds::isValue)
        && words(line) > 0;
  }

  LineKind of(Line line) {
    if (line.filled() == 0) {
      return LineKind.BLANK;
    }
    if (line.isRule() && !(fits(line) && line.cells().stream().allMatch(this::isMissing))) {
      return LineKind.RULE;
    }
    if (headers.stream().anyMatch(line::repeats)) {
      return LineKind.HEADER;
    }
    if (!fits(line) || (strayWord(line) >= 0 && !(resemblesRow(line) && !isFamiliar(line)))) {
      return LineKind.TEXT;
    }
    if (line.filled() > 1 && startsOddly(line.cell(firstColumn)) && isFamiliar(line)) {
      return LineKind.TEXT;
    }
    return width > 1 && line.filled() == 1 && isWord(line.lead()) ? LineKind.LONE : LineKind.ROW;
  }

  /** Returns the first column if it holds numbers, and otherwise -1. */
  int leadingNumbers() {
    return numeric[firstColumn] ? firstColumn : -1;
  }

  /** Tells whether a row's first cell is a word where the others have a number. */
  boolean startsOddly(String cell) {
    return numeric[firstColumn] && LETTERS.matcher(cell).lookingAt() && isWord(cell);
  }

  boolean isFullWidth(Line line) {
    return dialect.spreadsheet || (fits(line) && line.filled() >= width - 1);
  }

  private boolean fits(Line line) {
    return dialect.spreadsheet || (line.width() <= width && line.cells().size() >= width);
  }

  private boolean isMissing(String cell) {
    return cell.isEmpty() || missing.contains(cell);
  }

  static boolean isValue(String cell) {
    return NumberSyntax.isNumber(cell) || IsoDate.sinceEpoch(cell).isPresent();
  }

  private boolean isWord(String cell) {
    return !isMissing(cell) && !isValue(cell);
  }

  private int strayWord(Line line) {
    for (int j : strict) {
      if (isWord(line.cell(j))) {
        return j;
      }
    }
    return -1;
  }

  /** A damaged row still has numbers in at least half of the columns of numbers that it fills. */
  private boolean resemblesRow(Line line) {
    // A separator inside a name pushes the numbers to the right.
    return resemblesRow(line, 0)
        || (!numeric[firstColumn]
            && line.width() > width
            && resemblesRow(line, line.width() - width));
  }

  private boolean resemblesRow(Line line, int shift) {
    List<String> cells =
        IntStream.range(0, width)
            .filter(j -> numeric[j])
            .mapToObj(j -> line.cell(j + shift))
            .filter(cell -> !isMissing(cell))
            .toList();
    long values = cells.stream().filter(LineKinds::isValue).count();
    return values > 0 && 2 * values >= cells.size();
  }

  /** Tells whether a line says that it is a note, or belongs to a page of the same table. */
  boolean isFamiliar(Line line) {
    return titles.contains(line.text())
        || isLabelled(line.text())
        || FOOTNOTE.matcher(line.text()).matches()
        || isPageMark(line);
  }

  static boolean isLabelled(String start) {
    return LABEL.matcher(start).lookingAt();
  }

  boolean isPageMark(Line line) {
    return PAGE.matcher(line.text()).matches();
  }

  /** Tells whether a line can be passed over, given that it stands apart from the rows. */
  boolean mayBeProse(Line line) {
    if (isFamiliar(line)) {
      return true;
    }
    if (dialect.separator == Splitter.BLANKS) {
      // Blanks cut a sentence into cells, so that a year in it may fall in a column of numbers.
      boolean startsWrong = numeric[0] && LETTERS.matcher(line.cell(0)).lookingAt();
      return words(line) > (width == 1 ? 1 : 0)
          && (fits(line)
              ? words(line) > 1
              : 2 * line.numbers() < line.filled()
                  ? startsWrong || !resemblesRow(line)
                  : startsWrong && line.filled() == 2);
    }
    return words(line) > 0
        && !resemblesRow(line)
        && (dialect.spreadsheet
            || !fits(line)
            || (width > 1 && line.filled() == 1)
            || hasPhrase(line));
  }

  /** Tells whether a line is plainly a note, even directly under the last row. */
  boolean isPlainlyNote(Line line) {
    if (isFamiliar(line)) {
      return true;
    }
    boolean blanks = dialect.separator == Splitter.BLANKS;
    boolean sentence =
        words(line) >= SENTENCE_WORDS + (blanks ? width : 0)
            && (blanks || line.filled() == 1)
            && line.text().endsWith(".");
    return mayBeProse(line)
        && !(fits(line) && (line.filled() > 1 || width == 1))
        && (sentence
            || (numeric[firstColumn]
                && isWord(line.cell(firstColumn))
                && (blanks ? words(line) > 1 : hasPhrase(line))));
  }

  private static long words(Line line) {
    return LETTERS.matcher(line.text()).results().count();
  }

  private static boolean hasPhrase(Line line) {
    return line.cells().stream().anyMatch(cell -> cell.indexOf(' ') > 0);
  }

  /** Tells whether a line could be the header of some table: several different words. */
  static boolean mayBeHeader(Line line) {
    Set<String> distinct = new HashSet<>(line.cells());
    distinct.remove("");
    return distinct.size() > 1 && line.numbers() == 0;
  }

  /** Returns the share of this table's names that a line has too. */
  double sharedNames(Line line) {
    Set<String> cells = line.cells().stream().map(FileText::fold).collect(Collectors.toSet());
    return dialect.names.stream().map(FileText::fold).filter(cells::contains).count()
        / (double) width;
  }

  /** Says how to keep a line out of the table. */
  String howToSkip() {
    return dialect.spreadsheet
        ? "If it is no row, remove it, or move it below the table and a blank row."
        : "Start a line with # to make it a comment.";
  }

  /** Says why a line, which has this number in the whole file, is not a row. */
  String problem(Line line, long number) {
    if (!fits(line)) {
      return "Line "
          + number
          + " has "
          + Words.count(line.cells().size(), "cell")
          + " where the table has "
          + width
          + ", with cells separated by "
          + (dialect.separator == Splitter.BLANKS
              ? "blanks"
              : dialect.separator == '\t' ? "tabs" : "'" + dialect.separator + "'")
          + ". Correct the line, quote cells that hold the separator, or give --sep. Start a line"
          + " with # to make it a comment.";
    }
    int column = strayWord(line);
    return column < 0
        ? "Line " + number + " may be a row or a note. " + howToSkip()
        : (dialect.spreadsheet ? "Cell " + SheetCells.letters(column) : "Line ")
            + number
            + " has '"
            + Words.shorten(line.cell(column), 40)
            + "' in column '"
            + dialect.names.get(column)
            + "', "
            + DataColumn.notANumber(dialect.names.get(column))
            + " "
            + howToSkip();
  }
}
