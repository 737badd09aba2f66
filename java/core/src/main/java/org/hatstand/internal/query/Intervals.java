package org.hatstand.internal.query;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.FitText;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.InputException;

/**
 * Each coefficient's confidence interval.
 *
 * @param given those of a refit that a front end has kept without its data, or none for the model's
 */
public record Intervals(double level, List<Line> given) implements Query<List<Intervals.Line>> {
  /** A coefficient, with the degrees of freedom of its test, which are infinite for the normal. */
  public record Line(double estimate, double error, double df) {}

  public Intervals {
    if (!(level > 0 && level < 1)) {
      throw new InputException(
          "The confidence level is " + Words.number(level) + ": it must lie between 0 and 1.");
    }
  }

  static Intervals from(Request request) {
    List<Double> estimates = request.numbers("estimate"), errors = request.numbers("std_error");
    List<Double> df = request.numbers("df");
    if (errors.size() != estimates.size() || df.size() != estimates.size()) {
      throw new InputException("Give one std_error and one df for each estimate.");
    }
    return new Intervals(
        request.number("level", 0.95),
        IntStream.range(0, df.size())
            .mapToObj(j -> new Line(estimates.get(j), errors.get(j), df.get(j)))
            .toList());
  }

  static List<Line> lines(ModelSummary model) {
    List<Coefficient> all = model.coefficients();
    return IntStream.range(0, all.size())
        .mapToObj(
            j -> {
              double df = model.testDf(j);
              boolean normal = df >= Distributions.NORMAL_DF;
              return new Line(
                  all.get(j).estimate(),
                  all.get(j).stdError(),
                  normal ? Double.POSITIVE_INFINITY : df);
            })
        .toList();
  }

  @Override
  public List<Line> run(Study study) {
    return given.isEmpty() ? lines(study.summary()) : given;
  }

  @Override
  public Answer present(List<Line> lines, Study study) {
    Map<Double, Double> criticals = new HashMap<>();
    double[] reach =
        lines.stream()
            .mapToDouble(line -> line.error * criticals.computeIfAbsent(line.df, this::critical))
            .toArray();
    Table table =
        new Table(lines.size())
            .number("low", j -> lines.get(j).estimate - reach[j])
            .number("high", j -> lines.get(j).estimate + reach[j])
            .number("df", j -> lines.get(j).df);
    Answer answer = new Answer().table("intervals", table);
    return given.isEmpty()
        ? answer.table(
            "errors", Table.ofLines(List.of(FitText.withoutCounts(study.summary().vcov()))))
        : answer;
  }

  private double critical(double df) {
    return Distributions.criticalT(1 - level, Math.min(df, Distributions.NORMAL_DF));
  }
}
