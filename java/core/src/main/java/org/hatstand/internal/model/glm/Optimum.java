package org.hatstand.internal.model.glm;

import java.io.Serializable;
import java.util.List;
import org.hatstand.internal.model.Caveat;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.step.Predictor;

/**
 * Where a generalized linear model's iterations ended, here or in the user's own fitter.
 *
 * @param predictor the estimate
 * @param weighted the predictor that gave the last step its weights
 * @param dispersion the fitter's own φ; NaN to leave it to the definition
 * @param direction 1 if the link rises with the mean, and −1 if it falls
 * @param isOwn whether the iterations ran here, so that they are known to have all their digits,
 *     and what runs off under separation is left out
 */
record Optimum(
    Predictor predictor,
    Predictor weighted,
    GlmSums sums,
    double dispersion,
    double direction,
    boolean converged,
    Separation separation,
    boolean isOwn,
    List<Caveat> caveats)
    implements Serializable {}
