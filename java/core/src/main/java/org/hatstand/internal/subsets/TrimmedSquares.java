package org.hatstand.internal.subsets;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.rows.Parallel;

/**
 * Least trimmed squares by FAST-LTS (Rousseeuw and Van Driessen 2006): the fit to the half of the
 * rows that can be fitted best. It is only a start, so it runs on a sample, in double precision.
 */
final class TrimmedSquares {
  private static final int STARTS = 500;
  private static final int FINALISTS = 10;

  /** Random starts are first tried on this many rows, or ten per column if that is more. */
  private static final int TRIAL_ROWS = 300;

  private final double[][] rows;
  private final int p;
  private final int half;

  /** Takes rows of [x | y] in random order, with columns of comparable size. */
  TrimmedSquares(double[][] rows) {
    this.rows = rows;
    p = rows[0].length - 1;
    half = (rows.length + p + 1) / 2;
  }

  /** Coefficients, and the sum of their smallest squared residuals. */
  record Candidate(double[] coefficients, double objective) {}

  Candidate solve() {
    SplittableRandom random = new SplittableRandom(1);
    int trialRows = Math.min(rows.length, Math.max(TRIAL_ROWS, 10 * p));
    TrimmedSquares trial = new TrimmedSquares(Arrays.copyOf(rows, trialRows));
    List<Candidate> candidates = new ArrayList<>();
    for (int start = 0; start < STARTS; start++) {
      Parallel.checkInterrupt();
      candidates.add(trial.concentrate(elemental(random), 2));
    }
    Comparator<Candidate> order = Comparator.comparingDouble(Candidate::objective);
    Stream<double[]> finalists =
        candidates.stream().sorted(order).limit(FINALISTS).map(Candidate::coefficients);
    // With many columns few random starts are free of outliers, so two fixed starts join them.
    Stream<double[]> fixed = Stream.of(leastSquares(Arrays.asList(rows), new double[p]), central());
    Stream<double[]> starts = Stream.concat(finalists, fixed);
    return starts.map(start -> concentrate(start, 100)).min(order).orElseThrow();
  }

  /** Returns the standard deviation of normal errors that would give this objective. */
  double scale(Candidate best) {
    double share = (double) half / rows.length;
    double cut = Distributions.upperChiSquaredQuantile(1 - share, 1);
    return Math.sqrt(
        best.objective / (half - p) * share / (1 - Distributions.upperChiSquared(cut, 3)));
  }

  /** Fits random rows exactly, skipping those that add no rank, as most do with dummy columns. */
  private double[] elemental(SplittableRandom random) {
    List<double[]> basis = new ArrayList<>();
    List<double[]> chosen = new ArrayList<>();
    int[] order = IntStream.range(0, rows.length).toArray();
    for (int k = 0; k < order.length && chosen.size() < p; k++) {
      int pick = k + random.nextInt(order.length - k);
      double[] row = rows[order[pick]];
      order[pick] = order[k];
      double[] rest = Arrays.copyOf(row, p);
      double size = dot(rest, rest);
      for (double[] unit : basis) {
        Columns.addMultiple(-dot(unit, rest), unit, rest, p);
      }
      double left = dot(rest, rest);
      if (left > 1e-12 * size) {
        Columns.multiple(1 / Math.sqrt(left), rest, rest, p);
        basis.add(rest);
        chosen.add(row);
      }
    }
    return leastSquares(chosen, new double[p]);
  }

  /** Fits the half of the rows nearest the medians, which the columns have been centred on. */
  private double[] central() {
    List<double[]> nearest =
        Arrays.stream(rows).sorted(Comparator.comparingDouble(Columns::norm)).limit(half).toList();
    return leastSquares(nearest, new double[p]);
  }

  /** Each step refits the rows with the smallest residuals, which cannot raise the objective. */
  private Candidate concentrate(double[] start, int steps) {
    Candidate best = new Candidate(start, Double.POSITIVE_INFINITY);
    double[] coefficients = start;
    for (int step = 0; ; step++) {
      double[] squares = new double[rows.length];
      for (int i = 0; i < rows.length; i++) {
        double residual = rows[i][p] - dot(rows[i], coefficients);
        squares[i] = residual * residual;
      }
      double[] sorted = squares.clone();
      Arrays.sort(sorted);
      double objective = 0;
      for (int i = 0; i < half; i++) {
        objective += sorted[i];
      }
      if (!(objective < best.objective)) {
        return best;
      }
      best = new Candidate(coefficients, objective);
      if (step == steps) {
        return best;
      }
      List<double[]> subset = new ArrayList<>();
      for (int i = 0; i < rows.length; i++) {
        if (squares[i] <= sorted[half - 1]) {
          subset.add(rows[i]);
        }
      }
      coefficients = leastSquares(subset, coefficients);
    }
  }

  /** A slight ridge keeps the previous value of any coefficient that the subset cannot estimate. */
  private double[] leastSquares(List<double[]> subset, double[] previous) {
    double[][] products = new double[p][p + 1];
    for (double[] row : subset) {
      for (int j = 0; j < p; j++) {
        for (int k = j; k <= p && row[j] != 0; k++) {
          products[j][k] += row[j] * row[k];
        }
      }
    }
    DMatrixRMaj gram = new DMatrixRMaj(p, p);
    DMatrixRMaj right = new DMatrixRMaj(p, 1);
    for (int j = 0; j < p; j++) {
      double ridge = 1e-13 * (products[j][j] + 1);
      products[j][j] += ridge;
      right.set(j, products[j][p] + ridge * previous[j]);
      for (int k = j; k < p; k++) {
        gram.set(j, k, products[j][k]);
        gram.set(k, j, products[j][k]);
      }
    }
    LinearSolverDense<DMatrixRMaj> solver = LinearSolverFactory_DDRM.chol(p);
    if (!solver.setA(gram)) {
      return previous;
    }
    DMatrixRMaj solution = new DMatrixRMaj(p, 1);
    solver.solve(right, solution);
    return solution.data;
  }

  private double dot(double[] a, double[] b) {
    double sum = 0;
    for (int j = 0; j < p; j++) {
      sum += a[j] * b[j];
    }
    return sum;
  }
}
