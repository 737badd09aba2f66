package org.hatstand.internal.query;

import java.util.List;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.rows.InputException;

/** Each coefficient's confidence interval. */
public record Intervals(double level) implements Query<Double> {
  static final String NAME = "intervals";

  /** Checks the level. */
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
  public String name() {
    return NAME;
  }

  @Override
  public Double run(Study study) {
    return Distributions.criticalT(1 - level, study.analysis().inference().df());
  }

  @Override
  public Answer present(Double critical, Study study) {
    List<Coefficient> lines = study.summary().coefficients();
    return new Answer()
        .table(
            "intervals",
            new Table(lines.size())
                .number("low", j -> lines.get(j).estimate() - critical * lines.get(j).stdError())
                .number("high", j -> lines.get(j).estimate() + critical * lines.get(j).stdError()));
  }
}
