package org.hatstand.internal.query;

import java.util.stream.IntStream;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.request.Request;
import org.hatstand.measures.Measure;

/** Up to {@code limit} rows whose Bonferroni p is within the cut-off, or else the most extreme. */
public record OutlierTestQuery(double cutoff, int limit) implements Query<RowSample> {

  static OutlierTestQuery from(Request request) {
    return new OutlierTestQuery(
        request.number("cutoff", Studies.alpha(request)),
        (int) Math.max(1, Math.min(request.whole("limit", 10), Integer.MAX_VALUE)));
  }

  @Override
  public RowSample run(Study study) {
    Scan.Score extremity = (rows, i) -> Math.abs(rows.outlierStatistic()[i]);
    TopRows top = study.analysis().scan(Scan.top(limit, true, extremity));
    return new RowSample(study.analysis(), top.best(), new Evaluator(study.alpha()));
  }

  @Override
  public Answer present(RowSample sample, Study study) {
    long[] positions = sample.positions();
    double[] t = sample.values(Measure.RSTUDENT);
    double[] tested = sample.compute((rows, i) -> rows.outlierStatistic()[i]);
    double[] adjusted = sample.values(Measure.P_BONFERRONI);
    double df = Constants.outlierTestDf(sample.estimate());
    int shown =
        (int) IntStream.range(0, t.length).filter(i -> i == 0 || adjusted[i] <= cutoff).count();
    Table table =
        new Table(shown)
            .row(i -> (double) positions[i])
            .number("rstudent", i -> t[i])
            .number("p_value", i -> Distributions.twoSidedT(tested[i], df))
            .number("p_bonferroni", i -> adjusted[i]);
    return new Answer().table("tests", table);
  }
}
