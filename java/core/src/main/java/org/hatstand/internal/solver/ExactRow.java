package org.hatstand.internal.solver;

/**
 * One row's deletion quantities, computed in extra precision and then rounded.
 *
 * @param leverageOne whether the model loses rank without this row; if so, only the next four are
 *     set
 * @param residual the unweighted residual
 * @param fitted the fitted value, without the offset
 * @param centredHat h/w − 1/Σw, the leverage about the predictors' mean
 * @param rootFree √(1 − h)
 * @param rootShare √(RSS₍ᵢ₎/RSS)
 * @param cdr R²₍ᵢ₎/R²
 * @param dfbeta β − β₍ᵢ₎ over the kept columns
 * @param coefficients β₍ᵢ₎ over the kept columns
 */
public record ExactRow(
    boolean leverageOne,
    double hat,
    double residual,
    double fitted,
    double centredHat,
    double rootFree,
    double rootShare,
    double cdr,
    double[] dfbeta,
    double[] coefficients) {}
