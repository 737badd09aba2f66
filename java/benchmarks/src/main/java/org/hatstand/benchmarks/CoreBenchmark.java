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

  /** The kernel on ordinary data, or data that plain cross products cannot fit. */
  @Param({
    "vector",
    "plain",
    "collinear",
    "one gross value",
    "ten gross values",
    "a level of one row"
  })
  public String variant;

  private Data data;

  @Setup
  public void prepare() {
    System.setProperty("hatstand.kernel", variant.equals("plain") ? "plain" : "vector");
    data = new Data(shape);
    for (int i = 0; i < data.n && variant.equals("collinear"); i++) {
      data.x[2 * data.n + i] = data.x[data.n + i] + data.x[2 * data.n + i] / 1000;
    }
    data.y[0] = variant.contains("gross") ? 1e10 : data.y[0];
    for (int j = 1; j < 10 && variant.equals("ten gross values"); j++) {
      data.x[j * data.n + j * 9973] = 1e10;
    }
    // The reference level is the hard one: no single column shows it.
    for (int i = 0; i < data.n && variant.equals("a level of one row"); i++) {
      data.x[data.n + i] = i == 999 ? 0 : i % 2;
      data.x[2 * data.n + i] = i == 999 ? 0 : 1 - i % 2;
    }
  }

  @Benchmark
  public double[] measures() {
    return data.measures(Data.FIVE);
  }
}
