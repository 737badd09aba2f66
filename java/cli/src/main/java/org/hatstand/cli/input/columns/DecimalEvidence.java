package org.hatstand.cli.input.columns;

import java.util.Optional;
import org.hatstand.cli.input.columns.CellColumn.Seen;

/**
 * What one column says about the decimal mark. It is gathered over the whole file, because the cell
 * that casts doubt on 1.234 may come long after it.
 */
public final class DecimalEvidence {
  /** The first cells with two readings: like 1,234 and like 1.234. */
  Seen withComma;

  public Seen withPoint;

  /** Whether some cell is a number only under the mark in use. */
  public boolean confirmed;

  /** Whether the column has a workbook's number cells, beside which text is a stray. */
  boolean storedNumbers;

  /** Looks at a number that has only digits, a sign, the decimal mark and an exponent. */
  void seePlain(long line, char[] text, int from, int to, char decimal) {
    int mark = to - 1;
    while (mark >= from && text[mark] != decimal) {
      mark--;
    }
    if (mark < from) {
      return;
    }
    if (!mayGroup(text, from, mark, to)) {
      confirmed = true;
    } else if ((decimal == ',' ? withComma : withPoint) == null) {
      doubt(new Seen(line, new String(text, from, to - from)));
    }
  }

  /** Looks at any number. */
  void see(Seen cell, double value, NumberSyntax syntax) {
    boolean open =
        cell.text().indexOf(',') >= 0
            ? withComma == null
            : cell.text().indexOf('.') >= 0 && (withPoint == null || !confirmed);
    if (open) {
      Optional<NumberSyntax.Parsed> other = syntax.other().parse(cell.text());
      confirmed |= other.isEmpty();
      other.filter(number -> number.value() != value).ifPresent(number -> doubt(cell));
    }
  }

  private void doubt(Seen cell) {
    if (cell.text().indexOf(',') >= 0) {
      withComma = withComma == null ? cell : withComma;
    } else {
      withPoint = withPoint == null ? cell : withPoint;
    }
  }

  /** Adds the evidence of the next chunk. */
  void add(DecimalEvidence chunk, long linesAbove) {
    Optional.ofNullable(chunk.withComma).ifPresent(cell -> doubt(cell.below(linesAbove)));
    Optional.ofNullable(chunk.withPoint).ifPresent(cell -> doubt(cell.below(linesAbove)));
    confirmed |= chunk.confirmed;
    storedNumbers |= chunk.storedNumbers;
  }

  /** Tells whether a cell is a number only if its comma is a decimal mark, as 0,5 is. */
  public static boolean needsDecimalComma(char[] text, int from, int to) {
    // Most cells are turned away without the cost of parsing them.
    int mark = -1;
    for (int at = from; at < to; at++) {
      if (Character.isLetter(text[at]) ? (text[at] | 32) != 'e' : text[at] == ',' && mark >= 0) {
        return false;
      }
      mark = text[at] == ',' ? at : mark;
    }
    if (mark < 0 || mayGroup(text, from, mark, to)) {
      return false;
    }
    String cell = new String(text, from, to - from);
    return NumberSyntax.COMMA.parse(cell).isPresent() && NumberSyntax.POINT.parse(cell).isEmpty();
  }

  /** In a comma file, "1,2" is as likely a list of ticked answers as a number. */
  public static boolean mayBeList(char[] text, int from, int to) {
    return to - from == 3
        && text[from + 1] == ','
        && '0' < text[from]
        && text[from] < text[from + 2];
  }

  /** A thousands separator has one to three digits before it, not led by 0, and three after. */
  private static boolean mayGroup(char[] text, int from, int mark, int to) {
    int first = text[from] == '-' || text[from] == '+' ? from + 1 : from;
    boolean shaped = to - mark == 4 && mark > first && mark - first <= 3 && text[first] != '0';
    for (int at = first; shaped && at < to; at++) {
      shaped = at == mark || (text[at] >= '0' && text[at] <= '9');
    }
    return shaped;
  }
}
