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
  }

  public final Map<String, Integer> codes = new LinkedHashMap<>();
  final Map<String, Long> missing = new LinkedHashMap<>();

  /** The first number with each unit, where no unit is "". Zeros are left out: they need none. */
  final Map<String, Seen> units = new LinkedHashMap<>();

  final DecimalEvidence evidence = new DecimalEvidence();

  double[] values;
  Seen firstNumber;
  public Seen firstText;
  long numbers;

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
      store(row, line, value, text, from, to);
      return;
    }
    // A level is spelled like the text cells beside it, with which it is parsed and ordered.
    String cell = new String(text, from, to - from);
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

  private double interpret(String cell, long line) {
    Integer known = codes.get(cell);
    if (known != null) {
      return known;
    }
    if (kind != Use.Purpose.LABEL && rules.isMissing(cell)) {
      missing.merge(cell, 1L, Long::sum);
      return Double.NaN;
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
