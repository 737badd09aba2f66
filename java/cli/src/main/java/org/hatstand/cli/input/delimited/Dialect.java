package org.hatstand.cli.input.delimited;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.cli.input.columns.NumberSyntax;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.cli.input.columns.SheetCells;
import org.hatstand.internal.text.Words;

/**
 * How a file is laid out, judged from its first lines and from the column names that are wanted.
 */
final class Dialect {
  /** What a column of row names without a heading is called. */
  static final String ROW_NAMES = "row.names";

  private static final int SAMPLE_LINES = 200;
  private static final int JUDGED_CELLS = 300;
  private static final int FEWEST_ROWS = 3;

  final char separator;
  final boolean spreadsheet;
  final boolean eurostat;
  final List<String> names = new ArrayList<>();

  /** The first lines of data. */
  final List<Line> data;

  /** The lines above the table that are not comments. */
  final List<Line> titles;

  /** Whether lines that start with # are comments; they are not where most lines do. */
  final boolean comments;

  /** The last line before the data. */
  final long headerLine;

  final boolean hasHeader;

  /** The lines of the header. */
  final List<Line> headers;

  /** The lines of units or questions under it. */
  final List<Line> subheaders;

  /** Guesses about the layout that the user should hear of. */
  final List<String> guesses = new ArrayList<>();

  private final Set<String> wanted;
  private final double score;

  private Dialect(
      String sample, char separator, boolean spreadsheet, ReadOptions options, Set<String> wanted) {
    this.spreadsheet = spreadsheet;
    this.separator = separator;
    this.wanted = wanted;
    List<Line> raw = Line.parse(sample, separator, SAMPLE_LINES);
    eurostat = separator != Splitter.BLANKS && Eurostat.wrote(raw);
    List<Line> all = raw.stream().map(this::plain).toList();
    if (all.isEmpty()) {
      all = List.of(new Line(1, List.of("#"), new BitSet()));
    }
    comments = !hashesAreData(all);
    boolean headless = Boolean.FALSE.equals(options.header());
    Optional<Line> named =
        headless ? Optional.empty() : HeaderLine.findNamed(all, separator, wanted);
    List<Line> withRules = all.stream().filter(line -> !comments || !line.isComment()).toList();
    List<Line> lines = withRules.stream().filter(line -> spreadsheet || !line.isRule()).toList();
    Optional<Alignment> alignment =
        separator == Splitter.BLANKS
            ? Optional.of(new Alignment(sample, all.get(all.size() - 1).number()))
            : Optional.empty();
    Optional<Heading> heading =
        headless || spreadsheet
            ? Optional.empty()
            : Heading.find(withRules, named, alignment, wanted, options.missing());
    int width = HeaderLine.usualWidth(lines);
    Line first =
        heading
            .map(found -> found.lines().get(0))
            .or(() -> named)
            .or(() -> lines.stream().filter(line -> HeaderLine.fillsTable(line, width)).findFirst())
            .orElse(all.get(0));
    List<Line> below = lines.stream().filter(line -> line.number() > first.number()).toList();
    hasHeader =
        options.header() != null
            ? options.header()
            : named.isPresent()
                || heading.isPresent()
                || (eurostat && Eurostat.isHeader(raw, first))
                || HeaderLine.looksLikeHeader(first, below, options, wanted);
    titles = withRules.stream().filter(line -> line.number() < first.number()).toList();
    headers = heading.map(Heading::lines).orElse(hasHeader ? List.of(first) : List.of());
    long lastName = hasHeader ? headers.get(headers.size() - 1).number() : first.number() - 1;
    subheaders =
        hasHeader
            ? Subheader.find(
                lines.stream().filter(line -> line.number() > lastName).toList(), options.missing())
            : List.of();
    headerLine = subheaders.isEmpty() ? lastName : subheaders.get(subheaders.size() - 1).number();
    data = firstTable(lines, options.missing());
    // In a sheet, a heading stands above its own column.
    boolean shortHeader =
        hasHeader && heading.isEmpty() && !spreadsheet && hasRowNames(first, alignment);
    if (hasHeader
        && comments
        && all.stream().anyMatch(line -> line.number() == lastName && line.isComment())) {
      guesses.add(
          "The column names were taken from a comment: " + Words.list(first.cells(), 10) + ".");
    }
    if (shortHeader && !data.get(0).firstQuoted()) {
      guesses.add("The header is one cell short, so the first column was read as row names.");
    }
    if (shortHeader) {
      names.add("");
    }
    names.addAll(
        heading
            .map(Heading::names)
            .orElse(hasHeader ? headings(raw, first) : Collections.nCopies(width, "")));
    // A column may have data but no heading, as long as the header has a cell for it.
    while (names.size() < first.cells().size()
        && data.stream().anyMatch(line -> line.width() > names.size())) {
      names.add("");
    }
    nameUnnamed();
    subheaders.forEach(this::takeWantedNames);
    if (heading.isPresent()) {
      guesses.add(
          "The header on "
              + new LineRanges().addAll(LineRanges.of(headers), options.skip()).describe()
              + " was read as the columns "
              + Words.list(names.stream().map(name -> "'" + name + "'").toList(), 10)
              + ".");
    }
    boolean hasWanted =
        named.isPresent() || heading.filter(found -> found.holds(wanted)).isPresent();
    double regular =
        data.stream()
                .filter(line -> line.width() <= names.size() && line.cells().size() >= names.size())
                .count()
            / (data.size() + 1.0);
    score =
        (hasWanted ? 4 : 0)
            + regular
            + (isTabulated() ? 1 : 0)
            + numericShare()
            - (shortHeader ? 0.01 : 0)
            - 0.02 * Math.min(5, titles.size());
  }

