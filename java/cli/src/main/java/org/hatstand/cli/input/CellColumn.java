package org.hatstand.cli.input;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** One column of one chunk: numbers, or codes of the texts met in that chunk. */
final class CellColumn {
  /** A cell to name in a message. The line counts from the chunk's start until it is merged. */
  record Seen(long line, String text) {
    Seen below(long lines) {
      return new Seen(line + lines, text);
    }
  }

  final Map<String, Integer> codes = new LinkedHashMap<>();
  final Map<String, Long> missing = new LinkedHashMap<>();

  /** The first number with each unit, where no unit is "". Zeros are left out: they need none. */
  final Map<String, Seen> units = new LinkedHashMap<>();

  double[] values;
  Seen firstNumber;
  Seen firstText;
  Seen firstAmbiguous;
  long numbers;

  private final Use.Kind kind;
  private final CellRules rules;
  private boolean plainSoFar;
  private boolean plainNonZero;

  CellColumn(Use.Kind kind, CellRules rules) {
    this.kind = kind;
    this.rules = rules;
    values = new double[256];
    plainSoFar = kind == Use.Kind.INFERRED;
  }

  void set(int row, long line, char[] text, int from, int to) {
    if (row >= values.length) {
      values = Arrays.copyOf(values, 4 * values.length);
    }
    double value = plainSoFar && from < to ? rules.plain(text, from, to) : Double.NaN;
    if (Double.isNaN(value)) {
      values[row] = interpret(new String(text, from, to - from), line);
      return;
    }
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
    if (kind != Use.Kind.LABEL && rules.isMissing(cell)) {
      missing.merge(cell, 1L, Long::sum);
      return Double.NaN;
    }
    Seen seen = new Seen(line, cell);
    Optional<NumberSyntax.Parsed> number =
        kind == Use.Kind.INFERRED ? rules.syntax().parse(cell) : Optional.empty();
    if (number.isEmpty()) {
      // Failing to parse costs an exception, so a column of text stops trying the fast way.
      plainSoFar = false;
      firstText = firstText == null ? seen : firstText;
      codes.put(cell, codes.size());
      return codes.size() - 1;
    }
    if (firstAmbiguous == null && rules.isAmbiguous(cell, number.get().value())) {
      firstAmbiguous = seen;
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
