package org.hatstand.internal.model.glm;

import java.io.Serializable;
import java.util.function.Function;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.RowBlock;

/**
 * What only the rows of a fitted generalized linear model can tell.
 *
 * @param deviance the sum of the squared deviance residuals
 * @param pearsonSquares the sum of the squared Pearson residuals
 * @param drift how far one more iteration would move a linear predictor
 * @param agreement the sum of Pearson times working residuals, which has the sign of the link's
 *     slope
 */
record GlmSums(double deviance, double pearsonSquares, double drift, double agreement)
    implements Serializable {
  /** For a step on other rows, whose residuals are not known. */
  static final GlmSums UNKNOWN = new GlmSums(Double.NaN, Double.NaN, 0, 0);

  /** Returns 1 if the link rises with the mean, and −1 if it falls. */
  double direction() {
    return agreement < 0 ? -1 : 1;
  }

  /** Returns the pass that takes the sums at some coefficients, one step short of {@code next}. */
  static Pass<GlmSums> pass(Estimate next, double[] coefficients) {
    Terms terms = next.terms();
    return new Pass<>() {
      @Override
      public Function<RowBlock, GlmSums> worker() {
        return block -> {
          double deviance = 0, squares = 0, drift = 0, agreement = 0;
          int deviances = block.slot(FittedGlm.DEVIANCE);
          int pearsons = block.slot(FittedGlm.PEARSON);
          for (int i = 0; i < block.size(); i++) {
            double weight = RowCheck.weight(block, i, terms.names());
            if (weight > 0) {
              double move = 0;
              double working = RowCheck.response(block, i);
              for (int j = 0; j < coefficients.length; j++) {
                double x = block.get(terms.column(j), i);
                move += (next.coefficient(j) - coefficients[j]) * x;
                working -= coefficients[j] * x;
              }
              deviance += Math.pow(block.get(deviances, i), 2);
              squares += Math.pow(block.get(pearsons, i), 2);
              drift = Math.max(drift, Math.abs(move));
              agreement += Math.sqrt(weight) * working * block.get(pearsons, i);
            }
          }
          return new GlmSums(deviance, squares, drift, agreement);
        };
      }

      @Override
      public GlmSums merge(GlmSums a, GlmSums b) {
        return new GlmSums(
            a.deviance + b.deviance,
            a.pearsonSquares + b.pearsonSquares,
            Math.max(a.drift, b.drift),
            a.agreement + b.agreement);
      }
    };
  }
}
