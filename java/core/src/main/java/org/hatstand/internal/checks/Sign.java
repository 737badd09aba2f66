package org.hatstand.internal.checks;

import java.util.List;

/**
 * What one check measured.
 *
 * @param size the effect over the least that matters
 * @param advice what to say if it is found
 */
record Sign(String name, double statistic, double pValue, double size, String advice) {
  /** Six tests at this level find something in at most 6% of clean data sets. */
  private static final double LEVEL = 0.01;

  boolean isClear() {
    return size >= 1 && !(pValue >= LEVEL) && !Double.isNaN(statistic);
  }

  /**
   * Tells whether it is still there without the worst rows. If they made most of it, it must be
   * clear.
   */
  boolean lingersFrom(Sign before) {
    return size < before.size / 2 ? isClear() : size >= 0.8 && !(pValue >= 5 * LEVEL);
  }

  /** Returns the same check among others, or this one if it is not there. */
  Sign among(List<Sign> others) {
    return others.stream().filter(other -> other.name.equals(name)).findFirst().orElse(this);
  }
}
