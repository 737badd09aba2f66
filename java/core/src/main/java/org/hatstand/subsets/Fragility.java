package org.hatstand.subsets;

import java.util.Optional;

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
    String term, long limit, Optional<Comparison> sign, Optional<Comparison> significance) {}
