package org.hatstand.internal.proof;

import java.util.List;

/**
 * That no fewer than {@code atLeast} rows can flip a coefficient's sign.
 *
 * @param limits the furthest towards the other sign that the coefficient can be without up to k
 *     rows, for k from 0
 * @param set a smallest set that flips the sign, if the proof came upon one
 * @param notes how factors were treated, and what held the bound back
 */
public record Proof(
    long atLeast, ProofMethod method, double[] limits, List<Long> set, List<String> notes) {
  /**
   * Returns the proof for a ratio, which keeps its sign while both its parts do. It has no limits.
   */
  public Proof ofRatio(Proof other) {
    Proof weaker = other.atLeast < atLeast ? other : this;
    return new Proof(weaker.atLeast, weaker.method, new double[0], weaker.set, weaker.notes);
  }

  /** Returns the method in words. */
  public String by() {
    return method.words;
  }
}
