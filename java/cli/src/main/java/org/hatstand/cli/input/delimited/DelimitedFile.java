package org.hatstand.cli.input.delimited;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.hatstand.cli.input.columns.CellColumn.Seen;
import org.hatstand.cli.input.columns.CellRules;
import org.hatstand.cli.input.columns.ColumnSource;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.FileText;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.cli.input.columns.SheetCells;
import org.hatstand.cli.input.columns.SpoolSpace;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** A table in lines of text. Its layout is judged from the top, and the rest parsed in chunks. */
public final class DelimitedFile implements ColumnSource {
  private static final int SAMPLE_BYTES = 1 << 16;
  private static final int SAMPLE_ROWS = 3;

  private final ReadOptions options;
  private final SpoolSpace space;
  private final Chunks chunks;
  private final Dialect dialect;
  private final Map<Use, DataColumn> columns = new LinkedHashMap<>();
  private final List<String> warnings = new ArrayList<>();
  private Seen decimalComma;
  private Seen commaOrList;
  private Seen outside;
  private Seen doubtfulLine;
  private long rows;
  private long lines;
  private final LineRanges comments = new LineRanges();
  private final RowLines rowLines = new RowLines();
  private TableExtent extent;
  private boolean notUtf8;
  private final SummaryRows summaries = new SummaryRows();

  /**
   * Reads the top of the file.
   *
   * @param bytes text in which ASCII means itself, and which takes a mark unless it is a sheet's
   * @param spreadsheet whether the lines stand for the rows of a workbook's sheet
   * @param wanted the names that the user typed, which help to find the header
   */
  public DelimitedFile(
      InputStream bytes,
      boolean spreadsheet,
      ReadOptions options,
      Set<String> wanted,
      SpoolSpace space)
      throws IOException {
    this.options = options;
    this.space = space;
    chunks = new Chunks(spreadsheet ? bytes : Eurostat.splitKeys(bytes, wanted));
    chunks.skipLines(options.skip());
    lines = options.skip();
    dialect = detect(spreadsheet, wanted);
  }

  /** Looks further until it has seen a few rows, however long the lines above them are. */
  private Dialect detect(boolean spreadsheet, Set<String> wanted) throws IOException {
    for (int size = SAMPLE_BYTES; ; ) {
      byte[] sample = chunks.sample(size);
      refuse(Chunks.overlongLine(sample));
      String text = FileText.decode(sample, () -> {});
      Dialect found = Dialect.detect(text, options, spreadsheet, wanted);
      boolean last = chunks.endsAt(sample.length) || sample.length > 2 * Chunks.LONGEST_RECORD;
      if (found.data.size() >= SAMPLE_ROWS || (last && !found.data.isEmpty())) {
        return found;
      }
      if (last) {
        // A stray quote in the header hides every row.
        refuse(new QuoteCheck(text, found, 0, column -> false).fault);
        throw new InputException(
            "There is no usable row: the file has no data"
                + (text.isBlank() ? "." : " below its first line."));
      }
      size = Math.min(4 * sample.length, 2 * Chunks.LONGEST_RECORD + 1);
    }
  }

  private void refuse(Seen fault) {
    if (fault != null) {
      throw new InputException("Line " + (lines + fault.line()) + " " + fault.text());
    }
  }

  @Override
  public List<String> headings() {
    return dialect.names;
  }

  @Override
  public boolean hasHeader() {
    return dialect.hasHeader;
  }

  @Override
  public boolean isIncidental(int column, String name) {
    return name.equals(Dialect.ROW_NAMES)
        || (name.equals("V" + (column + 1))
            && dialect.data.stream().allMatch(line -> line.cell(column).isEmpty()));
  }

  @Override
  public Map<Use, DataColumn> load(List<Use> uses, List<String> names, int threads) {
    List<Integer> numeric =
        uses.stream().filter(use -> use.kind() == Use.Purpose.INFERRED).map(Use::column).toList();
    CellRules rules =
        new CellRules(
            options, dialect.provenSyntax(numeric), dialect.spreadsheet, dialect.eurostat);
    uses.forEach(
        use ->
            columns.computeIfAbsent(
                use, key -> new DataColumn(names.get(use.column()), use, rules, space)));
    List<Use> distinct = List.copyOf(columns.keySet());
    LineKinds kinds = new LineKinds(dialect, distinct, options.missing());
    extent = new TableExtent(kinds);
    AtomicBoolean first = new AtomicBoolean(true);
    Parallel.pipeline(
        (int) Math.max(1, Math.min(threads, Runtime.getRuntime().maxMemory() >> 25)),
        () -> {
          byte[] bytes = extent.hasEnded() ? null : next();
          ParsedChunk.RawChunk source =
              new ParsedChunk.RawChunk(
                  bytes, first.getAndSet(false), chunks.isDrained(), kinds, distinct, rules);
          return bytes == null ? null : () -> ParsedChunk.of(source);
        },
        this::append);
    if (chunks.isCutShort() && !extent.hasEnded()) {
      throw new InputException("The row that ends after line " + lines + " " + Chunks.TOO_LONG);
    }
    extent.finish(rows);
    columns.values().forEach(DataColumn::finish);
    if (doubtfulLine != null) {
      warnings.add("Line " + doubtfulLine.line() + " " + doubtfulLine.text());
    }
    Subheader.doubt(dialect.data, dialect.names, options.missing())
        .map(
            reason ->
                "The first row was used as data, though %s. %s"
                    .formatted(reason, kinds.howToSkip()))
        .ifPresent(warnings::add);
    summaries.warning(rows, measured()).ifPresent(warnings::add);
    columns.values().forEach(this::checkErrorLevels);
    if (rules.basis == CellRules.Basis.ASSUMED
        && columns.values().stream().noneMatch(column -> column.evidence().confirmed)) {
      columns.values().forEach(this::checkAssumedPoint);
    }
    return columns;
  }

