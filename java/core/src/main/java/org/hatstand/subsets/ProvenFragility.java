package org.hatstand.subsets;

/**
 * The sets found that overturn a coefficient, with a proven lower bound for its sign.
 *
 * @param found the sets, whose sizes are upper bounds
 * @param atLeast no set of fewer rows flips the sign
 * @param method "exhaustive", "binary", "pairs" or "rows"
 */
public record ProvenFragility(Fragility found, long atLeast, String method) {}
