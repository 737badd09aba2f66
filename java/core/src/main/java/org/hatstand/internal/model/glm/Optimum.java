package org.hatstand.internal.model.glm;

import java.io.Serializable;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.step.Predictor;

/**
 * Where a generalized linear model's iterations ended, here or in the user's own fitter.
 *
 * @param predictor the estimate
 * @param weighted the predictor that gave the last step its weights
 */
record Optimum(
    Predictor predictor, Predictor weighted, GlmSums sums, boolean converged, Separation separation)
    implements Serializable {}
