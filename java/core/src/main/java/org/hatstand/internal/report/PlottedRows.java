package org.hatstand.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.measures.Measure;

/**
 * Chooses the rows to draw. Small data is drawn whole. Of large data each chart draws a seeded
 * sample, the notable rows, and the top rows by its own measure and by the three main ones.
 */
final class PlottedRows {
  static final int WHOLE_UP_TO = 800;
  static final int SAMPLE = 450;
  static final int TOP = 60;

  private static final List<Column> MAIN =
      Column.of(List.of(Measure.COOKS_DISTANCE, Measure.RSTUDENT, Measure.HAT), 0);

  private final Standouts standouts;
  private final List<TopRows.Entry> shared;

  PlottedRows(Standouts standouts, long[] masked) {
    this.standouts = standouts;
    long used = standouts.analysis.counts().used();
    int size = isWhole() ? WHOLE_UP_TO : SAMPLE;
    List<TopRows.Entry> rows = new ArrayList<>(top(size, Scan.lottery(size, used)));
    if (!isWhole()) {
      rows.addAll(Standouts.first(Standouts.KEPT, standouts.notable()));
      MAIN.forEach(column -> rows.addAll(top(column)));
      if (masked.length > 0) {
        rows.addAll(
            top(
                TOP,
                (tile, i) -> Arrays.binarySearch(masked, tile.position(i)) >= 0 ? 1 : Double.NaN));
      }
    }
    shared = rows;
  }

  boolean isWhole() {
    return standouts.analysis.counts().used() <= WHOLE_UP_TO;
  }

  RowSample with(Column column) {
    return standouts.sample(
        isWhole() || MAIN.contains(column) ? shared : Standouts.concat(shared, top(column)));
  }

  private List<TopRows.Entry> top(int count, Scan.Score score) {
    return standouts.analysis.scan(Scan.top(count, true, score)).best();
  }

  private List<TopRows.Entry> top(Column column) {
    Evaluator evaluator = standouts.judge.evaluator();
    return standouts
        .analysis
        .scan(
            Scan.topOf(
                TOP,
                true,
                tile -> {
                  double[] values = evaluator.values(column, tile);
                  return i ->
                      column.measure().smallStandsOut()
                          ? -values[i]
                          : column.measure().size(values[i]);
                }))
        .best();
  }
}
