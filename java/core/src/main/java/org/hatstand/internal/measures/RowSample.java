package org.hatstand.internal.measures;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.deletion.Status;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.measures.Measure;

/** A few rows picked out of the data, for which any measure can be computed without a pass. */
public final class RowSample {
  private final Estimate fit;
  private final long[] positions;
  private final Evaluator evaluator;
  private final List<RowEffects> tiles = new ArrayList<>();

  /** Takes rows that kept their input. A row given twice counts where it first appears. */
  public RowSample(Analysis analysis, List<TopRows.Entry> entries, Evaluator evaluator) {
    fit = analysis.estimate();
    this.evaluator = evaluator;
    Map<Long, double[]> distinct = new LinkedHashMap<>();
    entries.forEach(entry -> distinct.putIfAbsent(entry.position, entry.input));
    positions = distinct.keySet().stream().mapToLong(Long::longValue).toArray();
    List<double[]> inputs = List.copyOf(distinct.values());
    for (int from = 0; from < inputs.size(); from += RowTile.ROWS) {
      List<double[]> part = inputs.subList(from, Math.min(inputs.size(), from + RowTile.ROWS));
      long[] places = Arrays.copyOfRange(positions, from, from + part.size());
      RowEffects tile = new RowEffects(fit);
      tile.evaluate(analysis.rows().block(part).takenFrom(places), 0);
      tiles.add(tile);
    }
  }

  public Estimate estimate() {
    return fit;
  }

  public int size() {
    return positions.length;
  }

  /** Returns the rows' positions in the input. */
  public long[] positions() {
    return positions.clone();
  }

  public Status status(int i) {
    return tiles.get(i / RowTile.ROWS).status(i % RowTile.ROWS);
  }

  /** Returns a measure that has one column. */
  public double[] values(Measure measure) {
    return values(Column.of(measure));
  }

  public double[] values(Column column) {
    double[] values = new double[size()];
    for (int k = 0; k < tiles.size(); k++) {
      System.arraycopy(
          evaluator.values(column, tiles.get(k)), 0, values, k * RowTile.ROWS, tiles.get(k).size());
    }
    return values;
  }

  /** Returns any other quantity. */
  public double[] compute(Scan.Score quantity) {
    double[] values = new double[size()];
    Arrays.setAll(values, i -> quantity.of(tiles.get(i / RowTile.ROWS), i % RowTile.ROWS));
    return values;
  }
}
