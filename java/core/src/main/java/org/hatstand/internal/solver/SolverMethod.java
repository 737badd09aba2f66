package org.hatstand.internal.solver;

/** The ways to fit, from the fastest to the most accurate. */
public enum SolverMethod {
  /** Cholesky factor of the cross products. Its error grows with the square of the conditioning. */
  GRAM,
  /**
   * A QR factor, by reflections or from mended cross products. Its error grows with the
   * conditioning.
   */
  QR,
  /** Cross products without any rounding, then algebra in as many bits as the data call for. */
  EXACT
}
