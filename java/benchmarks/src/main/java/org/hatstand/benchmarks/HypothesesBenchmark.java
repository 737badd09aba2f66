package org.hatstand.benchmarks;

import java.util.stream.IntStream;
import org.hatstand.Diagnosis;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Following a hypothesis through each row of a fitted model, beside the fit itself. */
@State(Scope.Benchmark)
public class HypothesesBenchmark {
  private Data data;
  private Diagnosis fitted;

  @Setup
  public void prepare() {
    data = new Data("1e6x20");
    fitted = data.diagnose();
  }

  @Benchmark
  public Object fit() {
    return data.diagnose();
  }

  @Benchmark
  public Object coefficient() {
    return fitted.stability("x2");
  }

  @Benchmark
  public Object combination() {
    return fitted.stability("x2 + x3 + x4 = 1");
  }

  @Benchmark
  public Object joint() {
    return fitted.jointStability(
        IntStream.range(2, 12).mapToObj(j -> "x" + j).toArray(String[]::new));
  }
}
