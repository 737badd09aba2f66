package org.hatstand.internal.solver;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.hatstand.internal.rows.Rows;
import org.hatstand.rows.InputException;

/** Fits by the cheapest method whose own error estimate is small enough. */
public final class Fitter {
  private final Rows rows;
  private final FitOptions options;
  private Origin origin;

  private Fitter(Rows rows, FitOptions options) {
    this.rows = rows;
    this.options = options;
  }

  /** Fits the rows. */
  public static Solution fit(Rows rows, FitOptions options) {
    return new Solution(new Fitter(rows, options).fit(), options);
  }

  /** Tells whether the first rows leave it possible that a column is constant. */
  public static boolean mayHaveConstantColumn(Rows rows) {
    Survey.Findings head = new Survey(rows.columnNames()).examine(rows.head(Survey.HEAD_ROWS));
    return head.isEmpty() || head.origin().intercept >= 0;
  }

  private Draft fit() {
    int columns = rows.columnNames().size();
    // The first rows nearly always show the intercept; the fold checks that guess on all rows.
    Survey.Findings head = new Survey(rows.columnNames()).examine(rows.head(Survey.HEAD_ROWS));
    origin = head.isEmpty() ? surveyAll() : originOf(head);
    Method method = options.fastest() == Method.QR ? Method.QR : Method.GRAM;
    FoldPass.Folded folded = rows.reduce(new FoldPass(origin, rows, method));
    if (!folded.interceptHolds) {
      origin = surveyAll();
      folded = rows.reduce(new FoldPass(origin, rows, method));
    }
    Optional<Draft> fit = Optional.empty();
    if (options.fastest() != Method.EXACT) {
      fit = solve(folded, method);
    }
    if (fit.isEmpty()
        && options.fastest() == Method.GRAM
        && !Solution.isSmall(folded.used, columns)) {
      fit = solve(rows.reduce(new FoldPass(origin, rows, Method.QR)), Method.QR);
    }
    return fit.isPresent()
        ? fit.get()
        : ExactSolver.solve(rows, blank(folded), options.tolerance());
  }

  private Optional<Draft> solve(FoldPass.Folded folded, Method method) {
    return TriangleSolver.solve(folded, method, blank(folded), options.tolerance());
  }

  private Draft blank(FoldPass.Folded folded) {
    Draft fit = new Draft();
    fit.names = List.copyOf(rows.columnNames());
    fit.origin = origin;
    fit.rows = rows.count();
    fit.used = folded.used;
    fit.missing = folded.missing;
    fit.nonZero = new int[fit.names.size()];
    Arrays.setAll(
        fit.nonZero, j -> origin.shifts[j] == 0 ? (int) Math.min(2, folded.nonZero[j]) : 2);
    return fit;
  }

  private Origin surveyAll() {
    Survey.Findings findings = rows.reduce(new Survey(rows.columnNames()));
    if (findings.isEmpty()) {
      throw new InputException(
          "There is no usable row: each of the "
              + rows.count()
              + " rows has a missing value or a weight of zero.");
    }
    return originOf(findings);
  }

  private Origin originOf(Survey.Findings findings) {
    return options.findIntercept() ? findings.origin() : Origin.none(rows.columnNames().size());
  }
}
