package org.hatstand.internal.proof;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.Grouping;

/**
 * The rows in a fit, held in memory as the bounds need them. With q the whitened predictors, e the
 * residual and a the direction, all scaled by √w, deleting a set lowers the coefficient by Σae +
 * (Σaq)'(I − Σqq')⁻¹(Σeq). Signs are chosen so that the coefficient is positive.
 *
 * @param q by column, padded for the kernels
 * @param fixed the rows of leverage one. No smallest set holds one: its deletion changes nothing,
 *     or loses the coefficient.
 */
record WhitenedRows(
    double beta,
    long[] positions,
    double[] roots,
    double[] e,
    double[] a,
    double[] h,
    double[][] q,
    BitSet fixed) {
  static WhitenedRows of(Analysis analysis, int column, double side) {
    int n = (int) analysis.counts().used(), rank = analysis.terms().rank();
    int j = analysis.terms().position(column);
    double[][] all = new double[rank + 6][Kernel.pad(n, Kernel.ROW_STEP)];
    int[] at = {0};
    analysis.stream(
        tile -> parts(tile, j, side, rank),
        parts -> {
          for (int c = 0; c < all.length; c++) {
            System.arraycopy(parts.get(c), 0, all[c], at[0], parts.get(c).length);
          }
          at[0] += parts.get(0).length;
        });
    BitSet fixed = new BitSet();
    IntStream.range(0, n).filter(i -> all[5][i] > 0).forEach(fixed::set);
    double beta = side * analysis.estimate().coefficient(j);
    long[] positions = Arrays.stream(all[0], 0, n).mapToLong(value -> (long) value).toArray();
    double[][] q = Arrays.copyOfRange(all, 6, all.length);
    return new WhitenedRows(beta, positions, all[1], all[2], all[3], all[4], q, fixed);
  }

  /** Returns, for a tile's rows in the fit, the positions, √w, e, a, h, 1 if fixed, and then q. */
  private static List<double[]> parts(RowEffects tile, int j, double side, int rank) {
    int[] rows = IntStream.range(0, tile.size()).filter(i -> tile.weight(i) > 0).toArray();
    double[] directions = tile.directions(j);
    List<IntToDoubleFunction> parts = new ArrayList<>();
    parts.add(i -> (double) tile.position(i));
    parts.add(i -> Math.sqrt(tile.weight(i)));
    parts.add(i -> Double.isNaN(tile.residual[i]) ? 0 : tile.residual[i]);
    parts.add(i -> side * directions[i]);
    parts.add(i -> tile.hat[i]);
    parts.add(i -> tile.status(i) == Status.LEVERAGE_ONE ? 1 : 0);
    IntStream.range(0, rank).mapToObj(tile::whitened).forEach(values -> parts.add(i -> values[i]));
    return parts.stream().map(part -> Arrays.stream(rows).mapToDouble(part).toArray()).toList();
  }

  int size() {
    return positions.length;
  }

  WhitenedRows with(double[][] columns) {
    double[] squares = new double[h.length];
    for (double[] column : columns) {
      for (int i = 0; i < size(); i++) {
        squares[i] += column[i] * column[i];
      }
    }
    return new WhitenedRows(beta, positions, roots, e, a, squares, columns, fixed);
  }

  /** Returns the sums of the 0 to {@code most} largest positive values of the rows that can go. */
  double[] topSums(IntToDoubleFunction value, int most) {
    return TopSums.running(
        IntStream.range(0, size()).filter(i -> !fixed.get(i)).mapToDouble(value).toArray(), most);
  }

  /** Returns the rows of each level of a factor that has any. */
  List<int[]> levels(Grouping factor) {
    int[] codes = Arrays.stream(positions).mapToInt(row -> factor.codes()[(int) row]).toArray();
    Grouping.Members members = Grouping.of(factor.name(), codes).members();
    return members.byLevel().filter(level -> level.length > 0).toList();
  }

  /** Returns a column of √w for each level, scaled to length one. */
  List<double[]> indicators(List<int[]> levels) {
    List<double[]> columns = new ArrayList<>();
    for (int[] level : levels) {
      double[] column = new double[h.length];
      Arrays.stream(level).forEach(i -> column[i] = roots[i]);
      Columns.multiple(1 / Columns.norm(column), column, column, size());
      columns.add(column);
    }
    return columns;
  }
}
