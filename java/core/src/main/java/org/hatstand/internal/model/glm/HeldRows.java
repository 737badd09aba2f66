package org.hatstand.internal.model.glm;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.RowEffects;

/**
 * A tile of a fit's rows, kept in memory in the coordinates where the information is the identity.
 * Only rows in the fit are kept, and the arrays are padded for the kernels.
 *
 * @param basis R⁻ᵀx, by column
 * @param pinned the root weight of a row that separation has taken to the edge, where it stays; 0
 *     for any other
 */
record HeldRows(
    long[] positions,
    double[][] basis,
    double[] eta,
    double[] y,
    double[] prior,
    double[] frequencies,
    double[] pinned)
    implements Serializable {
  /** Tells whether the rows may be held on this machine. */
  static boolean fit(Analysis analysis) {
    return 8.0 * analysis.counts().used() * (analysis.terms().rank() + 6)
        <= analysis.rows().memory();
  }

  static HeldRows of(RowEffects tile) {
    int[] used = IntStream.range(0, tile.size()).filter(i -> tile.weight(i) > 0).toArray();
    int length = Kernel.pad(used.length, Kernel.ROW_STEP);
    Function<IntToDoubleFunction, double[]> gather =
        values -> {
          double[] kept = new double[length];
          for (int k = 0; k < used.length; k++) {
            kept[k] = values.applyAsDouble(used[k]);
          }
          return kept;
        };
    double[] perRoot = gather.apply(i -> 1 / Math.sqrt(tile.weight(i)));
    double[][] basis = new double[tile.estimate.terms().rank()][length];
    for (int j = 0; j < basis.length; j++) {
      double[] whitened = tile.whitened(j);
      for (int k = 0; k < used.length; k++) {
        basis[j][k] = whitened[used[k]] * perRoot[k];
      }
    }
    Working data = GlmResiduals.of(tile).data();
    boolean separated = !Separation.of(tile.estimate).columns().isEmpty();
    return new HeldRows(
        Arrays.stream(used).mapToLong(tile::position).toArray(),
        basis,
        gather.apply(i -> data.eta[i]),
        gather.apply(i -> data.y[i]),
        gather.apply(i -> data.prior[i]),
        gather.apply(GlmResiduals.of(tile)::frequency),
        separated
            ? gather.apply(i -> data.isAtEdge(i) ? Math.sqrt(tile.weight(i)) : 0)
            : new double[0]);
  }
}
