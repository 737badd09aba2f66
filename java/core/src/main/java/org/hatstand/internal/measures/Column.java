package org.hatstand.internal.measures;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.measures.Measure;

/**
 * One column of results.
 *
 * @param term the column of the model matrix for a per-term measure, otherwise -1
 */
public record Column(Measure measure, int term) implements Serializable {
  /** Returns the column of a measure that has only one. */
  public static Column of(Measure measure) {
    return new Column(measure, -1);
  }

  /** Returns the columns of these measures, for a model matrix of this width. */
  public static List<Column> of(List<Measure> measures, int width) {
    List<Column> columns = new ArrayList<>();
    for (Measure measure : measures) {
      if (measure.isPerTerm()) {
        for (int term = 0; term < width; term++) {
          columns.add(new Column(measure, term));
        }
      } else {
        columns.add(of(measure));
      }
    }
    return columns;
  }

  /** Returns the heading, such as {@code hat} or {@code dfbetas[x]}. */
  public String name(List<String> terms) {
    return term < 0 ? measure.label() : measure.label() + "[" + terms.get(term) + "]";
  }

  /** Computes this column for a tile. An aliased term's is all NaN. */
  void fill(RowEffects rows, Constants constants, double[] out) {
    int position = term < 0 ? 0 : rows.estimate.terms().position(term);
    if (position < 0) {
      Arrays.fill(out, 0, rows.size(), Double.NaN);
    } else {
      measure.fill(rows, constants, position, out);
    }
  }
}
