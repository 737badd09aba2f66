package org.hatstand.internal.solver;

import java.util.Arrays;
import org.hatstand.internal.rows.Parallel;

/**
 * The factorization G = L·D·L' of exact cross products, over the columns that are not aliased and,
 * last, the response. The response's pivot is the RSS, and its row of L⁻¹ is [−β | 1].
 */
final class WideFactor {
  /** The indexes of the kept columns, then the response's. */
  final int[] order;

  final Wide[] pivots;
  final Wide[][] lower;
  private final int bits;

  WideFactor(Wide[][] gram, double tolerance, int bits) {
    this.bits = bits;
    int width = gram.length;
    int[] kept = new int[width];
    Wide[] diagonal = new Wide[width];
    Wide[][] rows = new Wide[width][];
    Wide floor = Wide.of(tolerance).squared();
    int rank = 0;
    for (int j = 0; j < width; j++) {
      Parallel.checkInterrupt();
      Wide[] row = new Wide[rank];
      Wide[] negated = new Wide[rank];
      Wide.Sum pivot = new Wide.Sum(bits).add(gram[j][j]);
      for (int k = 0; k < rank; k++) {
        Wide.Sum sum = new Wide.Sum(bits).add(gram[j][kept[k]]);
        for (int l = 0; l < k; l++) {
          sum.addProduct(negated[l], rows[k][l]);
        }
        Wide entry = sum.value();
        negated[k] = entry.negate();
        row[k] = entry.over(diagonal[k], bits);
        pivot.addProduct(negated[k], row[k]);
      }
      Wide left = pivot.value();
      if (j == width - 1 || (left.signum() > 0 && !left.isBelow(floor.times(gram[j][j])))) {
        kept[rank] = j;
        diagonal[rank] = left;
        rows[rank++] = row;
      }
    }
    order = Arrays.copyOf(kept, rank);
    pivots = Arrays.copyOf(diagonal, rank);
    lower = Arrays.copyOf(rows, rank);
  }

  /** Returns row j of L⁻¹, up to and including its diagonal of one. */
  Wide[] inverseRow(int j) {
    Parallel.checkInterrupt();
    Wide[] row = new Wide[j + 1];
    row[j] = Wide.ONE;
    for (int k = j - 1; k >= 0; k--) {
      Wide.Sum sum = new Wide.Sum(bits);
      for (int l = k + 1; l <= j; l++) {
        sum.addProduct(row[l], lower[l][k]);
      }
      row[k] = sum.value().negate();
    }
    return row;
  }
}
