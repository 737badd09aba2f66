package org.hatstand.internal.query;

import java.util.List;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.solver.Terms;
import org.hatstand.measures.Coefficient;

/** The covariances of all columns' coefficients, with NaN for one that has no standard error. */
public record CovarianceQuery() implements Query<double[][]> {
  @Override
  public double[][] run(Study study) {
    return study.analysis().covariances();
  }

  @Override
  public Answer present(double[][] byPosition, Study study) {
    Terms terms = study.analysis().terms();
    List<Coefficient> lines = study.summary().coefficients();
    int width = terms.width();
    Table table =
        new Table(width * width)
            .number(
                "covariance",
                i ->
                    Double.isNaN(lines.get(i / width).stdError() + lines.get(i % width).stdError())
                        ? Double.NaN
                        : byPosition[terms.position(i / width)][terms.position(i % width)]);
    return new Answer().table("covariances", table);
  }
}
