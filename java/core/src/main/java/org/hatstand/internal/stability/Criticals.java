package org.hatstand.internal.stability;

import java.io.Serializable;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.hatstand.internal.kernel.Distributions;

/** The critical values of t at one level, each found once. Safe for threads. */
record Criticals(double alpha, Map<Double, Double> known) implements Serializable {
  Criticals(double alpha) {
    this(alpha, new ConcurrentHashMap<>());
  }

  double of(double df) {
    return known.computeIfAbsent(df, key -> Distributions.criticalT(alpha, df));
  }
}
