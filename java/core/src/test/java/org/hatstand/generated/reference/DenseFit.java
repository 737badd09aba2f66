package org.hatstand.generated.reference;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.commons.numbers.core.DD;

/** Weighted least squares on all of a design's columns, by the normal equations in 32 digits. */
final class DenseFit {
  /** The columns that are not aliased. */
  final int[] kept;

  /** Whether some column is so near the tolerance that it could go either way. */
  boolean borderline;

  /** The fit that says how the aliased columns depend on the others. */
  DenseFit relations = this;

  final DD[] beta;
  final double rss;

  private final Design design;
  private final int width;
  private final DD[][] gram, lower;
  private final DD[] pivots;
  private final DD[][] inverse;

  DenseFit(
      Design design, int[] rows, double[] w, IntFunction<DD> z, double tol, IntPredicate allowed) {
    this.design = design;
    width = design.width;
    gram = zeros(width + 1);
    for (int i : rows) {
      DD response = z.apply(i);
      for (int j : design.nonZero[i]) {
        DD weighted = DD.ofProduct(w[i], design.x[i][j]);
        for (int k : design.nonZero[i]) {
          if (k <= j) {
            gram[j][k] = gram[j][k].add(weighted.multiply(design.x[i][k]));
          }
        }
        gram[width][j] = gram[width][j].add(weighted.multiply(response));
      }
      gram[width][width] = gram[width][width].add(response.square().multiply(w[i]));
    }
    lower = zeros(width + 1);
    pivots = new DD[width + 1];
    inverse = new DD[width][];
    for (int j = 0; j <= width; j++) {
      eliminate(j, j < width && allowed.test(j), tol);
    }
    kept = IntStream.range(0, width).filter(this::keeps).toArray();
    beta = backward(lower[width]);
    rss = Arrays.stream(rows).mapToDouble(i -> w[i] * Math.pow(miss(i, z.apply(i)), 2)).sum();
  }

  private static DD[][] zeros(int size) {
    DD[][] matrix = new DD[size][size];
    Arrays.stream(matrix).forEach(row -> Arrays.fill(row, DD.ZERO));
    return matrix;
  }

  /**
   * Adds a row to G = LDL'. A column goes if the effects leave less than the tolerance of it, or
   * the earlier columns less than the tolerance of what the effects left.
   */
  private void eliminate(int j, boolean allowed, double tol) {
    DD[] entries = new DD[j];
    DD left = gram[j][j];
    double within = left.doubleValue();
    for (int k = 0; k < j; k++) {
      entries[k] = keeps(k) ? gram[j][k].subtract(dot(entries, lower[k], k)) : DD.ZERO;
      if (!entries[k].isZero()) {
        lower[j][k] = entries[k].divide(pivots[k]);
        left = left.subtract(entries[k].multiply(lower[j][k]));
      }
      within = k + 1 == design.effects ? left.doubleValue() : within;
    }
    double share =
        within > 0 ? Math.min(within / gram[j][j].doubleValue(), left.doubleValue() / within) : 0;
    borderline |= allowed && share > tol * tol / 4 && share < 4 * tol * tol;
    pivots[j] =
        allowed && share > tol * tol && (share > 1e-10 || !isRounding(j, left)) ? left : null;
  }

  /** Where large terms cancel to give a column, even 32 digits leave more than a tiny tolerance. */
  private boolean isRounding(int column, DD left) {
    return left.doubleValue() < 1e-30 * Math.pow(terms(column), 2);
  }

  /** Returns the size of the multiples of earlier columns that come nearest to a column. */
  private double terms(int column) {
    DD[] relation = backward(lower[column]);
    return IntStream.range(0, column)
        .mapToDouble(k -> Math.abs(relation[k].doubleValue()) * norm(k))
        .sum();
  }

  private static DD dot(DD[] a, DD[] b, int length) {
    DD sum = DD.ZERO;
    for (int k = 0; k < length; k++) {
      sum = a[k].isZero() || b[k].isZero() ? sum : sum.add(a[k].multiply(b[k]));
    }
    return sum;
  }

  private DD[] backward(DD[] half) {
    DD[] solution = Arrays.copyOf(half, width);
    for (int j = width - 1; j >= 0; j--) {
      for (int k = 0; k < j && !solution[j].isZero(); k++) {
        solution[k] = solution[k].subtract(lower[j][k].multiply(solution[j]));
      }
    }
    return solution;
  }

  /** Tells whether so little is left of a kept column that fewer than 8 of the 32 digits hold. */
  boolean lacksDigits() {
    return Arrays.stream(kept)
        .anyMatch(j -> pivots[j].doubleValue() < 1e-24 * Math.pow(terms(j), 2));
  }

  boolean keeps(int column) {
    return pivots[column] != null;
  }

  /** Returns a column of (X'WX)⁻¹, with zeros for the aliased ones. */
  DD[] inverse(int column) {
    if (inverse[column] == null) {
      DD[] half = new DD[width];
      for (int j = 0; j < width; j++) {
        half[j] = keeps(j) ? DD.of(j == column ? 1 : 0).subtract(dot(half, lower[j], j)) : DD.ZERO;
      }
      Arrays.setAll(half, j -> keeps(j) ? half[j].divide(pivots[j]) : DD.ZERO);
      inverse[column] = backward(half);
    }
    return inverse[column];
  }

  double unitError(int column) {
    return Math.sqrt(inverse(column)[column].doubleValue());
  }

  /** Returns a column's weighted norm, or at the width the response's. */
  double norm(int column) {
    return Math.sqrt(gram[column][column].doubleValue());
  }

  /** Returns the share of an aliased column that only one kept column can supply. */
  double shareIn(int aliased, int column) {
    return Math.abs(backward(lower[aliased])[column].doubleValue())
        / unitError(column)
        / Math.max(Double.MIN_NORMAL, norm(aliased));
  }

  /** Returns the log determinant of X'WX over the columns from one on, given those before. */
  double logDeterminant(int from) {
    return Arrays.stream(kept)
        .filter(j -> j >= from)
        .mapToDouble(j -> Math.log(pivots[j].doubleValue()))
        .sum();
  }

  /** Returns v'X'WXv over the columns from one on, once those before are taken out. */
  double squares(DD[] v, int from) {
    double sum = 0;
    for (int k : kept) {
      DD entry = v[k];
      for (int j = k + 1; j < width && k >= from; j++) {
        entry = entry.add(lower[j][k].multiply(v[j]));
      }
      sum += k < from ? 0 : entry.square().multiply(pivots[k]).doubleValue();
    }
    return sum;
  }

  /** Returns x'v for a row. */
  DD times(int row, DD[] v) {
    DD sum = DD.ZERO;
    for (int j : design.nonZero[row]) {
      sum = sum.add(v[j].multiply(design.x[row][j]));
    }
    return sum;
  }

  double miss(int row, DD response) {
    return response.subtract(times(row, beta)).doubleValue();
  }

  /** Returns x'(X'WX)⁻¹x for a row. */
  DD spread(int row) {
    DD sum = DD.ZERO;
    for (int j : design.nonZero[row]) {
      sum = sum.add(times(row, inverse(j)).multiply(design.x[row][j]));
    }
    return sum;
  }
}
