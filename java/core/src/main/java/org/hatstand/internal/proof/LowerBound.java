package org.hatstand.internal.proof;

import java.util.List;
import java.util.stream.IntStream;

/**
 * What one method has shown.
 *
 * @param floor the least that the coefficient, taken as positive, can be without up to k rows, for
 *     k from 0
 * @param set a smallest set that flips the sign, or none
 */
record LowerBound(ProofMethod method, double[] floor, List<Long> set) {
  LowerBound(ProofMethod method, double[] floor) {
    this(method, floor, List.of());
  }

  /** Tells whether no other method could show more. */
  boolean isExact() {
    return !set.isEmpty() || method == ProofMethod.BINARY;
  }

  int atLeast() {
    return IntStream.range(1, floor.length)
        .filter(k -> !(floor[k] > 0))
        .findFirst()
        .orElse(floor.length);
  }
}
