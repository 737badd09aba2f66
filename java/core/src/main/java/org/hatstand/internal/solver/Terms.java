package org.hatstand.internal.solver;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;

/**
 * The columns of a model matrix, and which of them have a coefficient. A "column" is an index among
 * all of them, and a "position" an index among those that are kept.
 */
public final class Terms implements Serializable {
  private static final long serialVersionUID = 1;

  private final List<String> names;
  private final int[] kept;
  private final int intercept;

  /** Takes the columns that are not aliased, in order, and the constant one or −1. */
  public Terms(List<String> names, int[] kept, int intercept) {
    this.names = List.copyOf(names);
    this.kept = kept.clone();
    this.intercept = intercept;
  }

  /** Returns the names of all columns, aliased ones included. */
  public List<String> names() {
    return names;
  }

  /** Returns the number of columns, aliased ones included. */
  public int width() {
    return names.size();
  }

  /** Returns the number of columns that have a coefficient. */
  public int rank() {
    return kept.length;
  }

  /** Returns the columns that have a coefficient. */
  public IntStream kept() {
    return Arrays.stream(kept);
  }

  public int column(int position) {
    return kept[position];
  }

  /** Returns a column's position, or a negative number if it is aliased. */
  public int position(int column) {
    return Arrays.binarySearch(kept, column);
  }

  /** Returns the constant column, or −1. */
  public int intercept() {
    return intercept;
  }

  public boolean hasIntercept() {
    return intercept >= 0;
  }

  /** Returns the kept columns other than the intercept, or the intercept if it is alone. */
  public int[] predictors() {
    int[] slopes = kept().filter(j -> j != intercept).toArray();
    return slopes.length == 0 ? kept.clone() : slopes;
  }

  /** Returns the column of a coefficient that the user named, if it has an estimate. */
  public int estimated(String name) {
    int column = Choices.index("coefficient", name, names);
    if (position(column) < 0) {
      throw new InputException(
          "'" + name + "' is aliased with earlier columns, so it has no estimate.");
    }
    return column;
  }

  /** Tells whether another fit keeps the same columns. */
  public boolean keepsTheSame(Terms other) {
    return Arrays.equals(kept, other.kept);
  }
}
