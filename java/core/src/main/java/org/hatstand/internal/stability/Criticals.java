package org.hatstand.internal.stability;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.hatstand.internal.kernel.Distributions;

/** The critical values at one level, each found once. Safe for threads. */
record Criticals(double alpha, Map<List<Double>, Double> known) implements Serializable {
  Criticals(double alpha) {
    this(alpha, new ConcurrentHashMap<>());
  }

  /** Returns that of |t|. */
  double of(double df) {
    return known.computeIfAbsent(List.of(df), key -> Distributions.criticalT(alpha, df));
  }

  /** Returns the √F of so many restrictions that has this p value. */
  double rootF(double p, double restrictions, double df) {
    return known.computeIfAbsent(
        List.of(p, restrictions, df),
        key -> Math.sqrt(Distributions.criticalF(p, restrictions, df)));
  }
}
