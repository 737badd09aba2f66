package org.hatstand.internal.proof;

import java.util.Locale;

/** The ways to prove a lower bound. */
public enum ProofMethod {
  ROWS("a bound from each row's own influence"),
  PAIRS("a bound from all pairs of rows"),
  EXHAUSTIVE("exhaustive search"),
  BINARY("the exact solution for one binary predictor");

  final String words;

  ProofMethod(String words) {
    this.words = words;
  }

  /** Returns the name in tables. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
