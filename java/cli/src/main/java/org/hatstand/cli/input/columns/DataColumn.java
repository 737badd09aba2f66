package org.hatstand.cli.input.columns;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.cli.input.columns.CellColumn.Seen;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;

/** One used column of the whole file. Merging its chunks in order is where its type is checked. */
public sealed class DataColumn permits TypedColumn {
  private static final String NOT_A_DATE =
      "which is not a date like those above it. Correct it, or give it to --na if it marks a"
          + " missing value.";

  private final String name;
  private final int index;
  private final Use.Purpose kind;
  private final CellRules rules;
  private final Spool spool;
  private final Map<String, Integer> codes = new LinkedHashMap<>();
  private final Map<String, Long> missing = new LinkedHashMap<>();
  private final Map<String, Long> flags = new LinkedHashMap<>();
  private final Map<String, Seen> units = new LinkedHashMap<>();
  private final LabelSpool labels;
  private final DecimalEvidence evidence = new DecimalEvidence();
  private Seen firstNumber;
  private Seen firstText;
  private Seen firstError;
  private String origin = "";
  private boolean dates;

  public DataColumn(String name, Use use, CellRules rules, SpoolSpace space) {
    this.name = name;
    index = use.column();
    kind = use.kind();
    this.rules = rules;
    spool = new Spool(space);
    labels = kind == Use.Purpose.LABEL ? new LabelSpool(space) : null;
  }

  /** Returns the column's name. */
  public String name() {
    return name;
  }

  /** Tells whether the values are codes of {@link #texts}. */
  public boolean isText() {
    return firstText != null && !dates;
  }

  /** Tells whether the values are days since 1970-01-01. */
  public boolean isDate() {
    return dates;
  }

  /**
   * Returns the value that 1970-01-01 has, if the values are days. A workbook has its own count.
   */
  public Optional<Double> epoch() {
    return isDate() ? Optional.of(0.0) : IsoDate.sinceEpoch(origin).map(days -> (double) -days);
  }

  /** Returns the distinct texts, by code. */
  public List<String> texts() {
    return List.copyOf(codes.keySet());
  }

  /** Returns a text's value if it is a number in this file's notation. */
  public Optional<Double> asNumber(String text) {
    // A level such as 3,125 keeps its spelling while its value is in doubt.
    boolean doubtful =
        rules.basis == CellRules.Basis.ASSUMED
            && text.indexOf(',') >= 0
            && NumberSyntax.COMMA.parse(text).isPresent();
    return doubtful ? Optional.empty() : rules.syntax().parse(text).map(NumberSyntax.Parsed::value);
  }

  /** Tells whether the texts are all numbers, no two of them equal as 1.1 and 1.10 are. */
  public boolean hasNumericLevels() {
    return sameNumbers().isEmpty()
        && codes.keySet().stream()
            .allMatch(text -> asNumber(text).filter(value -> Math.abs(value) < 1e15).isPresent());
  }

  private Optional<List<String>> sameNumbers() {
    Map<Double, String> spellings = new HashMap<>();
    for (String text : codes.keySet()) {
      String earlier =
          asNumber(text).map(value -> spellings.putIfAbsent(value + 0.0, text)).orElse(null);
      if (earlier != null) {
        return Optional.of(List.of(earlier, text));
      }
    }
    return Optional.empty();
  }

  /** Describes the first text cell, for a message. */
  public String firstText() {
    return "line " + firstText.line() + " has '" + Words.shorten(firstText.text(), 40) + "'";
  }

  /** Copies numbers or codes, with NaN where a value is missing. */
  public void read(long first, double[] into, int count) {
    spool.read(first, into, count);
  }

  /** Tells whether the file stores numbers, even if labels make a factor of them. */
  public boolean hasNumbers() {
    return !isText();
  }

  /** Copies the stored numbers of a column that {@link #hasNumbers}. */
  public void readNumbers(long first, double[] into, int count) {
    read(first, into, count);
  }

  /** Returns each text's place among the levels, or nothing if the file gives them no order. */
  public Map<String, Integer> ranks() {
    return Map.of();
  }

