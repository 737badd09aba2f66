package org.hatstand.internal.summary;

import java.util.List;
import org.hatstand.internal.document.Table;
import org.hatstand.measures.Coefficient;

/** The columns that describe coefficients, in any table. */
public final class CoefficientColumns {
  private CoefficientColumns() {}

  /** Starts a table with a line for each coefficient. */
  public static Table terms(List<Coefficient> lines) {
    return new Table(lines.size()).text("term", i -> lines.get(i).term());
  }

  /** Adds the estimate, its standard error and its test. */
  public static Table add(Table table, List<Coefficient> lines, String suffix) {
    return table
        .number("estimate" + suffix, i -> lines.get(i).estimate())
        .number("std_error" + suffix, i -> lines.get(i).stdError())
        .number("statistic" + suffix, i -> lines.get(i).statistic())
        .number("p_value" + suffix, i -> lines.get(i).pValue());
  }
}
