package org.hatstand.internal.rows;

import java.util.List;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/** Decides whether a row is used, and refuses values that no regression can take. */
public final class RowCheck {
  private RowCheck() {}

  /** Returns the row's weight, or NaN if one of its values is missing. */
  public static double weight(RowBlock block, int row, List<String> names) {
    double weight = block.get(Role.WEIGHTS, row);
    double response = block.get(Role.RESPONSE, row);
    double offset = block.get(Role.OFFSET, row);
    long position = block.firstRow() + row;
    if (weight < 0) {
      String advice = "weights must be zero or positive. Use 0 to leave a row out.";
      throw new InputException("weights is " + Words.number(weight), position, advice);
    }
    int infinite = -1;
    boolean missing = Double.isNaN(weight) || Double.isNaN(response) || Double.isNaN(offset);
    for (int j = block.columns() - 1; j >= 0 && !missing; j--) {
      double value = block.get(j, row);
      missing |= Double.isNaN(value);
      infinite = Double.isInfinite(value) ? j : infinite;
    }
    if (missing) {
      return Double.NaN;
    }
    if (infinite >= 0) {
      String column = "Column '" + names.get(infinite) + "' of the model matrix";
      requireFinite(column, block.get(infinite, row), position);
    }
    requireFinite("The response y", response, position);
    requireFinite("weights", weight, position);
    requireFinite("offset", offset, position);
    requireFinite("The response minus the offset", response - offset, position);
    return weight;
  }

  /** Returns the response less the offset. */
  public static double response(RowBlock block, int row) {
    return block.get(Role.RESPONSE, row) - block.get(Role.OFFSET, row);
  }

  private static void requireFinite(String what, double value, long position) {
    if (Double.isInfinite(value)) {
      String advice =
          "values must be finite. Correct it, or mark it as missing to leave the row out.";
      throw new InputException(what + " is " + Words.number(value), position, advice);
    }
  }
}
