package org.hatstand.subsets;

import java.util.Optional;
import java.util.function.Function;
import org.hatstand.deletion.Analysis;
import org.hatstand.fit.Fit;
import org.hatstand.measures.Constants;
import org.hatstand.rows.Choices;
import org.hatstand.rows.InputException;

/**
 * The smallest sets of rows found whose removal overturns one coefficient. A set's size is an upper
 * bound on the smallest such set, and finding none proves nothing.
 *
 * @param term the coefficient's name
 * @param limit the most rows that the search would remove
 * @param sign the refit that flips the coefficient's sign, if one was found
 * @param significance the refit that changes whether it is significant, if one was found
 */
public record Fragility(
    String term, long limit, Optional<Comparison> sign, Optional<Comparison> significance) {
  /**
   * Searches among sets of up to {@code limit} rows; 0 means a tenth of the rows, or at least 10.
   *
   * @hidden
   */
  public static Fragility of(Analysis analysis, String term, long limit, double alpha) {
    analysis.requireLinear("fragility");
    Fit fit = analysis.fit();
    int column = Choices.index("coefficient", term, fit.names);
    if (fit.position(column) < 0) {
      throw new InputException(
          "'" + term + "' is aliased with earlier columns, so it has no estimate to overturn.");
    }
    if (limit < 0) {
      throw new InputException("The limit on rows is " + limit + ": it must be at least 1.");
    }
    long most =
        Math.max(0, Math.min(limit > 0 ? limit : Math.max(10, fit.used / 10), fit.df() - 1));
    Function<Boolean, Optional<Comparison>> search =
        sign ->
            GreedyRemoval.find(analysis, column, sign, Constants.checkAlpha(alpha), most)
                .map(rows -> Comparison.of(analysis, rows, alpha));
    return new Fragility(term, most, search.apply(true), search.apply(false));
  }
}
