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

  private final Standouts standouts;
  private final List<TopRows.Entry> shared = new ArrayList<>();
  private final Map<Column, List<TopRows.Entry>> tops = new HashMap<>();

  PlottedRows(Standouts standouts, long[] marked) {
    this.standouts = standouts;
    long used = standouts.analysis.counts().used();
    int size = isWhole() ? WHOLE_UP_TO : SAMPLE;
    List<Scan<TopRows>> scans =
        new ArrayList<>(List.of(Scan.top(size, true, Scan.lottery(size, used))));
    if (!isWhole()) {
      MAIN.forEach(column -> scans.add(top(column)));
      Scan.Score isMarked =
          (tile, i) -> Arrays.binarySearch(marked, tile.position(i)) >= 0 ? 1 : Double.NaN;
      scans.add(Scan.top(TOP, true, isMarked));
    }
    standouts.analysis.scan(Scan.all(scans)).forEach(top -> shared.addAll(top.best()));
    shared.addAll(Lists.first(isWhole() ? 0 : Standouts.KEPT, standouts.notable()));
  }

  public boolean isWhole() {
    return standouts.analysis.counts().used() <= WHOLE_UP_TO;
  }

  public RowSample with(Column column) {
    prepare(List.of(column));
    return standouts.sample(Lists.concat(shared, tops.getOrDefault(column, List.of())));
  }

  /** Finds the top rows of several columns in one pass. */
  public void prepare(List<Column> columns) {
    List<Column> fresh =
        columns.stream()
            .filter(column -> !isWhole() && !MAIN.contains(column) && !tops.containsKey(column))
            .toList();
    if (!fresh.isEmpty()) {
      List<Scan<TopRows>> scans = fresh.stream().map(this::top).toList();
      List<TopRows> found = standouts.analysis.scan(Scan.all(scans));
      IntStream.range(0, fresh.size()).forEach(k -> tops.put(fresh.get(k), found.get(k).best()));
    }
  }

  private Scan<TopRows> top(Column column) {
    Evaluator evaluator = standouts.judge.evaluator();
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
