package org.hatstand.subsets;

/**
 * How well the instruments explain one endogenous regressor, with all rows and over all single
 * deletions of rows, or of groups.
 *
 * @param term the regressor
 * @param f Wald's F of the excluded instruments, under the model's covariance
 * @param fEffective Montiel Olea and Pflueger's effective F; NaN with several endogenous regressors
 * @param fMin the least F after any deletion, which is zero if one leaves no instrument
 * @param fMax the greatest
 * @param deleted the row or group, from 0, that leaves the least; −1 if none leaves an F
 * @param fConditional Sanderson and Windmeijer's F given the other endogenous regressors, which
 *     without any is {@code f}
 * @param exhaustive false if only the leading candidates were deleted
 */
public record FirstStage(
    String term,
    double f,
    double fEffective,
    double fMin,
    double fMax,
    long deleted,
    double fConditional,
    boolean exhaustive) {}
