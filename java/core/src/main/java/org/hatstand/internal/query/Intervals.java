package org.hatstand.internal.query;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.rows.InputException;

/** Each coefficient's confidence interval. */
public record Intervals(double level) implements Query<double[]> {

  public Intervals {
    if (!(level > 0 && level < 1)) {
      throw new InputException(
          "The confidence level is " + Words.number(level) + ": it must lie between 0 and 1.");
    }
  }

  static Intervals from(Request request) {
    return new Intervals(request.number("level", 0.95));
  }

  @Override
  public double[] run(Study study) {
    Map<Double, Double> criticals = new HashMap<>();
    return IntStream.range(0, study.analysis().terms().width())
        .mapToDouble(j -> study.summary().testDf(j))
        .map(df -> criticals.computeIfAbsent(df, key -> Distributions.criticalT(1 - level, df)))
        .toArray();
  }

  @Override
  public Answer present(double[] critical, Study study) {
    List<Coefficient> lines = study.summary().coefficients();
    Table table = new Table(lines.size());
    table.number("low", j -> lines.get(j).estimate() - critical[j] * lines.get(j).stdError());
    table.number("high", j -> lines.get(j).estimate() + critical[j] * lines.get(j).stdError());
    return new Answer().table("intervals", table);
  }
}
