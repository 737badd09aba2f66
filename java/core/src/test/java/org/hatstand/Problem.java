package org.hatstand;

import java.util.Arrays;
import java.util.Random;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.gaussian.Gaussian;
import org.hatstand.internal.model.plain.Plain;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.solver.SolverMethod;
import org.hatstand.internal.specification.Specification;
import org.hatstand.measures.MeasureTable;
import org.hatstand.rows.RowSource;

/** A regression for tests: a model matrix by rows, a response and weights. */
final class Problem {
  final double[][] x;
  final double[] y;
  final double[] w;

  Problem(double[][] x, double[] y, double[] w) {
    this.x = x;
    this.y = y;
    this.w = w;
  }

  /** Normal predictors after a column of ones, and normal errors. */
  static Problem random(long seed, int n, int p) {
    Random random = new Random(seed);
    Problem problem = new Problem(new double[n][p], new double[n], new double[n]);
    for (int i = 0; i < n; i++) {
      for (int j = 0; j < p; j++) {
        problem.x[i][j] = j == 0 ? 1 : random.nextGaussian();
        problem.y[i] += problem.x[i][j];
      }
      problem.y[i] += random.nextGaussian();
      problem.w[i] = 1;
    }
    return problem;
  }

  /** A straight line with an intercept. */
  static Problem line(double[] x, double[] y) {
    double[] w = new double[y.length];
    Arrays.fill(w, 1);
    return new Problem(
        Arrays.stream(x).mapToObj(v -> new double[] {1, v}).toArray(double[][]::new), y, w);
  }

  Problem weighted(long seed, double decades) {
    Random random = new Random(seed);
    Arrays.setAll(w, i -> Math.pow(10, decades * (random.nextDouble() - 0.5)));
    return this;
  }

  Problem withoutFirstColumn() {
    return new Problem(
        Arrays.stream(x)
            .map(row -> Arrays.copyOfRange(row, 1, row.length))
            .toArray(double[][]::new),
        y,
        w);
  }

  Problem select(int[] rows) {
    return new Problem(
        Arrays.stream(rows).mapToObj(i -> x[i]).toArray(double[][]::new),
        Arrays.stream(rows).mapToDouble(i -> y[i]).toArray(),
        Arrays.stream(rows).mapToDouble(i -> w[i]).toArray());
  }

  int n() {
    return y.length;
  }

  int p() {
    return x[0].length;
  }

  double[] columnMajor() {
    double[] flat = new double[n() * p()];
    Arrays.setAll(flat, k -> x[k % n()][k / n()]);
    return flat;
  }

  Analysis analyse(SolverMethod first, int threads) {
    RowSource rows = new ArrayRows(ArrayRows.defaultNames(p()), columnMajor(), y, w, new double[0]);
    Model model = new Gaussian(new Plain(FitOptions.DEFAULT.startingFrom(first)));
    return Analysis.scanning(
            new LocalRows(rows, threads), model, Classical.COVARIANCE, Scan.each(tile -> {}))
        .analysis();
  }

  /** Returns the method that the solver ends with, when it starts from cross products. */
  SolverMethod methodChosen() {
    HatMatrix hat = analyse(SolverMethod.GRAM, 2).estimate().require(HatMatrix.class, "");
    return hat.step().solution.method();
  }

  MeasureTable measures(SolverMethod first, int threads) {
    return MeasureTable.of(
        analyse(first, threads),
        Column.of(Offered.by(Specification.LINEAR.model()), p()),
        new Evaluator(0.05));
  }

  Diagnosis diagnose() {
    return Regression.of(x, y).withoutIntercept().withWeights(w).diagnose();
  }
}
