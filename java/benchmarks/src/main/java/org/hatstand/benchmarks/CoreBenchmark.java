package org.hatstand.benchmarks;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The fit plus hat, rstandard, rstudent, dffits and Cook's D. */
@State(Scope.Benchmark)
public class CoreBenchmark {
  @Param({"1e6x10", "1e6x50", "1e5x200"})
  public String shape;

  /** The kernel on ordinary data, or data that needs the QR or the exact method. */
  @Param({"vector", "plain", "collinear", "gross"})
  public String variant;

  private Data data;

  @Setup
  public void prepare() {
    System.setProperty("hatstand.kernel", variant.equals("plain") ? "plain" : "vector");
    data = new Data(shape);
    for (int i = 0; i < data.n && variant.equals("collinear"); i++) {
      data.x[2 * data.n + i] = data.x[data.n + i] + data.x[2 * data.n + i] / 1000;
    }
    data.y[0] = variant.equals("gross") ? 1e10 : data.y[0];
  }

  @Benchmark
  public double[] measures() {
    return data.measures(Data.FIVE);
  }
}
