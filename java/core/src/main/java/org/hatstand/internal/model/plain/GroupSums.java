package org.hatstand.internal.model.plain;

import java.io.Serializable;
import java.util.Arrays;
import org.hatstand.internal.kernel.Columns;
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
    int rank = width - 3;
    Solution fit = rows.step().fit.solution;
    double total = fit.totalNorm();
    double[] v = new double[width];
    for (int i = 0; i < rows.size(); i++) {
      if (!(rows.weight(i) > 0)) {
        continue;
      }
      int position = (int) rows.position(i);
      for (int j = 0; j < rank; j++) {
        v[j] = rows.whitened(j, i);
      }
      v[rank] = fit.perfect() ? 0 : rows.residual[i] / fit.residualNorm();
      v[rank + 1] = total == 0 ? 0 : rows.step().centred(rank, i) / total;
      v[rank + 2] = fit.terms().hasIntercept() ? Math.sqrt(rows.weight(i) / fit.weightSum()) : 1;
      int place = places[groups[position]];
      if (place < 0) {
        System.arraycopy(v, 0, store, placeOfRow[position] * width, width);
      } else {
        if (sums[place] == null) {
          sums[place] = blank();
        }
        addOuter(v, sums[place]);
      }
    }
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
