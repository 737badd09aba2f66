package org.hatstand.internal.model.plain;

import java.io.Serializable;
import java.util.Arrays;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.text.Words;

/**
 * What deleting each group needs, from one pass. A row contributes v = [R⁻ᵀx√w | e/√RSS | √w(y −
 * ȳ)/√SST | √(w/Σw)], and a group the cross products of its rows' v. A group with fewer rows than v
 * is long keeps the rows instead, so memory never exceeds the data's, however many groups there
 * are.
 */
final class GroupSums implements Serializable {
  private static final long serialVersionUID = 1;

  private final int width;
  private final int[] sizes;
  private final int[] groups;

  /** For a large group its index among them; for a small one, −1 − its first place in the store. */
  private final int[] places;

  private final int[] placeOfRow;
  private final double[] store;
  private final int largeCount;
  private double[][] products;

  private GroupSums(int rank, int[] groups, int groupCount) {
    this.groups = groups;
    width = rank + 3;
    sizes = new int[groupCount];
    for (int group : groups) {
      if (group >= 0) {
        sizes[group]++;
      }
    }
    places = new int[groupCount];
    int large = 0;
    int stored = 0;
    for (int g = 0; g < groupCount; g++) {
      places[g] = sizes[g] >= width ? large++ : -1 - stored;
      stored += sizes[g] >= width ? 0 : sizes[g];
    }
    largeCount = large;
    Limits.checkHeap(
        8L * width * (stored + (long) large * width),
        "Deleting " + Words.count(groupCount, "group"));
    store = new double[Limits.arrayLength((long) stored * width, "The small groups' rows")];
    placeOfRow = new int[stored == 0 ? 0 : groups.length];
    int[] filled = new int[groupCount];
    for (int i = 0; i < placeOfRow.length; i++) {
      if (groups[i] >= 0 && places[groups[i]] < 0) {
        placeOfRow[i] = -1 - places[groups[i]] + filled[groups[i]]++;
      }
    }
  }

  static GroupSums gather(Estimate fit, Rows rows, int[] groups, int groupCount) {
    GroupSums sums = new GroupSums(fit.terms().rank(), groups, groupCount);
    sums.products =
        Scan.run(
            rows, fit, new Scan<>(() -> new double[sums.largeCount][], sums::add, sums::merge));
    return sums;
  }

  private void add(double[][] sums, RowEffects rows) {
    double[][] columns = columnsOf(rows);
    // The rows in use, by group and then in order.
    long[] order = new long[rows.size()];
    int used = 0;
    for (int i = 0; i < rows.size(); i++) {
      if (rows.weight(i) > 0) {
        order[used++] = (long) groups[(int) rows.position(i)] << 32 | i;
      }
    }
    Arrays.sort(order, 0, used);
    double[] v = new double[width];
    for (int from = 0, to = 0; from < used; from = to) {
      int group = (int) (order[from] >> 32), place = places[group];
      while (to < used && order[to] >> 32 == group) {
        to++;
      }
      if (place >= 0 && sums[place] == null) {
        sums[place] = blank();
      }
      if (place >= 0 && to - from >= Kernel.ROW_STEP / 2) {
        addRun(rows.step().kernel, columns, Arrays.copyOfRange(order, from, to), sums[place]);
        continue;
      }
      for (int k = from; k < to; k++) {
        int i = (int) order[k];
        for (int j = 0; j < width; j++) {
          v[j] = columns[j][i];
        }
        if (place < 0) {
          System.arraycopy(v, 0, store, placeOfRow[(int) rows.position(i)] * width, width);
        } else {
          addOuter(v, sums[place]);
        }
      }
    }
  }

  /** Returns each entry of v for a tile's rows. */
  private double[][] columnsOf(RowEffects rows) {
    int rank = width - 3, size = rows.size();
    Solution fit = rows.step().fit.solution;
    double[][] columns = new double[width][];
    Arrays.setAll(columns, j -> j < rank ? rows.whitened(j) : new double[size]);
    double total = fit.totalNorm(), residualNorm = fit.residualNorm(), weightSum = fit.weightSum();
    boolean perfect = fit.perfect(), hasIntercept = fit.terms().hasIntercept();
    for (int i = 0; i < size; i++) {
      columns[rank][i] = perfect ? 0 : rows.residual[i] / residualNorm;
      columns[rank + 1][i] = total == 0 ? 0 : rows.step().centred(rank, i) / total;
      columns[rank + 2][i] = hasIntercept ? Math.sqrt(rows.weight(i) / weightSum) : 1;
    }
    return columns;
  }

  /** Adds many rows of one group, whose places in the tile are the low halves of {@code run}. */
  private void addRun(Kernel kernel, double[][] columns, long[] run, double[] sums) {
    int padded = Kernel.pad(width, Kernel.TILE), length = Kernel.pad(run.length, Kernel.ROW_STEP);
    double[][] gathered = new double[padded][length];
    for (int j = 0; j < width; j++) {
      for (int k = 0; k < run.length; k++) {
        gathered[j][k] = columns[j][(int) run[k]];
      }
    }
    double[] gram = new double[padded * padded];
    kernel.addCrossProducts(gathered, length, gram);
    for (int j = 0; j < width; j++) {
      for (int k = 0; k <= j; k++) {
        sums[at(j, k)] += gram[k * padded + j];
      }
    }
    sums[at(width, 0)] += run.length;
  }

  private double[][] merge(double[][] earlier, double[][] later) {
    for (int g = 0; g < largeCount; g++) {
      if (earlier[g] == null) {
        earlier[g] = later[g];
      } else if (later[g] != null) {
        Columns.addMultiple(1, later[g], earlier[g], later[g].length);
      }
    }
    return earlier;
  }

  /** Returns a group's packed lower triangle of cross products, then its count of rows in use. */
  double[] of(int group) {
    if (places[group] >= 0) {
      return products[places[group]] == null ? blank() : products[places[group]];
    }
    double[] sums = blank();
    for (int k = 0; k < sizes[group]; k++) {
      int from = (-1 - places[group] + k) * width;
      if (store[from + width - 1] != 0) {
        addOuter(Arrays.copyOfRange(store, from, from + width), sums);
      }
    }
    return sums;
  }

  /** Returns where entry (j, k), k ≤ j, lies in a packed triangle. */
  static int at(int j, int k) {
    return j * (j + 1) / 2 + k;
  }

  private double[] blank() {
    return new double[at(width, 0) + 1];
  }

  private static void addOuter(double[] v, double[] sums) {
    int at = 0;
    for (int j = 0; j < v.length; j++) {
      double factor = v[j];
      for (int k = 0; k <= j; k++) {
        sums[at + k] += factor * v[k];
      }
      at += j + 1;
    }
    sums[at]++;
  }
}