  /**
   * Tries each separator. Of equally good ones the first wins, as the least likely inside a cell.
   */
  static Dialect detect(
      String sample, ReadOptions options, boolean spreadsheet, Set<String> wanted) {
    String candidates =
        spreadsheet
            ? "\t"
            : options.separator() != null ? options.separator().toString() : "\t;|, ";
    Dialect best = null;
    for (int k = 0; k < candidates.length(); k++) {
      char separator = candidates.charAt(k);
      if (candidates.length() == 1
          || separator == Splitter.BLANKS
          || sample.indexOf(separator) >= 0) {
        Dialect dialect = new Dialect(sample, separator, spreadsheet, options, wanted);
        best = best == null || dialect.score > best.score + 1e-9 ? dialect : best;
      }
    }
    return best;
  }

  /** Returns a line as it is judged: without flags, and with a sheet's dates as numbers. */
  Line plain(Line line) {
    if (!spreadsheet && !eurostat) {
      return line;
    }
    List<String> cells = new ArrayList<>(line.cells());
    for (int j = 0; j < cells.size(); j++) {
      String cell = cells.get(j);
      if (spreadsheet && !line.quoted().get(j)) {
        String label = cell.indexOf('e') < 0 ? cell : SheetCells.label(cell);
        cells.set(j, wanted.contains(label) ? label : SheetCells.number(cell));
      } else if (eurostat) {
        cells.set(j, Eurostat.plain(cell, wanted));
      }
    }
    return new Line(line.number(), cells, line.quoted());
  }

  /** A date in a sheet's header names its column, unless the user typed its count of days. */
  private List<String> headings(List<Line> raw, Line header) {
    List<String> cells = new ArrayList<>(header.cells().subList(0, header.width()));
    for (Line line : spreadsheet ? raw : List.<Line>of()) {
      for (int j = 0; line.number() == header.number() && j < cells.size(); j++) {
        if (!line.quoted().get(j) && !wanted.contains(cells.get(j))) {
          cells.set(j, SheetCells.label(line.cell(j)));
        }
      }
    }
    return cells;
  }

  /** Returns the lines below the header, without its repeats, up to a title or note set apart. */
  private List<Line> firstTable(List<Line> lines, Set<String> missing) {
    List<Line> rows = new ArrayList<>();
    for (Line line : lines) {
      if (line.number() <= headerLine
          || (headers.stream().anyMatch(line::repeats) && (!spreadsheet || line.numbers() == 0))) {
        continue;
      }
      Line above = rows.size() < FEWEST_ROWS || spreadsheet ? null : rows.get(rows.size() - 1);
      if (above != null
          && line.number() > above.number() + 1
          && line.cells().size() != above.cells().size()
          && 2 * line.numbers() < line.filled()
          && line.cells().stream().noneMatch(missing::contains)
          && line.width() != above.width()) {
        break;
      }
      rows.add(line);
    }
    return rows;
  }

