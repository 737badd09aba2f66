package org.hatstand.generated;

import java.util.Arrays;
import org.hatstand.FlatAnswer;
import org.hatstand.generated.reference.Range;
import org.hatstand.generated.reference.Refit;
import org.hatstand.generated.reference.RowMeasures;

/** Judges the queries that name outliers. */
record OutlierJudge(Trial trial, Refit fit) {
  /** The test must name the most extreme row, and the verdict must agree with it. */
  void singly() {
    FlatAnswer answer = trial.ask("query", "outlier_test", "limit", "2", "query", "verdict");
    double[] rows = answer.numbers("tests", "row"), outlier = answer.numbers("verdict", "outlier");
    for (int line = 0; line < rows.length; line++) {
      int row = (int) rows[line];
      Range p = new RowMeasures(fit, row, true).values.getOrDefault("p_bonferroni", Range.UNKNOWN);
      double stated = answer.numbers("tests", "p_bonferroni")[line];
      trial.check("outlier_test p_bonferroni", "row " + (row + 1), p, stated);
      trial.require(
          outlier[row] == 1 == stated < Trial.ALPHA,
          "verdict",
          "row " + (row + 1) + " has p = " + stated);
    }
    trial.require(
        Arrays.stream(outlier).noneMatch(flag -> flag == 1)
            || (rows.length > 0 && outlier[(int) rows[0]] == 1),
        "outlier_test",
        "it misses the verdict's outlier");
  }

  /** Each row must be that far from the fit to the rows that were not named. */
  void masked() {
    FlatAnswer answer = trial.ask("query", "masked_outliers");
    int[] rows =
        Arrays.stream(answer.numbers("masked", "row")).mapToInt(row -> (int) row).toArray();
    Refit clean = fit.without(rows);
    for (int line = 0; line < rows.length && clean.isSound(); line++) {
      int row = rows[line];
      double t = clean.residual(row) / clean.scale() / Math.sqrt(1 + clean.hat(row));
      trial.check(
          "masked_outliers statistic",
          "row " + (row + 1),
          Double.isFinite(clean.tolerance())
              ? Range.around(t, 4 * clean.tolerance() * (1 + Math.abs(t)))
              : Range.UNKNOWN,
          answer.numbers("masked", "statistic")[line]);
    }
  }
}
