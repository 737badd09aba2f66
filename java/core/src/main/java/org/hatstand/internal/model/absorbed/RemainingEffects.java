package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Semidefinite;
import org.hatstand.internal.model.Facet.Effects;

/**
 * The effects without a set of rows S. A vector v that they were taken out of gains H·(I − Hₛₛ)⁺vₛ,
 * and its squares lose vₛ'(I − Hₛₛ)⁺vₛ. A large set is solved among the levels that it touches
 * instead, as in {@link AbsorbedGroups}.
 */
final class RemainingEffects implements Effects.Remaining {
  private final FixedEffects effects;
  private final int[] rows, reach;

  /** I − Hₛₛ, or null for a large set. */
  private final Semidefinite free;

  private FixedEffects afresh;

  RemainingEffects(FixedEffects effects, int[] rows) {
    this.effects = effects;
    this.rows = rows;
    reach = effects.reach(rows);
    free =
        rows.length <= Math.max(100, 2 * reach.length) ? lessThanOne(effects.hatAmong(rows)) : null;
  }

  private static Semidefinite lessThanOne(double[][] lower) {
    for (int i = 0; i < lower.length; i++) {
      Columns.multiple(-1, lower[i], lower[i], i + 1);
      lower[i][i] += 1;
    }
    return new Semidefinite(lower);
  }

  private double[] part(double[] vector) {
    return Arrays.stream(rows).mapToDouble(row -> vector[row]).toArray();
  }

  @Override
  public Effects.Loss loss(double[][] vectors) {
    if (free == null) {
      return amongLevels(vectors);
    }
    double[][] products =
        forms(free, Arrays.stream(vectors).map(this::part).toArray(double[][]::new));
    return new Effects.Loss(products, free.nullity(), free.leastPivot());
  }

  private static double[][] forms(Semidefinite matrix, double[][] vectors) {
    double[][] products = new double[vectors.length][vectors.length];
    for (int a = 0; a < vectors.length; a++) {
      double[] solved = matrix.solve(vectors[a]);
      for (int b = 0; b <= a; b++) {
        products[a][b] = Columns.dot(solved, vectors[b], solved.length);
      }
    }
    return products;
  }

  private Effects.Loss amongLevels(double[][] vectors) {
    int[] levels = effects.estimated(reach);
    int m = levels.length, count = vectors.length;
    GroupProducts lost = new GroupProducts(effects.crossing, vectors, count - 1, levels, rows);
    DMatrixRMaj root = CommonOps_DDRM.identity(m + count);
    boolean definite = effects.whiten(levels, root);
    DMatrixRMaj white = lost.matrix(root);
    double[][] lines = new double[m + count][];
    Arrays.setAll(lines, a -> Arrays.copyOfRange(white.data, a * (m + count), a * (m + count) + m));
    Semidefinite rest = lessThanOne(Arrays.copyOf(lines, m));
    double[][] products = forms(rest, Arrays.copyOfRange(lines, m, m + count));
    for (int a = 0; a < count; a++) {
      for (int b = 0; b <= a; b++) {
        products[a][b] += white.get(m + a, m + b);
      }
    }
    return new Effects.Loss(
        products, rest.nullity() + lost.wholeLevels, definite ? rest.leastPivot() : 0);
  }

  @Override
  public void clear(double[] vector) {
    if (free == null) {
      afresh = afresh == null ? effects.without(rows) : afresh;
      Columns.addMultiple(-1, afresh.project(vector), vector, vector.length);
      return;
    }
    double[] solved = free.solve(part(vector)), gain = new double[vector.length];
    effects.crossing.add(1, effects.effectsOf(rows, k -> solved[k]), 0, gain, gain.length);
    Columns.scale(gain, effects.roots(), gain.length);
    Columns.addMultiple(1, gain, vector, gain.length);
  }
}
