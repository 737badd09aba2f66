package org.hatstand.cli.input;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.cli.input.CellColumn.Seen;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.text.Choices;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * A table in a file. Opening it finds its columns; the used ones are then parsed once, and spooled.
 */
public final class DataFile implements AutoCloseable {
  private static final int SAMPLE_BYTES = 1 << 16;
  private static final int SAMPLE_ROWS = 3;

  private final ReadOptions options;

  /** A Stata or Parquet file, which has neither chunks nor a dialect. Otherwise null. */
  private final TypedFile typed;

  private final List<String> headings;
  private final Chunks chunks;
  private final Dialect dialect;
  private final List<String> names;
  private final SpoolSpace space = new SpoolSpace();
  private final Map<Use, DataColumn> columns = new LinkedHashMap<>();
  private final List<String> warnings = new ArrayList<>();
  private Seen decimalComma;
  private Seen commaOrList;
  private Seen outside;
  private Seen doubtfulLine;
  private long rows;
  private long lines;
  private final LineRanges comments = new LineRanges();
  private TableExtent extent;
  private boolean notUtf8;
  private String lastLead = "";

  /** Reads the top of the file. The names that the user typed help to find the header. */
  public DataFile(InputStream in, ReadOptions options, Set<String> wanted) throws IOException {
    this(in, null, options, wanted);
  }

  /** Also takes the path that the stream comes from, or null, for the formats that need to seek. */
  public DataFile(InputStream in, Path path, ReadOptions options, Set<String> wanted)
      throws IOException {
    this.options = options;
    Decoding decoding = Decoding.open(in, options);
    if (decoding.typed) {
      typed = new TypedFile(decoding.bytes, path, options, space);
      chunks = null;
      dialect = null;
      headings = typed.table.names();
    } else {
      typed = null;
      chunks = new Chunks(decoding.bytes);
      chunks.skipLines(options.skip());
      lines = options.skip();
      dialect = detect(decoding.spreadsheet, wanted);
      headings = dialect.names;
    }
    Map<String, Integer> seen = new HashMap<>();
    Map<String, Long> counts =
        headings.stream().collect(Collectors.groupingBy(name -> name, Collectors.counting()));
    names =
        headings.stream()
            .map(
                name ->
                    counts.get(name) > 1 ? name + "." + seen.merge(name, 1, Integer::sum) : name)
            .toList();
  }

