package org.hatstand.rules;

import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.deletion.Analysis;
import org.hatstand.deletion.Scan;
import org.hatstand.deletion.TopRows;
import org.hatstand.fit.Fit;
import org.hatstand.measures.Constants;
import org.hatstand.measures.Distributions;
import org.hatstand.measures.Evaluator;
import org.hatstand.measures.Measure;
import org.hatstand.measures.RowSample;

/**
 * One row's Bonferroni outlier test.
 *
 * @param row the position in the input, from 0
 * @param p the two-sided p value before the adjustment
 */
public record OutlierTest(long row, double rstudent, double p, double pBonferroni) {
  /** Returns up to {@code limit} rows at or below the cut-off; if none is, the most extreme row. */
  public static List<OutlierTest> run(Analysis analysis, double cutoff, int limit) {
    Fit fit = analysis.fit();
    TopRows top =
        analysis.scan(Scan.top(limit, true, (rows, i) -> Math.abs(rows.outlierStatistic[i])));
    RowSample sample = new RowSample(fit, top.best(), new Evaluator(Evaluator.USUAL_ALPHA));
    long[] positions = sample.positions();
    double[] t = sample.values(Measure.RSTUDENT);
    double[] tested = sample.compute((rows, i) -> rows.outlierStatistic[i]);
    double[] adjusted = sample.values(Measure.P_BONFERRONI);
    double df = Constants.outlierTestDf(fit);
    return IntStream.range(0, t.length)
        .filter(i -> i == 0 || adjusted[i] <= cutoff)
        .mapToObj(
            i ->
                new OutlierTest(
                    positions[i], t[i], Distributions.twoSidedT(tested[i], df), adjusted[i]))
        .toList();
  }
}
