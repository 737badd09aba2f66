package org.hatstand.cli.input.columns;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** One column of one chunk: numbers, or codes of the texts met in that chunk. */
public final class CellColumn {
  /** A cell to name in a message. The line counts from the chunk's start until it is merged. */
  public record Seen(long line, String text) {
    public Seen below(long lines) {
      return new Seen(line + lines, text);
    }

    /** Keeps the earlier of a cell from above and one from the next chunk. Either may be null. */
    public static Seen earlier(Seen above, Seen inChunk, long linesAbove) {
      return above != null || inChunk == null ? above : inChunk.below(linesAbove);
    }
  }

  public final Map<String, Integer> codes = new LinkedHashMap<>();
  final Map<String, Long> missing = new LinkedHashMap<>();

  final Map<String, Long> flags = new LinkedHashMap<>();

  /** The first number with each unit, where no unit is "". Zeros are left out: they need none. */
  final Map<String, Seen> units = new LinkedHashMap<>();

  final DecimalEvidence evidence = new DecimalEvidence();

  double[] values;
  Seen firstNumber;
  public Seen firstText;
  long numbers;

  /** A workbook's first error value. */
  Seen firstError;

  /** The day from which a workbook's dates count, if the first number is one. */
  String origin = "";

  private final Use.Purpose kind;
  private final CellRules rules;
  private final boolean doubts;
  private boolean plainSoFar;
  private boolean plainNonZero;

  public CellColumn(Use.Purpose kind, CellRules rules) {
    this.kind = kind;
    this.rules = rules;
    doubts = rules.hasDoubts();
    values = new double[256];
    plainSoFar = kind == Use.Purpose.INFERRED;
  }

  public boolean isLabel() {
    return kind == Use.Purpose.LABEL;
  }

  /** Takes a cell of text, which may spell a number. */
  public void set(int row, long line, char[] text, int from, int to) {
    makeRoom(row);
    double value = plainSoFar && from < to ? rules.plain(text, from, to) : Double.NaN;
    if (Double.isNaN(value)) {
      values[row] = interpret(new String(text, from, to - from), line);
      return;
    }
    if (doubts) {
      evidence.seePlain(line, text, from, to, rules.syntax().decimal);
    }
    store(row, line, value, text, from, to);
  }

  /** Takes a workbook's number cell, whose value no decimal mark can change. */
  public void setStored(int row, long line, char[] text, int from, int to) {
    makeRoom(row);
    double value = NumberSyntax.POINT.plain(text, from, to);
    if (kind == Use.Purpose.INFERRED && !rules.isCode(value)) {
      evidence.storedNumbers = true;
      if (!plainNonZero) {
        origin = SheetCells.origin(text, from, to);
        note(new Seen(line, SheetCells.label(new String(text, from, to - from))), value, "");
        plainNonZero = value != 0;
      }
      store(row, line, value, text, from, to);
      return;
    }
    // A level is spelled like the text cells beside it, with which it is parsed and ordered.
    String stored = new String(text, from, to - from);
    String cell = rules.isCode(value) ? SheetCells.number(stored) : SheetCells.label(stored);
    values[row] =
        interpret(
            kind == Use.Purpose.LABEL ? cell : cell.replace('.', rules.syntax().decimal), line);
  }

  private void makeRoom(int row) {
    if (row >= values.length) {
      values = Arrays.copyOf(values, 4 * values.length);
    }
  }

  private void store(int row, long line, double value, char[] text, int from, int to) {
    values[row] = value;
    numbers++;
    if (!plainNonZero) {
      note(new Seen(line, new String(text, from, to - from)), value, "");
      plainNonZero = value != 0;
    }
  }

  private double interpret(String whole, long line) {
    Integer known = codes.get(whole);
    if (known != null) {
      return known;
    }
    String bare = rules.flagged ? StatusFlags.strip(whole) : whole;
    if (kind != Use.Purpose.LABEL && (rules.isMissing(bare) || rules.isMark(whole))) {
      missing.merge(whole, 1L, Long::sum);
      if (rules.spreadsheet && firstError == null && SheetCells.ERRORS.contains(whole)) {
        firstError = new Seen(line, whole);
      }
      return Double.NaN;
    }
    String cell = kind == Use.Purpose.INFERRED ? bare : whole;
    if (cell.length() < whole.length()) {
      flags.merge(whole.substring(cell.length()).strip(), 1L, Long::sum);
    }
    Seen seen = new Seen(line, cell);
    Optional<NumberSyntax.Parsed> number =
        kind == Use.Purpose.INFERRED ? rules.syntax().parse(cell) : Optional.empty();
    if (number.isEmpty()) {
      // Failing to parse costs an exception, so a column of text stops trying the fast way.
      plainSoFar = false;
      firstText = firstText == null ? seen : firstText;
      codes.put(cell, codes.size());
      return codes.size() - 1;
    }
    if (doubts) {
      evidence.see(seen, number.get().value(), rules.syntax());
    }
    plainSoFar &= number.get().unit().isEmpty();
    numbers++;
    note(seen, number.get().value(), number.get().unit());
    return number.get().value();
  }

  private void note(Seen seen, double value, String unit) {
    firstNumber = firstNumber == null ? seen : firstNumber;
    if (value != 0) {
      units.putIfAbsent(unit, seen);
    }
  }
}
