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

  public static Solution fit(Rows rows, FitOptions options) {
    return new Solution(new Fitter(rows, options).fit(), options);
  }

  /** Tells whether the first rows leave it possible that a column is constant. */
  public static boolean mayHaveConstantColumn(Rows rows) {
    OriginSearch.Survey head = OriginSearch.inHead(rows);
    return head.isEmpty() || head.origin().intercept() >= 0;
  }

  private PartialSolution fit() {
    // The first rows nearly always show the intercept; the fold checks that guess on all rows.
    OriginSearch.Survey head = OriginSearch.inHead(rows);
    origin = head.isEmpty() ? surveyAll() : originOf(head);
    SolverMethod method =
        options.fastest() == SolverMethod.QR ? SolverMethod.QR : SolverMethod.GRAM;
    Folded first = fold(method);
    if (!first.interceptHolds) {
      origin = surveyAll();
      first = fold(method);
    }
    Folded folded = first;
    Optional<PartialSolution> fit =
        switch (options.fastest()) {
          case GRAM -> byCrossProducts(folded);
          case QR -> byQr(folded);
          case EXACT -> Optional.empty();
        };
    return fit.orElseGet(() -> ExactSolver.solve(rows, blank(folded), options.tolerance()));
  }

  private Folded fold(SolverMethod method) {
    FoldPass pass =
        new FoldPass(origin, rows.columnNames(), rows.count(), method, Sweep.NONE, List.of());
    Folded folded = rows.reduce(pass);
    pass.keepDominant(folded);
    return folded;
  }

  private Optional<PartialSolution> byCrossProducts(Folded folded) {
    Optional<PartialSolution> fit =
        new CrossProductFit(rows, origin, options.tolerance(), () -> blank(folded)).solve(folded);
    boolean small = Solution.isSmall(folded.used, rows.columnNames().size());
    return fit.isPresent() || small ? fit : byQr(fold(SolverMethod.QR));
  }

  private Optional<PartialSolution> byQr(Folded folded) {
    int width = rows.columnNames().size() + 1;
    return TriangleSolver.solve(
        folded.columns(width, width), SolverMethod.QR, 0, blank(folded), options.tolerance());
  }

  private PartialSolution blank(Folded folded) {
    PartialSolution fit = new PartialSolution();
    fit.names = List.copyOf(rows.columnNames());
    fit.origin = origin;
    fit.rows = rows.count();
    fit.used = folded.used;
    fit.missing = folded.missing;
    fit.nonZero = new int[fit.names.size()];
    Arrays.setAll(
        fit.nonZero, j -> origin.shifts()[j] == 0 ? (int) Math.min(2, folded.nonZero[j]) : 2);
    return fit;
  }

  private Origin surveyAll() {
    OriginSearch.Survey survey = rows.reduce(new OriginSearch(rows.columnNames()));
    if (survey.isEmpty()) {
      String message =
          "There is no usable row: each of the %s rows has a missing value or a weight of zero.";
      throw new InputException(message.formatted(rows.count()));
    }
    return originOf(survey);
  }

  private Origin originOf(OriginSearch.Survey survey) {
    return options.findIntercept() ? survey.origin() : Origin.none(rows.columnNames().size());
  }
}
