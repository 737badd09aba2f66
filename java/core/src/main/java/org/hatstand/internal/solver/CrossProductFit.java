package org.hatstand.internal.solver;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hatstand.internal.rows.Rows;

/**
 * Fits from cross products, and mends their two weaknesses at little cost: a {@link Sweep} deals
 * with a few collinear columns, and rotations bring in the few gross rows that the fold kept apart.
 */
final class CrossProductFit {
  private final Rows rows;
  private final Origin origin;
  private final double tolerance;
  private final Supplier<PartialSolution> blank;
  private final int width;
  private final List<PickedRow> lone = new ArrayList<>();
  private double[][] factor;

  CrossProductFit(Rows rows, Origin origin, double tolerance, Supplier<PartialSolution> blank) {
    this.rows = rows;
    this.origin = origin;
    this.tolerance = tolerance;
    this.blank = blank;
    width = rows.columnNames().size() + 1;
  }

  /** Returns nothing if too few digits would be right. */
  Optional<PartialSolution> solve(Folded folded) {
    Cholesky first = new Cholesky(folded.columns(width, width), j -> 0);
    factor = first.factor;
    int apart = folded.apart.size();
    boolean fullRank = IntStream.range(0, width).allMatch(j -> factor[j][j] > 0);
    Optional<PartialSolution> rest =
        fullRank ? triangle(SolverMethod.GRAM, 0, apart) : Optional.empty();
    if (rest.isEmpty() && !Solution.isSmall(folded.used, width - 1)) {
      rest = again(first, folded.apart);
    }
    if (rest.isEmpty() || apart == 0) {
      return rest;
    }
    PartialSolution others = rest.get();
    folded.apart.forEach(row -> rotateIn(row.shifted(origin)));
    Optional<PartialSolution> all = triangle(SolverMethod.QR, others.error, 0);
    all.filter(fit -> Arrays.equals(fit.kept, others.kept))
        .ifPresent(fit -> fit.apart = new ApartRows(others, List.copyOf(folded.apart)));
    // A gross row makes the columns that it shares look collinear, which exact arithmetic must
    // judge.
    return all.filter(fit -> fit.rank() >= others.rank());
  }

  private Optional<PartialSolution> again(Cholesky first, List<PickedRow> apart) {
    Sweep sweep = Sweep.of(first);
    if (sweep.columns().length == 0) {
      return Optional.empty();
    }
    List<String> names = rows.columnNames();
    Folded folded =
        rows.reduce(new FoldPass(origin, names, rows.count(), SolverMethod.GRAM, sweep, apart));
    IntToDoubleFunction negligible =
        j -> j < width - 1 ? 1e-4 * tolerance * tolerance * first.products[j][j] : 0;
    Cholesky second = new Cholesky(folded.columns(width, width), negligible);
    double error =
        Solution.ROUNDOFF * Arrays.stream(second.amplifications()).filter(Double::isFinite).sum();
    IntPredicate lost =
        j -> second.factor[j][j] == 0 && !(second.products[j][j] <= negligible.applyAsDouble(j));
    if (folded.apart.size() != apart.size()
        || !(error <= TriangleSolver.GRAM_ERROR_LIMIT)
        || second.factor[width - 1][width - 1] == 0
        || IntStream.range(0, width).anyMatch(lost)) {
      return Optional.empty();
    }
    factor = second.factor;
    sweep.undo(factor);
    for (int column : folded.witnesses.keySet()) {
      if (folded.nonZero[column] == 1 && column < width - 1 && factor[column][column] > 0) {
        lone.add(folded.witnesses.get(column));
      }
    }
    return triangle(SolverMethod.QR, error, apart.size());
  }

  private Optional<PartialSolution> triangle(SolverMethod method, double error, int fewer) {
    PartialSolution fit = blank.get();
    fit.used -= fewer;
    fit.lone = lone;
    double[][] copy = Arrays.stream(factor).map(double[]::clone).toArray(double[][]::new);
    return TriangleSolver.solve(copy, method, error, fit, tolerance);
  }

  /** Updates the factor with one more row, by Givens rotations. */
  private void rotateIn(double[] row) {
    double[] cos = new double[width], sin = new double[width];
    for (int j = 0; j < width; j++) {
      double[] column = factor[j];
      double value = row[j];
      for (int k = 0; k < j; k++) {
        double upper = column[k];
        column[k] = cos[k] * upper + sin[k] * value;
        value = cos[k] * value - sin[k] * upper;
      }
      double radius = Math.hypot(column[j], value);
      cos[j] = radius == 0 ? 1 : column[j] / radius;
      sin[j] = radius == 0 ? 0 : value / radius;
      column[j] = radius;
    }
  }
}