  /** Rows such as "#12,3,4" fill the lower half of the sample; so may notes, but not evenly. */
  private static boolean hashesAreData(List<Line> all) {
    List<Line> lower = all.subList(all.size() / 2, all.size());
    if (!lower.stream().allMatch(Line::isComment) || all.get(all.size() - 1).width() == 1) {
      return false;
    }
    return all.stream()
        .filter(line -> !line.isComment() && line.cells().stream().anyMatch(NumberSyntax::isNumber))
        .reduce((above, below) -> below)
        .map(row -> lower.stream().anyMatch(line -> line.cells().size() == row.cells().size()))
        .orElse(true);
  }

  /**
   * R's write.table leaves out the heading of the row names: distinct, and quoted, text or 1, 2, 3.
   * A printed table shows it by leaving the space above them empty.
   */
  private boolean hasRowNames(Line header, Optional<Alignment> alignment) {
    int width = header.width() + 1;
    if (data.isEmpty()
        || header.cells().size() >= width
        || 2 * data.stream().filter(line -> line.width() == width).count() <= data.size()) {
      return false;
    }
    List<String> firsts = data.stream().map(line -> line.cell(0)).toList();
    boolean counting =
        IntStream.range(0, firsts.size())
            .allMatch(i -> firsts.get(i).equals(Integer.toString(i + 1)));
    return Set.copyOf(firsts).size() == firsts.size()
        && (counting
            || alignment
                .filter(
                    found ->
                        found.clearsFirstColumn(
                            header, data.stream().filter(line -> line.width() == width).toList()))
                .isPresent()
            || data.stream()
                .allMatch(line -> line.firstQuoted() || !NumberSyntax.isNumber(line.cell(0))));
  }

  /** A survey's grid has its question in the header, and the name of each item below. */
  private void takeWantedNames(Line subheader) {
    for (int j = 0; j < names.size(); j++) {
      String cell = subheader.cell(j);
      if (wanted.contains(cell)
          && !wanted.contains(names.get(j))
          && names.stream().noneMatch(cell::equalsIgnoreCase)
          && Collections.frequency(subheader.cells(), cell) == 1) {
        guesses.add("'%s' is the column headed '%s'.".formatted(cell, names.set(j, cell)));
      }
    }
  }

  private void nameUnnamed() {
    for (int j = 0; j < names.size(); j++) {
      if (names.get(j).isEmpty()) {
        names.set(j, hasHeader && j == 0 ? ROW_NAMES : "V" + (j + 1));
      }
    }
  }

  /**
   * Cells such as "12 yrs" between regular tabs must not be cut, for all the numbers that gives.
   */
  private boolean isTabulated() {
    return separator == '\t'
        && names.size() > 2
        && data.stream().allMatch(line -> line.cells().size() == names.size())
        && data.stream()
            .flatMap(line -> line.cells().stream())
            .limit(JUDGED_CELLS)
            .allMatch(
                cell -> Stream.of(cell.split(" ", -1)).filter(NumberSyntax::isNumber).count() < 2);
  }

  private double numericShare() {
    List<String> cells =
        data.stream()
            .flatMap(line -> line.cells().stream())
            .filter(cell -> !cell.isEmpty())
            .limit(JUDGED_CELLS)
            .toList();
    return cells.stream().filter(NumberSyntax::isNumber).count() / Math.max(1.0, cells.size());
  }

  /**
   * Returns the decimal mark that the first lines of the used columns prove. The others may hold
   * lists or dates that look like numbers, so they can only confirm a comma file's decimal point.
   */
  Optional<NumberSyntax> provenSyntax(Collection<Integer> used) {
    List<Integer> all =
        separator == ',' ? IntStream.range(0, names.size()).boxed().toList() : List.of();
    return vote(used).or(() -> vote(all).filter(NumberSyntax.POINT::equals));
  }

  private Optional<NumberSyntax> vote(Collection<Integer> columns) {
    int lead = 0;
    for (int i = 0; i < data.size() && Math.abs(lead) < 20; i++) {
      for (int j : columns) {
        String cell = data.get(i).cell(j);
        boolean typed = !spreadsheet || data.get(i).quoted().get(j);
        if (typed && (cell.indexOf('.') >= 0 || cell.indexOf(',') >= 0)) {
          lead +=
              Boolean.compare(
                  NumberSyntax.POINT.parse(cell).isPresent(),
                  NumberSyntax.COMMA.parse(cell).isPresent());
        }
      }
    }
    return lead == 0
        ? Optional.empty()
        : Optional.of(lead > 0 ? NumberSyntax.POINT : NumberSyntax.COMMA);
  }
}
