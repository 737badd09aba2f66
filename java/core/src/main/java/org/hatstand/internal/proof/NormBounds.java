package org.hatstand.internal.proof;

import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;

/**
 * Upper bounds on the parts of a coefficient's change, over all sets of up to k rows, for k from 0.
 *
 * @param linear on Σae
 * @param s on the norm of Σqq'
 * @param rho on the norm of Σeq
 * @param nu on the norm of Σaq
 * @param cross on (Σaq)'(Σeq)
 */
record NormBounds(double[] linear, double[] s, double[] rho, double[] nu, double[] cross) {
  /** The share of a bound that is added for rounding. */
  private static final double ROUNDING = 1e-7;

  /** Takes the three norms from the triangle inequality, which needs no pairs of rows. */
  static NormBounds byRows(double[] linear, double[] s, double[] rho, double[] nu) {
    return new NormBounds(linear, s, rho, nu, each(s.length, k -> nu[k] * rho[k]));
  }

  static NormBounds byRows(WhitenedRows rows, int most) {
    return byRows(
        rows.topSums(i -> rows.a()[i] * rows.e()[i], most),
        rows.topSums(i -> rows.h()[i], most),
        rows.topSums(i -> Math.abs(rows.e()[i]) * Math.sqrt(rows.h()[i]), most),
        rows.topSums(i -> Math.abs(rows.a()[i]) * Math.sqrt(rows.h()[i]), most));
  }

  /** Does the same in one pass, without holding the rows. */
  static NormBounds byRows(Analysis analysis, int column, double side, int most) {
    int j = analysis.terms().position(column);
    Stream<Scan.Score> scores =
        Stream.of(
            (tile, i) -> side * tile.directions(j)[i] * tile.residual[i],
            (tile, i) -> tile.hat[i],
            (tile, i) -> Math.abs(tile.residual[i]) * Math.sqrt(tile.hat[i]),
            (tile, i) -> Math.abs(tile.directions(j)[i]) * Math.sqrt(tile.hat[i]));
    List<double[]> sums =
        analysis.scan(Scan.all(scores.map(score -> top(score, most)).toList())).stream()
            .map(top -> top.best().stream().mapToDouble(entry -> entry.score).toArray())
            .map(best -> TopSums.running(best, most))
            .toList();
    return byRows(sums.get(0), sums.get(1), sums.get(2), sums.get(3));
  }

  /** Keeps the highest scores of the rows that can go. */
  private static Scan<TopRows> top(Scan.Score score, int most) {
    return Scan.top(most, false, (tile, i) -> canGo(tile, i) ? score.of(tile, i) : Double.NaN);
  }

  private static boolean canGo(RowEffects tile, int i) {
    return tile.weight(i) > 0 && tile.status(i) != Status.LEVERAGE_ONE;
  }

  /** Adds what the levels of a factor contribute. Their linear part includes this one's. */
  NormBounds plus(NormBounds levels) {
    int size = s.length;
    double[] bothS = each(size, k -> s[k] + levels.s[k]);
    double[] bothRho = each(size, k -> rho[k] + levels.rho[k]);
    double[] bothNu = each(size, k -> nu[k] + levels.nu[k]);
    double[] mixed = each(size, k -> cross[k] + nu[k] * levels.rho[k] + levels.nu[k] * bothRho[k]);
    return new NormBounds(levels.linear, bothS, bothRho, bothNu, mixed);
  }

  /**
   * Returns the least that the coefficient can be without up to k rows. {@code slack} allows for
   * errors in e and a.
   */
  double[] floor(double beta, double slack) {
    double[] floor = new double[s.length];
    floor[0] = beta;
    for (int k = 1; k < floor.length; k++) {
      double free = 1 - s[k] * (1 + ROUNDING) - ROUNDING, product = nu[k] * rho[k] / free;
      double fall = linear[k] + Math.min(product, cross[k] + s[k] * product) + slack / free;
      floor[k] = free > 0 && fall >= 0 ? beta - fall * (1 + ROUNDING) : Double.NEGATIVE_INFINITY;
    }
    return floor;
  }

  static double[] each(int size, IntToDoubleFunction value) {
    return IntStream.range(0, size).mapToDouble(value).toArray();
  }

  /** Returns up to {@code count} evenly spread whole numbers, with both ends. */
  static int[] grid(int from, int to, int count) {
    return IntStream.range(0, count)
        .map(g -> from + (int) ((long) g * (to - from) / (count - 1)))
        .distinct()
        .toArray();
  }
}
