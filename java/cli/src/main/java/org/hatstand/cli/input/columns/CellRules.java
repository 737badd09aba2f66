package org.hatstand.cli.input.columns;

import java.util.Optional;
import java.util.Set;

/** How one file writes its numbers and its missing values. */
public final class CellRules {
  /** How the decimal mark came to be chosen. */
  public enum Basis {
    GIVEN,
    PROVEN,
    ASSUMED
  }

  public final Basis basis;
  final boolean spreadsheet;

  /** Whether letters after a value are {@link StatusFlags}. */
  final boolean flagged;

  private final NumberSyntax syntax;
  private final Set<String> missing;

  /** Missing-value codes such as -999, which match however they are written. */
  private final double[] missingNumbers;

  /** A point is assumed if the user gave no decimal mark and the first lines prove none. */
  public CellRules(
      ReadOptions options, Optional<NumberSyntax> proven, boolean spreadsheet, boolean flagged) {
    boolean given = options.decimal() != null;
    basis = given ? Basis.GIVEN : proven.isPresent() ? Basis.PROVEN : Basis.ASSUMED;
    syntax = given ? NumberSyntax.of(options.decimal()) : proven.orElse(NumberSyntax.POINT);
    this.spreadsheet = spreadsheet;
    this.flagged = flagged;
    missing = options.missing();
    missingNumbers =
        missing.stream()
            .flatMap(text -> syntax.parse(text).or(() -> syntax.other().parse(text)).stream())
            .mapToDouble(NumberSyntax.Parsed::value)
            .toArray();
  }

  NumberSyntax syntax() {
    return syntax;
  }

  /**
   * Tells whether a cell like 1.234 may yet be refused. A workbook's text is typed cell by cell.
   */
  boolean hasDoubts() {
    return basis == Basis.ASSUMED || (spreadsheet && basis != Basis.GIVEN);
  }

  /** Returns an ordinary number, or NaN for a cell that needs a closer look. */
  double plain(char[] text, int from, int to) {
    double value = syntax.plain(text, from, to);
    return isCode(value) ? Double.NaN : value;
  }

  boolean isMissing(String cell) {
    return cell.isEmpty()
        || missing.contains(cell)
        || (missingNumbers.length > 0
            && syntax.parse(cell).filter(number -> isCode(number.value())).isPresent());
  }

  /** Tells whether a text is itself a mark of a missing value, whatever number it may spell. */
  boolean isMark(String text) {
    return missing.contains(text);
  }

  /** Tells whether a value is a missing-value code that was rounded to 32 bits. */
  boolean isSingleCode(double value) {
    for (double code : missingNumbers) {
      if (value == (float) code) {
        return true;
      }
    }
    return false;
  }

  boolean isCode(double value) {
    for (double code : missingNumbers) {
      if (value == code) {
        return true;
      }
    }
    return false;
  }
}
