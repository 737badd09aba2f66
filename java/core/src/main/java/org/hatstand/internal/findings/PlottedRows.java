package org.hatstand.internal.findings;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.text.Lists;
import org.hatstand.measures.Measure;

/**
 * Chooses the rows to draw. Small data is drawn whole. Of large data each chart draws a seeded
 * sample, the notable rows, and the top rows by its own measure and by the three main ones.
 */
public final class PlottedRows {
  static final int WHOLE_UP_TO = 800;
  public static final int SAMPLE = 450;
  public static final int TOP = 60;

  private static final List<Column> MAIN =
      Column.of(List.of(Measure.COOKS_DISTANCE, Measure.RSTUDENT, Measure.HAT), 0);

  private final Analysis analysis;
  private final Evaluator evaluator;
  private final List<TopRows.Entry> shared = new ArrayList<>();
  private final Map<Column, List<TopRows.Entry>> tops = new HashMap<>();

  PlottedRows(Analysis analysis, Evaluator evaluator, long[] marked) {
    this.analysis = analysis;
    this.evaluator = evaluator;
    long used = analysis.counts().used();
    int size = isWhole() ? WHOLE_UP_TO : SAMPLE;
    List<Scan<TopRows>> scans =
        new ArrayList<>(List.of(Scan.top(size, true, Scan.lottery(size, used))));
    if (!isWhole()) {
      MAIN.forEach(column -> scans.add(top(column)));
      Scan.Score isMarked =
          (tile, i) -> Arrays.binarySearch(marked, tile.position(i)) >= 0 ? 1 : Double.NaN;
      scans.add(Scan.top(Math.max(1, marked.length), true, isMarked));
    }
    analysis.scan(Scan.all(scans)).forEach(top -> shared.addAll(top.best()));
  }

  public boolean isWhole() {
    return analysis.counts().used() <= WHOLE_UP_TO;
  }

  public RowSample with(Column column) {
    prepare(List.of(column));
    return new RowSample(
        analysis, Lists.concat(shared, tops.getOrDefault(column, List.of())), evaluator);
  }

  /** Finds the top rows of several columns in one pass. */
  public void prepare(List<Column> columns) {
    List<Column> fresh =
        columns.stream()
            .filter(column -> !isWhole() && !MAIN.contains(column) && !tops.containsKey(column))
            .toList();
    if (!fresh.isEmpty()) {
      List<Scan<TopRows>> scans = fresh.stream().map(this::top).toList();
      List<TopRows> found = analysis.scan(Scan.all(scans));
      IntStream.range(0, fresh.size()).forEach(k -> tops.put(fresh.get(k), found.get(k).best()));
    }
  }

  private Scan<TopRows> top(Column column) {
    Evaluator evaluator = this.evaluator;
    double side = column.measure().smallStandsOut() ? -1 : 1;
    double centre = column.measure().isAroundOne() ? 1 : 0;
    return Scan.topOf(
        TOP,
        true,
        tile -> {
          double[] values = evaluator.values(column, tile);
          return i -> side * Math.abs(values[i] - centre);
        });
  }
}
