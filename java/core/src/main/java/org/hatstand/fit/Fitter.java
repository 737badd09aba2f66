package org.hatstand.fit;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.hatstand.rows.InputException;
import org.hatstand.rows.Rows;

/** Fits by the cheapest method whose own error estimate is small enough. */
public final class Fitter {
  private final Rows rows;
  private final FitOptions options;
  private Frame frame;

  private Fitter(Rows rows, FitOptions options) {
    this.rows = rows;
    this.options = options;
  }

  /** Fits the rows. */
  public static Fit fit(Rows rows, FitOptions options) {
    return new Fitter(rows, options).fit();
  }

  private Fit fit() {
    int columns = rows.columnNames().size();
    // The first rows nearly always show the intercept; the fold checks that guess on all rows.
    Survey.Findings head = new Survey(rows.columnNames()).examine(rows.head(Survey.HEAD_ROWS));
    frame = head.isEmpty() ? surveyAll() : frameOf(head);
    Method method = options.fastest() == Method.QR ? Method.QR : Method.GRAM;
    FoldPass.Folded folded = rows.reduce(new FoldPass(frame, rows, method));
    if (!folded.interceptHolds) {
      frame = surveyAll();
      folded = rows.reduce(new FoldPass(frame, rows, method));
    }
    Optional<Fit> fit = Optional.empty();
    if (options.fastest() != Method.EXACT) {
      fit = solve(folded, method);
    }
    if (fit.isEmpty() && options.fastest() == Method.GRAM && !Fit.isSmall(folded.used, columns)) {
      fit = solve(rows.reduce(new FoldPass(frame, rows, Method.QR)), Method.QR);
    }
    return fit.isPresent()
        ? fit.get()
        : ExactSolver.solve(rows, blank(folded), options.tolerance());
  }

  private Optional<Fit> solve(FoldPass.Folded folded, Method method) {
    return TriangleSolver.solve(folded, method, blank(folded), options.tolerance());
  }

  private Fit blank(FoldPass.Folded folded) {
    Fit fit = new Fit();
    fit.names = List.copyOf(rows.columnNames());
    fit.frame = frame;
    fit.rows = rows.count();
    fit.used = folded.used;
    fit.missing = folded.missing;
    fit.nonZero = new int[fit.names.size()];
    Arrays.setAll(
        fit.nonZero, j -> frame.shifts[j] == 0 ? (int) Math.min(2, folded.nonZero[j]) : 2);
    return fit;
  }

  private Frame surveyAll() {
    Survey.Findings findings = rows.reduce(new Survey(rows.columnNames()));
    if (findings.isEmpty()) {
      throw new InputException(
          "There is no usable row: each of the "
              + rows.count()
              + " rows has a missing value or a weight of zero.");
    }
    return frameOf(findings);
  }

  private Frame frameOf(Survey.Findings findings) {
    return options.findIntercept() ? findings.frame() : Frame.none(rows.columnNames().size());
  }
}