  /** Returns the labels of a column that was read as labels. */
  public RowLabels labels() {
    return labels;
  }

  /** {@code textLines} has the line of each of the chunk's texts, if they may be dates. */
  public void append(CellColumn chunk, List<Long> textLines, int rows, long linesAbove) {
    List<String> texts = List.copyOf(chunk.codes.keySet());
    if (labels != null) {
      labels.append(
          IntStream.range(0, rows).mapToObj(i -> texts.get((int) chunk.values[i])).toList());
      return;
    }
    origin = firstNumber == null ? chunk.origin : origin;
    firstNumber = Seen.earlier(firstNumber, chunk.firstNumber, linesAbove);
    firstText = Seen.earlier(firstText, chunk.firstText, linesAbove);
    firstError = Seen.earlier(firstError, chunk.firstError, linesAbove);
    chunk.flags.forEach((text, count) -> flags.merge(text, count, Long::sum));
    chunk.missing.forEach((text, count) -> missing.merge(text, count, Long::sum));
    chunk.units.forEach((unit, seen) -> units.putIfAbsent(unit, seen.below(linesAbove)));
    evidence.add(chunk.evidence, linesAbove);
    if (evidence.withComma != null
        && (rules.basis == CellRules.Basis.ASSUMED || evidence.storedNumbers)) {
      throw ambiguous(evidence.withComma, "");
    }
    if (evidence.withPoint != null && evidence.storedNumbers) {
      throw ambiguous(evidence.withPoint, "");
    }
    checkType(chunk.numbers >= texts.size());
    if (dates) {
      double[] days = new double[texts.size()];
      for (int code = 0; code < days.length; code++) {
        Seen cell = new Seen(linesAbove + textLines.get(code), texts.get(code));
        days[code] = IsoDate.sinceEpoch(cell.text()).orElseThrow(() -> fault(cell, NOT_A_DATE));
      }
      for (int i = 0; i < rows; i++) {
        chunk.values[i] = Double.isNaN(chunk.values[i]) ? Double.NaN : days[(int) chunk.values[i]];
      }
    } else if (!texts.isEmpty()) {
      int[] recoded =
          texts.stream()
              // One accent can be spelt in two ways that look the same.
              .map(text -> Normalizer.normalize(text, Normalizer.Form.NFC))
              .mapToInt(text -> codes.computeIfAbsent(text, key -> codes.size()))
              .toArray();
      for (int i = 0; i < rows; i++) {
        chunk.values[i] =
            Double.isNaN(chunk.values[i]) ? Double.NaN : recoded[(int) chunk.values[i]];
      }
    }
    if (kind != Use.Purpose.GROUP && codes.size() > Limits.MAX_COLUMNS) {
      throw new InputException(
          "Column '"
              + name
              + "' has more than "
              + Limits.MAX_COLUMNS
              + " different values ("
              + firstText()
              + "), too many for a factor. Leave it out of the formula (a dot leaves out the column"
              + " of --id or --group).");
    }
    spool.append(chunk.values, rows);
  }

  private void checkType(boolean mostlyNumbers) {
    if (firstText != null && kind == Use.Purpose.INFERRED) {
      dates = firstNumber == null && IsoDate.sinceEpoch(firstText.text()).isPresent();
      if (!dates && firstNumber == null && Dates.isDayOrTime(firstText.text())) {
        throw unreadDate();
      }
      if (rules.syntax().other().parse(firstText.text()).isPresent()) {
        throw fault(firstText, otherMark());
      }
      if (firstNumber != null) {
        throw mostlyNumbers
            ? fault(firstText, notANumber(name))
            : fault(
                firstNumber,
                "a number, but "
                    + firstText()
                    + ". Correct one of them, or "
                    + asFactor(name)
                    + " if it is a predictor with categories.");
      }
    }
    // A currency sign may be left off some cells, but 5 and 5% are different numbers.
    List<Seen> clash =
        units.entrySet().stream()
            .filter(unit -> !unit.getKey().isEmpty() || units.containsKey("%"))
            .map(Map.Entry::getValue)
            .toList();
    if (clash.size() > 1) {
      throw fault(
          clash.get(1),
          "but line "
              + clash.get(0).line()
              + " has '"
              + clash.get(0).text()
              + "'. Use one unit throughout.");
    }
  }