  /** Looks further until it has seen a few rows, however long the lines above them are. */
  private Dialect detect(boolean spreadsheet, Set<String> wanted) throws IOException {
    for (int size = SAMPLE_BYTES; ; ) {
      byte[] sample = chunks.sample(size);
      refuse(Chunks.overlongLine(sample));
      String text = Decoding.text(sample, () -> {});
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

  /** Returns the column names. A name that the file repeats becomes name.1, name.2 and so on. */
  public List<String> names() {
    return names;
  }

  /** Tells whether a column holds row names, or has neither a heading nor any value at the top. */
  public boolean isIncidental(int column) {
    if (typed != null) {
      return typed.table.isIndex(column);
    }
    return names.get(column).equals(Dialect.ROW_NAMES)
        || (names.get(column).equals("V" + (column + 1))
            && dialect.data.stream().allMatch(line -> line.cell(column).isEmpty()));
  }

  /** Returns a column's index. A name that differs only in case will do, if only one does. */
  public int find(String name) {
    if (names.contains(name) && names.indexOf(name) == names.lastIndexOf(name)) {
      return names.indexOf(name);
    }
    if (headings.contains(name)) {
      throw new InputException(
          "The file has several columns called '"
              + name
              + "'. Call them "
              + name
              + ".1, "
              + name
              + ".2 and so on.");
    }
    int[] alike =
        IntStream.range(0, names.size())
            .filter(j -> Dialect.fold(names.get(j)).equals(Dialect.fold(name)))
            .toArray();
    if (alike.length != 1) {
      throw new InputException(
          Choices.unknown("column", name, names)
              + (typed != null || dialect.hasHeader
                  ? ""
                  : " The file seems to have no header; if it has, give --header."));
    }
    return alike[0];
  }

  /** Parses the rest of the file. */
  public void load(List<Use> uses, int threads) {
    if (typed != null) {
      columns.putAll(typed.load(uses, names));
      rows = typed.table.rows();
      warnings.addAll(typed.warnings());
      return;
    }
    List<Integer> numeric =
        uses.stream().filter(use -> use.kind() == Use.Kind.INFERRED).map(Use::column).toList();
    CellRules rules = new CellRules(options, dialect.provenSyntax(numeric), dialect.spreadsheet);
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
          ParsedChunk.Source source =
              new ParsedChunk.Source(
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
    if (rules.basis == CellRules.Basis.ASSUMED
        && columns.values().stream().noneMatch(column -> column.evidence().confirmed)) {
      columns.values().forEach(this::checkAssumedPoint);
    }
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

  /** Keeps the earlier of a cell from above and one from the next chunk. */
  private Seen earlier(Seen above, Seen inChunk) {
    return above != null || inChunk == null ? above : inChunk.below(lines);
  }

  private byte[] next() {
    try {
      return chunks.next(dialect.separator);
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /** Explains a failure to read or decode. */
  public static InputException unreadable(IOException cause) {
    return new InputException(
        cause instanceof CharacterCodingException
            ? "The file is not valid in the encoding that it declares or that --encoding names."
            : "The file is damaged or cannot be read: "
                + Objects.toString(cause.getMessage(), "it ends too early")
                + ".");
  }

  private void append(ParsedChunk whole) {
    if (extent.hasEnded()) {
      return;
    }
    refuse(whole.fault);
    ParsedChunk chunk = extent.accept(whole, lines, rows);
    comments.addAll(chunk.comments, lines);
    doubtfulLine = earlier(doubtfulLine, chunk.doubt);
    if (chunk.formula != null) {
      throw new InputException(
          "Cell "
              + chunk.formula.text()
              + (lines + chunk.formula.line())
              + " has a formula that was never calculated, so the file does not hold its value."
              + " Open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in"
              + " LibreOffice) and save it; or write values in place of formulas.");
    }
    decimalComma = earlier(decimalComma, chunk.decimalComma);
    commaOrList = earlier(commaOrList, chunk.commaOrList);
    outside = earlier(outside, chunk.outside);
    int k = 0;
    for (DataColumn column : columns.values()) {
      column.append(chunk.columns[k], chunk.textLines.get(k++), chunk.rows, lines);
    }
    rows += chunk.rows;
    lines += chunk.lines;
    notUtf8 |= chunk.notUtf8;
    lastLead = chunk.rows > 0 ? chunk.lastLead : lastLead;
  }

  /** Returns the number of data rows. */
  public long rows() {
    return rows;
  }

  /** Returns a loaded column. */
  public DataColumn column(Use use) {
    return columns.get(use);
  }

  /** Returns every loaded column. */
  public List<DataColumn> columns() {
    return List.copyOf(columns.values());
  }

  /** Returns every choice made in reading that the user might not expect. */
  public List<String> notices() {
    List<String> notices = new ArrayList<>(typed != null ? typed.table.notices() : dialect.guesses);
    if (notUtf8) {
      notices.add(
          "The file is not UTF-8, and was read as Windows-1252. If names look wrong, give"
              + " --encoding.");
    }
    if (typed == null && !dialect.titles.isEmpty()) {
      notices.add(
          "Skipped "
              + Words.count(dialect.titles.size(), "line")
              + " above the table, starting with '"
              + Words.shorten(dialect.titles.get(0).text(), 40)
              + "' ("
              + new LineRanges().addAll(LineRanges.of(dialect.titles), options.skip()).describe()
              + ").");
    }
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
    notices.addAll(typed == null ? extent.notices() : List.of());
    if (TableExtent.SUMMARY.matcher(lastLead).matches()) {
      notices.add(
          "The last row starts with '"
              + lastLead
              + "' and was used as data. If it sums up the others, remove it.");
    }
    columns.values().forEach(column -> notices.addAll(column.notices()));
    return notices.stream().distinct().toList();
  }

  /** Returns the signs that the file may not mean what was read. */
  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  @Override
  public void close() {
    space.close();
    if (typed != null) {
      typed.close();
    }
  }
}
