package org.hatstand.subsets;

import java.util.List;
import org.hatstand.deletion.Analysis;
import org.hatstand.fit.Fit;
import org.hatstand.measures.Constants;
import org.hatstand.rows.InputException;
import org.hatstand.rows.Words;

/**
 * A row that is an outlier from the fit to the clean rows.
 *
 * @param row the position in the input, from 0
 * @param residual y minus the clean fit's prediction
 * @param statistic the residual over its standard error of prediction
 * @param pBonferroni the two-sided p value, multiplied by the number of rows
 * @param masked whether the single-row Bonferroni test misses the row
 */
public record MaskedOutlier(
    long row, double residual, double statistic, double pBonferroni, boolean masked) {
  /**
   * Finds the outliers, in row order.
   *
   * @hidden
   */
  public static List<MaskedOutlier> of(Analysis analysis, double alpha) {
    analysis.requireLinear("masked_outliers");
    Fit fit = analysis.fit();
    if (fit.used <= 2L * fit.rank() + 2) {
      throw new InputException(
          "masked_outliers needs more than "
              + (2 * fit.rank() + 2)
              + " rows for "
              + Words.count(fit.rank(), "coefficient")
              + ", and the fit has "
              + fit.used
              + ".");
    }
    return fit.perfect()
        ? List.of()
        : new CleanSet(analysis, Constants.checkAlpha(alpha)).outliers();
  }

  /**
   * Tells whether a summary can afford the search unasked, and has enough rows for it.
   *
   * @hidden
   */
  public static boolean isCheap(Fit fit) {
    double p = fit.rank();
    return fit.glm == null
        && fit.used > Math.max(3 * p, 10)
        && p <= 30
        && fit.rows * p * p <= 2e7
        && fit.rows <= 500_000;
  }
}
