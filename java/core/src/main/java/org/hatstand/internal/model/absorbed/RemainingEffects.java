package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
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
      return amongLevels(vectors).loss;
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

  /**
   * Some vectors' part in a large set, among the other levels that it touches.
   *
   * @param root takes those levels' whitened coordinates to their effects
   * @param rest what is left of their cross products
   * @param pulls each vector's products with them
   */
  private record Among(
      int[] levels, DMatrixRMaj root, Semidefinite rest, double[][] pulls, Effects.Loss loss) {}

  private Among amongLevels(double[][] vectors) {
    int[] levels = effects.estimated(reach);
    int m = levels.length, count = vectors.length;
    GroupProducts lost = new GroupProducts(effects.crossing, vectors, count - 1, levels, rows);
    DMatrixRMaj root = CommonOps_DDRM.identity(m + count);
    boolean definite = effects.whiten(levels, root);
    DMatrixRMaj white = lost.matrix(root);
    double[][] lines = new double[m + count][];
    Arrays.setAll(lines, a -> Arrays.copyOfRange(white.data, a * (m + count), a * (m + count) + m));
    Semidefinite rest = lessThanOne(Arrays.copyOf(lines, m));
    double[][] pulls = Arrays.copyOfRange(lines, m, m + count), products = forms(rest, pulls);
    for (int a = 0; a < count; a++) {
      for (int b = 0; b <= a; b++) {
        products[a][b] += white.get(m + a, m + b);
      }
    }
    return new Among(
        levels,
        root,
        rest,
        pulls,
        new Effects.Loss(
            products, rest.nullity() + lost.wholeLevels, definite ? rest.leastPivot() : 0));
  }

  /** Returns a solution of (I − Hₛₛ)x = vₛ: vₛ plus the fall in the effects of its rows. */
  private double[] solveAmongLevels(double[] vector) {
    Crossing crossing = effects.crossing;
    Among among = amongLevels(new double[][] {vector});
    double[] step = Arrays.copyOf(among.rest.solve(among.pulls[0]), among.levels.length + 1);
    double[] falls = CommonOps_DDRM.mult(among.root, new DMatrixRMaj(step), null).data;
    double[] ofOthers = new double[crossing.width()],
        solved = part(vector),
        roots = effects.roots();
    IntStream.range(0, among.levels.length).forEach(k -> ofOthers[among.levels[k]] = falls[k]);
    // For each first level: the rows that go, their weight, and their weighted sum so far.
    Map<Integer, double[]> gone = new HashMap<>();
    for (int k = 0; k < rows.length; k++) {
      solved[k] += roots[rows[k]] * effects.sum(ofOthers, rows[k]);
      double[] sums = gone.computeIfAbsent(crossing.first[rows[k]], level -> new double[3]);
      sums[0]++;
      sums[1] += crossing.weights[rows[k]];
      sums[2] += roots[rows[k]] * solved[k];
    }
    gone.forEach(
        (f, sums) ->
            sums[2] =
                sums[0] == crossing.size(f)
                    ? 0
                    : (sums[2] - crossing.totals[f] * crossing.mean(f, ofOthers))
                        / (crossing.totals[f] - sums[1]));
    Arrays.setAll(solved, k -> solved[k] + roots[rows[k]] * gone.get(crossing.first[rows[k]])[2]);
    return solved;
  }

  @Override
  public void clear(double[] vector) {
    double[] solved = free == null ? solveAmongLevels(vector) : free.solve(part(vector));
    double[] gain = new double[vector.length];
    effects.crossing.add(1, effects.effectsOf(rows, k -> solved[k]), 0, gain, gain.length);
    Columns.scale(gain, effects.roots(), gain.length);
    Columns.addMultiple(1, gain, vector, gain.length);
  }
}
