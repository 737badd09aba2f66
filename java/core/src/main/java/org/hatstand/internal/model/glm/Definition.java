package org.hatstand.internal.model.glm;

import java.io.Serializable;
import java.util.List;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.text.Choices;

/**
 * How a generalized linear model's residuals are scaled, and which of them its measures use.
 *
 * @param pearson whether deletion measures are built on Pearson residuals, not deviance residuals
 * @param dispersion φ if it is known, otherwise NaN
 * @param byDeviance whether φ is estimated from the deviance, not from Pearson's χ²
 * @param studentized whether s₍ᵢ₎ scales the measures even though φ is known, as for R's glm.nb
 */
record Definition(boolean pearson, double dispersion, boolean byDeviance, boolean studentized)
    implements Serializable {
  /** Takes the name of the residuals, or null for Pearson's. */
  static Definition named(String name, double dispersion) {
    boolean pearson =
        name == null || Choices.index("definition", name, List.of("deviance", "pearson")) == 1;
    return new Definition(pearson, dispersion, false, false);
  }

  static Definition from(Request request, boolean usuallyFixed) {
    double given = request.number("dispersion", 1);
    boolean fixed = request.flag("fixed_dispersion").orElse(usuallyFixed);
    boolean pearson = named(request.optional("definition").orElse(null), given).pearson;
    boolean byDeviance = request.isTrue("deviance_dispersion");
    return new Definition(
        pearson, fixed ? given : Double.NaN, byDeviance, request.isTrue("studentized"));
  }

  boolean isFixed() {
    return !Double.isNaN(dispersion);
  }

  double dispersion(GlmSums sums, double df) {
    return isFixed()
        ? dispersion
        : df > 0 ? (byDeviance ? sums.deviance : sums.pearsonSquares) / df : Double.NaN;
  }
}
