package org.hatstand.internal.model.absorbed;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hatstand.internal.kernel.Columns;

/**
 * What deleting a group takes from the cross products of z = [√w·d | slopes | residual], once the
 * first factor is removed. Let B be the sum of √w·z over the group's rows in a first level, V their
 * weight, and c = B − V·[u | 0]. Then it is Σzz' − ΣBB'/V + Σcc'(1/V + 1/(W − V)), where the last
 * term is absent for a level that goes whole.
 */
final class GroupProducts {
  /** The number of first levels that go whole. */
  int wholeLevels;

  private final Crossing crossing;
  private final int size;
  private final double[][] lower;

  /** For each first level that goes in part, c·√W/(W − V). */
  private final List<double[]> partial = new ArrayList<>();

  GroupProducts(Crossing crossing, double[][] values, int slopes, int[] reach, int[] rows) {
    this.crossing = crossing;
    size = reach.length + slopes + 1;
    lower = new double[size][size];
    int[] place = new int[crossing.width()];
    Arrays.fill(place, -1);
    IntStream.range(0, reach.length).forEach(k -> place[reach[k]] = k);
    long[] sorted =
        Arrays.stream(rows)
            .mapToLong(row -> (long) crossing.first[row] << 32 | row)
            .sorted()
            .toArray();
    int[] at = new int[crossing.others.length + slopes + 1];
    double[] z = new double[at.length];
    double[] sums = new double[size];
    double weight = 0;
    for (int i = 0, start = 0; i < sorted.length; i++) {
      int row = (int) sorted[i];
      double root = Math.sqrt(crossing.weights[row]);
      int count = 0;
      for (int k = 0; k < crossing.others.length; k++) {
        at[count] = place[crossing.index(k, row)];
        z[count] = root;
        count += at[count] < 0 ? 0 : 1;
      }
      for (int j = 0; j <= slopes; j++) {
        at[count] = reach.length + j;
        z[count++] = values[j][row];
      }
      for (int a = 0; a < count; a++) {
        sums[at[a]] += root * z[a];
        for (int b = 0; b <= a; b++) {
          lower[at[a]][at[b]] += z[a] * z[b];
        }
      }
      weight += crossing.weights[row];
      if (i + 1 == sorted.length || sorted[i + 1] >> 32 != sorted[i] >> 32) {
        closeLevel(crossing.first[row], i + 1 - start, weight, sums, place);
        Arrays.fill(sums, 0);
        weight = 0;
        start = i + 1;
      }
    }
  }

  private void closeLevel(int f, int count, double weight, double[] sums, int[] place) {
    addOuter(-1 / weight, sums);
    if (count == crossing.size(f)) {
      wholeLevels++;
      return;
    }
    for (int k = crossing.starts[f]; k < crossing.starts[f + 1]; k++) {
      if (place[crossing.met[k]] >= 0) {
        sums[place[crossing.met[k]]] -= weight * crossing.shares[k];
      }
    }
    double left = crossing.totals[f] - weight;
    addOuter(1 / weight + 1 / left, sums);
    partial.add(
        Arrays.stream(sums).map(value -> value * Math.sqrt(crossing.totals[f]) / left).toArray());
  }

  private void addOuter(double factor, double[] vector) {
    for (int a = 0; a < size; a++) {
      if (vector[a] != 0) {
        Columns.addMultiple(factor * vector[a], vector, lower[a], a + 1);
      }
    }
  }

  /** Returns the products in the coordinates that {@link FixedEffects#whiten} gave. */
  DMatrixRMaj matrix(DMatrixRMaj root) {
    DMatrixRMaj matrix = new DMatrixRMaj(lower);
    CommonOps_DDRM.symmLowerToFull(matrix);
    return CommonOps_DDRM.multTransA(root, CommonOps_DDRM.mult(matrix, root, null), null);
  }

  /** Returns ΣW·(the change in a first level's mean)², given [the step in the coordinates | 1]. */
  double moveOfMeans(double[] step) {
    return partial.stream().mapToDouble(c -> Math.pow(Columns.dot(c, step, size), 2)).sum();
  }
}
