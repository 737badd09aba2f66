package org.hatstand.cli.formula;

import java.util.List;
import org.hatstand.internal.kernel.Columns;

/** One variable of a formula, which gives one or more columns to each term that it is in. */
interface Variable {
  /** Returns the variable as the formula has it. */
  String name();

  /** Returns the number that the columns are made from; NaN if it is missing. */
  Arithmetic.RowNumbers source();

  /** Returns the columns' names. With {@code full}, a factor keeps its first level. */
  List<String> names(boolean full);

  /** Multiplies {@code into} by one of the columns. */
  void multiply(double[] source, int column, boolean full, double[] into, int count);

  /** A number as it is. */
  record Numeric(String name, Arithmetic.RowNumbers source) implements Variable {
    @Override
    public List<String> names(boolean full) {
      return List.of(name);
    }

    @Override
    public void multiply(double[] values, int column, boolean full, double[] into, int count) {
      Columns.scale(into, values, count);
    }
  }
}
