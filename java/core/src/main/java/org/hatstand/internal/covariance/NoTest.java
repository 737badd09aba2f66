package org.hatstand.internal.covariance;

import java.util.Optional;
import org.hatstand.internal.model.Caveat;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Inference;

/** Why a coefficient has no test, in words that can follow "because". */
public final class NoTest {
  private NoTest() {}

  /** Returns the cause for a column that is known to have no p value. */
  public static String why(Estimate fit, Inference inference, int column) {
    if (Separation.of(fit).has(column)) {
      return "the data separate";
    }
    if (!fit.hasEstimate(column)) {
      return ofFit(fit).orElse("there is no estimate");
    }
    return ofFit(fit)
        .or(() -> inference.whyNoError(fit.terms().position(column)))
        .orElse("the standard error is undefined");
  }

  /** Returns a cause that holds for every coefficient and every row, if there is one. */
  public static Optional<String> ofFit(Estimate fit) {
    if (fit.caveats().contains(new Caveat.Unidentified())) {
      return Optional.of("the instruments do not identify the model");
    }
    if (!fit.converged()) {
      return Optional.of("the fit does not converge");
    }
    if (Separation.of(fit).onBoundary()) {
      return Optional.of("the fit is on a boundary");
    }
    if (fit.counts().df() == 0) {
      return Optional.of("nothing is left to estimate the error from");
    }
    return fit.perfect() ? Optional.of("the fit is perfect") : Optional.empty();
  }
}
