package org.hatstand.benchmarks;

import java.util.Arrays;
import org.hatstand.internal.model.plain.Plain;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.step.SelfCheck;
import org.hatstand.internal.step.StepRows;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * The self-check's sums over a million rows, on one thread. They are timed alone, since they take
 * less than a whole fit's time varies. As in a fit, the tile is in the cache.
 */
@State(Scope.Benchmark)
public class SelfCheckBenchmark {
  private StepRows tile;
  private double[] weights;

  @Setup
  public void prepare() {
    Data data = new Data("500x10");
    Rows rows =
        new LocalRows(
            new ArrayRows(
                ArrayRows.defaultNames(data.p), data.x, data.y, new double[0], new double[0]));
    tile = new StepRows(Plain.DEFAULT.solve(rows));
    tile.evaluate(rows.head(data.n), 0, data.n);
    weights = new double[data.n];
    Arrays.fill(weights, 1);
  }

  @Benchmark
  public SelfCheck sums() {
    SelfCheck sums = new SelfCheck();
    for (int rows = 0; rows < 1_000_000; rows += tile.size()) {
      sums.add(tile, weights, 1);
    }
    return sums;
  }
}
