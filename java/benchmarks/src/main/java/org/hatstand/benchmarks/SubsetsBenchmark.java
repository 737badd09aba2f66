package org.hatstand.benchmarks;

import java.util.SplittableRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * Deleting several rows, beside a plain diagnosis with the default measures. Each includes the fit.
 */
@State(Scope.Benchmark)
public class SubsetsBenchmark {
  private Data million;
  private Data clean;
  private Data contaminated;
  private int[] groups;

  @Setup
  public void prepare() {
    million = new Data("1e6x10");
    groups = new SplittableRandom(2).ints(million.n, 0, 1000).toArray();
    // A slope of t = 10 or so, which both searches can overturn with a few thousand rows.
    clean = new Data("1e5x10");
    contaminated = new Data("1e5x10");
    for (int i = 0; i < clean.n; i++) {
      clean.y[i] -= 0.97 * clean.x[clean.n + i];
      contaminated.y[i] += i % 10 == 0 ? 10 : 0;
    }
  }

  @Benchmark
  public double[] plainMillion() {
    return million.measures("default");
  }

  @Benchmark
  public Object byGroup() {
    return million.diagnose().byGroup(groups);
  }

  @Benchmark
  public double[] plain() {
    return clean.measures("default");
  }

  @Benchmark
  public Object fragility() {
    return clean.diagnose().fragility("x2");
  }

  @Benchmark
  public Object masked() {
    return contaminated.diagnose().maskedOutliers();
  }
}
