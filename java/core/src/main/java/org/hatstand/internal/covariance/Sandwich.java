package org.hatstand.internal.covariance;

import java.util.List;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Scores;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;

/**
 * Standard errors from the scores a·e, where a is a row's direction for a coefficient.
 *
 * @param label the name, such as HC1
 * @param power a score is divided by (1 − h) to half this power: 1 for HC2 and 2 for HC3
 * @param ways none, the clusters, or two kinds of cluster and their cells
 */
record Sandwich(
    String label, int power, List<Grouping> ways, Convention convention, Frequencies frequencies)
    implements Covariance {

  @Override
  public List<Grouping> clusters() {
    return ways.subList(0, Math.min(2, ways.size()));
  }

  @Override
  public Inference of(Estimate estimate, Rows rows) {
    estimate
        .model()
        .require(label, power == 0 ? Set.of(Scores.class) : Set.of(Scores.class, HatMatrix.class));
    return new SandwichErrors(this, estimate, rows);
  }

  /** Returns what a score is multiplied by in a fit; 0 for a row that has none. */
  double inflation(double rootFree) {
    return !(rootFree > 0) ? 0 : power == 0 ? 1 : 1 / (power == 1 ? rootFree : rootFree * rootFree);
  }

  /**
   * Returns the same for a tile's row. Each of its f repeats has 1/f of its score and leverage, and
   * they add up again only in a cluster.
   */
  double inflation(RowEffects tile, int i) {
    double repeats = frequencies.of(tile.position(i));
    if (!tile.hasScore(i)) {
      return 0;
    }
    double ofLeverage =
        power == 0
            ? 1
            : inflation(repeats == 1 ? tile.rootFree[i] : Math.sqrt(1 - tile.hat[i] / repeats));
    return repeats == 1 || !ways.isEmpty() ? ofLeverage : ofLeverage / Math.sqrt(repeats);
  }

  /** Combines the ways' sums of squares into a variance: V₁ + V₂ − V₁₂ for two ways. */
  double variance(Sizes sizes, IntToDoubleFunction squares) {
    double variance = 0;
    for (int way = 0; way < Math.max(1, ways.size()); way++) {
      variance += (way == 2 ? -1 : 1) * convention.factor(sizes, way) * squares.applyAsDouble(way);
    }
    return ways.isEmpty() || sizes.fewestClusters() > 1 ? variance : Double.NaN;
  }
}
