package org.hatstand.internal.model.glm;

import java.io.Serializable;

/**
 * The limits that a link sets on η where a finite η reaches the end of the mean's range, as 0 gives
 * a probability of one under the log link. The likelihood can be greatest at such a limit.
 *
 * @param low the least η, or −∞
 * @param high the greatest, or ∞
 */
record Boundary(Family family, double low, double high) implements Serializable {
  /** A row is at its limit when it is so near, in its own standard deviations: μ ≈ 1e-7 from it. */
  static final double REACHED = 3e-4;

  static Boundary of(Family family) {
    double none = Double.POSITIVE_INFINITY;
    boolean binomial = family.isBinomial();
    boolean reachesZero = binomial || family.isCount();
    boolean gaussian = family.kind() == Family.Distribution.GAUSSIAN;
    boolean inverseGaussian = family.kind() == Family.Distribution.INVERSE_GAUSSIAN;
    return switch (family.link()) {
      case LOG -> new Boundary(family, -none, binomial ? 0 : none);
      case IDENTITY -> new Boundary(family, reachesZero ? 0 : -none, binomial ? 1 : none);
      case SQRT -> new Boundary(family, reachesZero || gaussian ? 0 : -none, binomial ? 1 : none);
      case INVERSE -> new Boundary(family, binomial ? 1 : inverseGaussian ? 0 : -none, none);
      case INVERSE_SQUARE -> new Boundary(family, binomial ? 1 : -none, none);
      default -> new Boundary(family, -none, none);
    };
  }

  boolean exists() {
    return Double.isFinite(low) || Double.isFinite(high);
  }

  /**
   * Returns η less the limit that a row can reach, or ∞. A row whose response is impossible at a
   * limit is kept from it by its own deviance.
   */
  double room(double eta, double y) {
    double limit =
        !family.isBinomial() && !family.isCount()
            ? low
            : y == 1 && family.isBinomial()
                ? family.link().falls() ? low : high
                : y == 0 && !family.link().falls() ? low : Double.NEGATIVE_INFINITY;
    return Double.isFinite(limit) ? eta - limit : Double.POSITIVE_INFINITY;
  }

  /**
   * Returns (μ″/μ′ − μ′V′/V): the observed weight is the expected one less the score times this.
   */
  double bend(double eta, double mean, double rest) {
    double power =
        switch (family.link()) {
          case SQRT -> 2;
          case INVERSE -> -1;
          case INVERSE_SQUARE -> -0.5;
          default -> 1;
        };
    boolean log = family.link() == Link.LOG;
    double ofVariance =
        switch (family.kind()) {
          case GAUSSIAN -> 0;
          case BINOMIAL, QUASIBINOMIAL -> 1 - mean / rest;
          case POISSON, QUASIPOISSON -> 1;
          case NEGATIVE_BINOMIAL -> 1 + mean / (family.theta() + mean);
          case GAMMA -> 2;
          case INVERSE_GAUSSIAN -> 3;
        };
    return log ? 1 - ofVariance : (power - 1 - power * ofVariance) / eta;
  }
}
