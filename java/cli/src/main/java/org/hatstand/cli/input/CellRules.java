package org.hatstand.cli.input;

import java.util.Optional;
import java.util.Set;

/** How one file writes its numbers and its missing values. */
final class CellRules {
  private final NumberSyntax syntax;
  private final boolean proven;
  private final boolean doubtPoints;
  private final Set<String> missing;

  /** Missing-value codes such as -999, which match however they are written. */
  private final double[] missingNumbers;

  /** Without a known decimal mark a point is assumed, and doubted only in a semicolon file. */
  CellRules(Optional<NumberSyntax> known, char separator, Set<String> missing) {
    syntax = known.orElse(NumberSyntax.POINT);
    proven = known.isPresent();
    doubtPoints = !proven && separator == ';';
    this.missing = missing;
    missingNumbers =
        missing.stream()
            .flatMap(text -> syntax.parse(text).stream())
            .mapToDouble(NumberSyntax.Parsed::value)
            .toArray();
  }

  NumberSyntax syntax() {
    return syntax;
  }

  /** Returns an ordinary number, or NaN for a cell that needs a closer look. */
  double plain(char[] text, int from, int to) {
    double value = syntax.plain(text, from, to);
    return isCode(value) || (doubtPoints && to - from > 4 && text[to - 4] == '.')
        ? Double.NaN
        : value;
  }

  boolean isMissing(String cell) {
    return cell.isEmpty()
        || missing.contains(cell)
        || (missingNumbers.length > 0
            && syntax.parse(cell).filter(number -> isCode(number.value())).isPresent());
  }

  /** Tells whether a cell like 1,234 has two readings, with nothing to choose between them. */
  boolean isAmbiguous(String cell, double value) {
    return !proven
        && (doubtPoints || cell.indexOf(',') >= 0)
        && syntax.other().parse(cell).filter(other -> other.value() != value).isPresent();
  }

  private boolean isCode(double value) {
    for (double code : missingNumbers) {
      if (value == code) {
        return true;
      }
    }
    return false;
  }
}