  private List<DataColumn> measured() {
    return columns.entrySet().stream()
        .filter(entry -> entry.getKey().kind() == Use.Purpose.INFERRED)
        .map(Map.Entry::getValue)
        .filter(DataColumn::hasNumbers)
        .toList();
  }

  /** In a text file, nothing tells a spreadsheet's error from a level that is spelt like one. */
  private void checkErrorLevels(DataColumn column) {
    column.texts().stream()
        .filter(SheetCells.ERRORS::contains)
        .forEach(
            error ->
                warnings.add(
                    "Column '%s' has the level '%s', which is a spreadsheet's error. Give it to --na"
                            .formatted(column.name(), error)
                        + " to make it missing."));
  }

  /** 1.234 passes as a decimal only where nothing suggests that the writer uses decimal commas. */
  private void checkAssumedPoint(DataColumn column) {
    Seen doubt = column.evidence().withPoint;
    if (doubt == null) {
      return;
    }
    if (decimalComma != null) {
      throw column.ambiguous(doubt, ", since " + describe(decimalComma));
    }
    if (dialect.spreadsheet || dialect.separator == ';') {
      throw column.ambiguous(doubt, "");
    }
    if (commaOrList != null) {
      warnings.add(
          "In column '"
              + column.name()
              + "', '"
              + doubt.text()
              + "' was read with a decimal point, though "
              + describe(commaOrList)
              + ". If the point sets off thousands, give --decimal comma.");
    }
  }

  private static String describe(Seen seen) {
    return "line " + seen.line() + " has '" + seen.text() + "'";
  }

  private byte[] next() {
    try {
      return chunks.next(dialect.separator);
    } catch (IOException e) {
      throw FileText.unreadable(e);
    }
  }

  private void append(ParsedChunk whole) {
    if (extent.hasEnded()) {
      return;
    }
    refuse(whole.fault);
    ParsedChunk chunk = extent.accept(whole, lines, rows);
    comments.addAll(chunk.comments, lines);
    doubtfulLine = Seen.earlier(doubtfulLine, chunk.doubt, lines);
    if (chunk.formula != null) {
      throw new InputException(
          "Cell "
              + chunk.formula.text()
              + (lines + chunk.formula.line())
              + " has a formula that was never calculated, so the file does not hold its value."
              + " Open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in"
              + " LibreOffice) and save it; or write values in place of formulas.");
    }
    decimalComma = Seen.earlier(decimalComma, chunk.decimalComma, lines);
    commaOrList = Seen.earlier(commaOrList, chunk.commaOrList, lines);
    outside = Seen.earlier(outside, chunk.outside, lines);
    int k = 0;
    for (DataColumn column : columns.values()) {
      column.append(chunk.columns[k], chunk.textLines.get(k++), chunk.rows, lines);
    }
    summaries.addAll(chunk.summaries, rows, lines);
    rowLines.addAll(chunk.rowLines, rows, lines);
    rows += chunk.rows;
    lines += chunk.lines;
    notUtf8 |= chunk.notUtf8;
  }

  @Override
  public long rows() {
    return rows;
  }

  @Override
  public List<String> notices() {
    List<String> notices = new ArrayList<>(dialect.guesses);
    if (notUtf8) {
      notices.add(
          "The file is not UTF-8, and was read as Windows-1252. If names look wrong, give"
              + " --encoding.");
    }
    skipped(dialect.titles, "above the table").ifPresent(notices::add);
    skipped(dialect.subheaders, "of units or questions under the header").ifPresent(notices::add);
    if (outside != null) {
      notices.add(
          "Skipped the cells to the right of the last heading, starting with "
              + outside.text()
              + outside.line()
              + ".");
    }
    if (comments.count() > 0) {
      notices.add(
          "Skipped "
              + Words.count(comments.count(), "comment line")
              + " among the data, starting with # ("
              + comments.describe()
              + ").");
    }
    notices.addAll(extent.notices());
    if (dialect.eurostat) {
      Eurostat.aggregates(dialect.data).ifPresent(notices::add);
    }
    if (columns.keySet().stream().noneMatch(use -> use.kind() == Use.Purpose.LABEL)) {
      rowLines.notice(dialect.hasHeader ? 2 : 1, dialect.spreadsheet).ifPresent(notices::add);
    }
    return notices;
  }

  private Optional<String> skipped(List<Line> passed, String where) {
    return passed.stream()
        .findFirst()
        .map(
            first ->
                "Skipped %s %s, starting with '%s' (%s)."
                    .formatted(
                        Words.count(passed.size(), "line"),
                        where,
                        Words.shorten(first.text(), 40),
                        new LineRanges().addAll(LineRanges.of(passed), options.skip()).describe()));
  }

  @Override
  public List<String> warnings() {
    return warnings;
  }
}
