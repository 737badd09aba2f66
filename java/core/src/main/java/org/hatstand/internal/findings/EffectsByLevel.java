package org.hatstand.internal.findings;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Stability;

/** Finds the unit on which most of an event study's effects depend. */
final class EffectsByLevel {
  private EffectsByLevel() {}

  /**
   * Returns what that unit does to all the term's {@code columns}, unless it changes only one or
   * none.
   */
  static Optional<Fact.ChangedEffects> changed(
      String term, List<Sensitivity> effects, int[] columns, Unit unit, double alpha) {
    List<Sensitivity> shaky =
        effects.stream()
            .filter(one -> one.result().changes().compareTo(Stability.Change.UNTESTED) < 0)
            .toList();
    // Each crossing counts once, and the moves only break ties.
    Map<Long, Double> scores = new TreeMap<>();
    for (Sensitivity effect : shaky) {
      effect.every().stream()
          .filter(
              one ->
                  Comparison.change(effect.line(effect.full()), effect.line(one), alpha)
                      .significanceChanged())
          .forEach(
              one -> scores.merge(one.unit(), 1 + 1e-6 * Math.min(1e3, one.move()), Double::sum));
    }
    if (shaky.size() < 2 || scores.isEmpty()) {
      return Optional.empty();
    }
    long worst = Collections.max(scores.keySet(), Comparator.comparing(scores::get));
    List<Comparison.Change> all =
        Comparison.of(effects.get(0).hypothesis.given(), unit.members(worst), alpha).changes();
    List<Comparison.Change> changed =
        Arrays.stream(columns)
            .mapToObj(all::get)
            .filter(Comparison.Change::significanceChanged)
            .sorted(
                Comparator.comparingDouble(
                    one -> -Math.abs(one.with().estimate() - one.without().estimate())))
            .toList();
    return changed.size() < 2
        ? Optional.empty()
        : Optional.of(
            new Fact.ChangedEffects(
                term, worst, changed, columns.length, Math.max(0, shaky.size() - changed.size())));
  }
}
