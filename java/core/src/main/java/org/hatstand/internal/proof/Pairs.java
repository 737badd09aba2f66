package org.hatstand.internal.proof;

import java.util.Arrays;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.kernel.TiledMatrix;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.rows.WorkProgress;

/**
 * Tightens a {@link NormBounds} from all pairs of rows, after Rubinstein and Hopkins (arXiv
 * 2410.07916). Each squared norm is the sum of a k×k block of some matrix. That is at most the sum
 * of the k best rows, where a row scores its diagonal and its k − 1 largest other entries. The rows
 * of H are streamed.
 */
final class Pairs {
  private static final int AT_ONCE = 8, ROWS_PER_TASK = 64, MATRICES = 4;

  private final WhitenedRows rows;
  private final int n;
  private final int[] others;
  private final Kernel kernel;

  /** By matrix, size and row. Single precision is rounded up. */
  private final float[][][] scores;

  private Pairs(WhitenedRows rows, int[] sizes) {
    this.rows = rows;
    n = rows.size();
    others = Arrays.stream(sizes).map(k -> k - 1).toArray();
    kernel = Kernels.chosen();
    scores = new float[MATRICES][sizes.length][n];
  }

  static double cost(long rows, int columns) {
    return (double) rows * rows * (columns + 30);
  }

  /** Works out some rising sizes. What holds for one of them holds for every smaller size too. */
  static NormBounds tighten(NormBounds known, WhitenedRows rows, int[] sizes, int threads) {
    // In units that keep the scores within single precision.
    double unitE = Math.max(Double.MIN_NORMAL, Columns.norm(rows.e()));
    double unitA = Columns.norm(rows.a());
    double[] e =
        NormBounds.each(rows.e().length, i -> rows.fixed().get(i) ? 0 : rows.e()[i] / unitE);
    double[] a = NormBounds.each(e.length, i -> rows.fixed().get(i) ? 0 : rows.a()[i] / unitA);
    Pairs pairs = new Pairs(rows, sizes);
    int tasks = (rows.size() + ROWS_PER_TASK - 1) / ROWS_PER_TASK;
    WorkProgress headway = new WorkProgress("Proving", tasks);
    Parallel.reduce(
        tasks,
        threads,
        () -> {
          Worker worker = pairs.new Worker(e, a);
          return task -> {
            worker.score((int) task * ROWS_PER_TASK);
            headway.step();
            return true;
          };
        },
        (first, second) -> first);
    double[] s = known.s().clone();
    double[] rho = known.rho().clone();
    double[] nu = known.nu().clone();
    double[] cross = known.cross().clone();
    TopSums top = new TopSums(rows.size());
    for (int g = 0; g < sizes.length; g++) {
      double[] blocks = new double[MATRICES], sum = new double[1];
      for (int m = 0; m < MATRICES; m++) {
        float[] byRow = pairs.scores[m][g];
        double[] widened = NormBounds.each(byRow.length, i -> byRow[i]);
        top.bound(widened, widened.length, new int[] {sizes[g]}, sum);
        blocks[m] = sum[0];
      }
      for (int k = g == 0 ? 1 : sizes[g - 1] + 1; k <= sizes[g]; k++) {
        s[k] = Math.min(s[k], Math.sqrt(blocks[0]));
        rho[k] = Math.min(rho[k], unitE * Math.sqrt(blocks[1]));
        nu[k] = Math.min(nu[k], unitA * Math.sqrt(blocks[2]));
        cross[k] = Math.min(cross[k], unitE * unitA * blocks[3]);
      }
    }
    return new NormBounds(known.linear(), s, rho, nu, cross);
  }

  private final class Worker {
    private final double[] e, a;
    private final double[][] hat = new double[AT_ONCE][rows.e().length];
    private final double[] entries = new double[n], sums = new double[others.length];
    private final TopSums top = new TopSums(n);

    Worker(double[] e, double[] a) {
      this.e = e;
      this.a = a;
    }

    void score(int first) {
      for (int from = first; from < Math.min(n, first + ROWS_PER_TASK); from += AT_ONCE) {
        Parallel.checkInterrupt();
        double[][] some = new double[AT_ONCE][rows.q().length];
        for (int c = 0; c < AT_ONCE; c++) {
          int i = from + c;
          Arrays.setAll(some[c], j -> rows.q()[j][i]);
        }
        kernel.multiply(rows.q(), new TiledMatrix(some), hat, hat[0].length);
        for (int i = from; i < Math.min(n, from + AT_ONCE); i++) {
          if (!rows.fixed().get(i)) {
            score(i, hat[i - from]);
          }
        }
      }
    }

    private void score(int i, double[] row) {
      rows.fixed().stream().forEach(l -> row[l] = 0);
      Columns.product(row, row, entries, n);
      keep(0, i);
      mix(row, e[i], 0);
      keep(1, i);
      mix(row, 0, a[i]);
      keep(2, i);
      mix(row, a[i] / 2, e[i] / 2);
      keep(3, i);
    }

    private void mix(double[] row, double timesE, double timesA) {
      double[] out = entries, residuals = e, directions = a;
      for (int l = 0; l < out.length; l++) {
        out[l] = row[l] * (timesE * residuals[l] + timesA * directions[l]);
      }
    }

    private void keep(int matrix, int i) {
      double diagonal = entries[i];
      entries[i] = 0;
      top.bound(entries, n, others, sums);
      for (int g = 0; g < sums.length; g++) {
        scores[matrix][g][i] = Math.nextUp((float) (diagonal + sums[g]));
      }
    }
  }
}
