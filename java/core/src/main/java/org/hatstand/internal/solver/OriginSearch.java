package org.hatstand.internal.solver;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.rows.Rows;
import org.hatstand.rows.RowBlock;

/** Finds the intercept, and typical values to shift the columns by. */
record OriginSearch(List<String> names) implements Pass<OriginSearch.Survey> {
  private static final int HEAD_ROWS = 256;
  private static final int SAMPLE_ROWS = 63;

  /** Examines the first rows alone. */
  static Survey inHead(Rows rows) {
    return new OriginSearch(rows.columnNames()).examine(rows.head(HEAD_ROWS));
  }

  /** The first usable rows, and the columns that vary over all usable rows. */
  static final class Survey implements Serializable {
    private final List<double[]> sample = new ArrayList<>();
    private final BitSet varies = new BitSet();
    private final BitSet dummies = new BitSet();

    boolean isEmpty() {
      return sample.isEmpty();
    }

    /** Takes the first constant, non-zero column as the intercept. */
    Origin origin() {
      int columns = sample.get(0).length - 1;
      for (int k = 0; k < columns; k++) {
        if (!varies.get(k) && sample.get(0)[k] != 0) {
          double[] shifts = new double[columns + 1];
          for (int j = k + 1; j <= columns; j++) {
            shifts[j] = dummies.get(j) ? 0 : median(j);
          }
          return new Origin(k, sample.get(0)[k], shifts, !dummies.get(k));
        }
      }
      return Origin.none(columns);
    }

    private double median(int column) {
      double[] values = sample.stream().mapToDouble(row -> row[column]).sorted().toArray();
      return values[(values.length - 1) / 2];
    }

    private void add(double[] row) {
      if (sample.size() < SAMPLE_ROWS) {
        sample.add(row);
      }
      for (int j = 0; j < row.length; j++) {
        if (row[j] != sample.get(0)[j]) {
          varies.set(j);
        }
      }
    }
  }

  @Override
  public Function<RowBlock, Survey> worker() {
    return this::examine;
  }

  private Survey examine(RowBlock block) {
    Survey survey = new Survey();
    block.dummies().forEach(some -> survey.dummies.set(some.first(), some.first() + some.count()));

    int i = 0;
    for (; i < block.size() && survey.sample.size() < SAMPLE_ROWS; i++) {
      if (RowCheck.weight(block, i, names) > 0) {
        survey.add(PickedRow.of(block, i).values());
      }
    }
    // With the sample full, only the columns that still look constant need reading.
    for (int j = 0; j < block.columns() && i < block.size(); j++) {
      double first = survey.sample.get(0)[j];
      boolean varies = survey.varies.get(j);
      for (int k = i; k < block.size() && !varies; k++) {
        varies = block.get(j, k) != first && RowCheck.weight(block, k, names) > 0;
      }
      survey.varies.set(j, varies);
    }
    return survey;
  }

  @Override
  public Survey merge(Survey earlier, Survey later) {
    later.sample.forEach(earlier::add);
    earlier.varies.or(later.varies);
    return earlier;
  }
}