  /** Makes the checks that need the whole column. */
  public void finish() {
    if (isText()
        && kind == Use.Purpose.INFERRED
        && Dates.areMonths(firstText.text(), codes.keySet())) {
      throw unreadDate();
    }
  }

  private InputException unreadDate() {
    return fault(
        firstText,
        "a date or a time. Write dates as in 2024-01-31, convert it to a number, or "
            + asFactor(name)
            + " for a predictor with one level per date.");
  }

  public static String notANumber(String name) {
    return "which is not a number. Correct it, give it to --na if it marks a missing value, or "
        + asFactor(name)
        + " if it is a predictor with categories.";
  }

  private static String asFactor(String name) {
    return "write factor(" + (name.matches("\\p{L}[\\p{L}\\d._]*") ? name : "`" + name + "`") + ")";
  }

  /** Offers --decimal only where it can help: it cannot if the file has used both marks. */
  private String otherMark() {
    NumberSyntax other = rules.syntax().other();
    String mark = other.name().toLowerCase(Locale.ROOT);
    return "a number with a decimal "
        + mark
        + switch (rules.basis) {
          case GIVEN -> ". Correct it, or give --decimal " + mark + " if all numbers have one.";
          case PROVEN -> ", unlike others in the file. Use one decimal mark throughout.";
          case ASSUMED ->
              evidence.confirmed
                  ? ", unlike others in the column. Use one decimal mark throughout."
                  : ". Correct it, or give --decimal " + mark + ".";
        };
  }

  public DecimalEvidence evidence() {
    return evidence;
  }

  public InputException ambiguous(Seen seen, String reason) {
    return fault(
        seen,
        "which is ambiguous: it could have a decimal mark or a thousands separator"
            + reason
            + ". Give --decimal point or --decimal comma.");
  }

  private InputException fault(Seen seen, String problem) {
    return new InputException(
        (rules.spreadsheet ? "Cell " + cell(seen) : "Line " + seen.line())
            + " has '"
            + Words.shorten(seen.text(), 40)
            + "' in column '"
            + name
            + "', "
            + problem);
  }

  private String cell(Seen seen) {
    return SheetCells.letters(index) + seen.line();
  }

  private static String counted(Map<String, Long> cells) {
    List<String> kinds = new ArrayList<>();
    cells.forEach(
        (text, count) -> kinds.add(count + (text.isEmpty() ? " empty" : " '" + text + "'")));
    return Words.list(kinds, 5);
  }

  /** Returns what the user should know about how the column was read. */
  public List<String> notices() {
    List<String> notices = new ArrayList<>();
    if (!missing.isEmpty()) {
      notices.add(
          "Missing in column '"
              + name
              + "': "
              + counted(missing)
              + (firstError == null
                  ? "."
                  : ". The first error is in cell " + cell(firstError) + "."));
    }
    if (!flags.isEmpty()) {
      notices.add(
          "Column '"
              + name
              + "' has values with Eurostat's flags, which were read without them: "
              + counted(flags)
              + ".");
    }
    if (!origin.isEmpty()) {
      notices.add("Column '" + name + "' holds dates or times, read as days since " + origin + ".");
    }
    sameNumbers()
        .ifPresent(
            pair ->
                notices.add(
                    "In column '" + name + "', " + Words.list(pair, 2) + " are different levels."));
    if (dates) {
      notices.add("Column '" + name + "' holds dates, read as days since 1970-01-01.");
    }
    if (units.containsKey("%")) {
      notices.add("Column '" + name + "' holds percentages, read as fractions: 5% is 0.05.");
    }
    if (isText() && kind == Use.Purpose.INFERRED) {
      notices.add(
          "Column '"
              + name
              + "' is text, so it is a factor: "
              + Words.list(
                  texts().stream()
                      .sorted(FileText.alphabetical())
                      .map(text -> Words.shorten(text, 20))
                      .toList(),
                  5)
              + ".");
    }
    return notices;
  }
}
