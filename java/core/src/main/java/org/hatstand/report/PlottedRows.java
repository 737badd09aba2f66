package org.hatstand.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.hatstand.deletion.Scan;
import org.hatstand.deletion.TopRows;
import org.hatstand.measures.Column;
import org.hatstand.measures.Evaluator;
import org.hatstand.measures.Measure;
import org.hatstand.measures.RowSample;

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
    long used = standouts.analysis.fit().used;
    int size = isWhole() ? WHOLE_UP_TO : SAMPLE;
    List<TopRows.Entry> rows = new ArrayList<>(top(size, Scan.lottery(size, used)));
    if (!isWhole()) {
      rows.addAll(Standouts.first(Standouts.KEPT, standouts.notable()));
      MAIN.forEach(column -> rows.addAll(top(column)));
      if (masked.length > 0) {
        rows.addAll(
            top(
                TOP,
                (panel, i) ->
                    Arrays.binarySearch(masked, panel.position(i)) >= 0 ? 1 : Double.NaN));
      }
    }
    shared = rows;
  }

  boolean isWhole() {
    return standouts.analysis.fit().used <= WHOLE_UP_TO;
  }

  RowSample with(Column column) {
    return standouts.sample(
        isWhole() || MAIN.contains(column) ? shared : Standouts.concat(shared, top(column)));
  }

  private List<TopRows.Entry> top(int count, Scan.Quantity score) {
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
                panel -> {
                  double[] values = evaluator.values(column, panel);
                  return i ->
                      column.measure().smallStandsOut()
                          ? -values[i]
                          : column.measure().size(values[i]);
                }))
        .best();
  }
}
