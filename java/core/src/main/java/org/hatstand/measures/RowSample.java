package org.hatstand.measures;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.deletion.Deletions;
import org.hatstand.deletion.Scan;
import org.hatstand.deletion.Status;
import org.hatstand.deletion.TopRows;
import org.hatstand.deletion.Totals;
import org.hatstand.fit.Fit;
import org.hatstand.fit.Panel;
import org.hatstand.rows.RowBlock;

/** A few rows picked out of the data, for which any measure can be computed without a pass. */
public final class RowSample {
  private final Fit fit;
  private final long[] positions;
  private final Evaluator evaluator;
  private final List<Deletions> panels = new ArrayList<>();

  /** Takes rows that kept their input. A row given twice counts where it first appears. */
  public RowSample(Fit fit, List<TopRows.Entry> entries, Evaluator evaluator) {
    this.fit = fit;
    this.evaluator = evaluator;
    Map<Long, double[]> distinct = new LinkedHashMap<>();
    entries.forEach(entry -> distinct.putIfAbsent(entry.position, entry.input));
    positions = distinct.keySet().stream().mapToLong(Long::longValue).toArray();
    List<double[]> inputs = List.copyOf(distinct.values());
    for (int from = 0; from < inputs.size(); from += Panel.ROWS) {
      List<double[]> part = inputs.subList(from, Math.min(inputs.size(), from + Panel.ROWS));
      Deletions panel = new Deletions(fit);
      panel.evaluate(RowBlock.of(fit.names.size(), part), 0, new Totals());
      panels.add(panel);
    }
  }

  /** Returns the fit that the rows belong to. */
  public Fit fit() {
    return fit;
  }

  /** Returns the number of rows. */
  public int size() {
    return positions.length;
  }

  /** Returns the rows' positions in the input. */
  public long[] positions() {
    return positions.clone();
  }

  /** Returns the status of the sample's row i. */
  public Status status(int i) {
    return panels.get(i / Panel.ROWS).status(i % Panel.ROWS);
  }

  /** Returns a measure that has one column. */
  public double[] values(Measure measure) {
    return values(Column.of(measure));
  }

  /** Returns a column. */
  public double[] values(Column column) {
    double[] values = new double[size()];
    for (int k = 0; k < panels.size(); k++) {
      System.arraycopy(
          evaluator.values(column, panels.get(k)), 0, values, k * Panel.ROWS, panels.get(k).size);
    }
    return values;
  }

  /** Returns any other quantity. */
  public double[] compute(Scan.Quantity quantity) {
    double[] values = new double[size()];
    Arrays.setAll(values, i -> quantity.of(panels.get(i / Panel.ROWS), i % Panel.ROWS));
    return values;
  }
}
