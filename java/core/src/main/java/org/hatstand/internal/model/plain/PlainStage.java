package org.hatstand.internal.model.plain;

import java.util.Arrays;
import java.util.Optional;
import org.hatstand.deletion.Status;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.solver.ExactFit;
import org.hatstand.internal.solver.ExactRow;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.RowBlock;

/** A plain step's part in evaluating rows: extra precision for those that need it. */
final class PlainStage implements StepRows.Stage {
  /**
   * A row whose deletion leaves less than this share of 1 − h or of the RSS is computed exactly.
   */
  private static final double LEAST_SHARE = 1e-3;

  /** The relative error allowed in one row. Small data can afford the exact method sooner. */
  private static final double ERROR_BUDGET = 1e-8, SMALL_ERROR_BUDGET = 1e-11;

  private final PlainFit fit;
  private final StepRows rows;
  private final Solution solution;
  private final Terms terms;

  /** The high-precision factor, or null. */
  private final ExactFit exact;

  private final int[] soleRowColumns;
  private final boolean small;

  /** The least (1 − h)·RSS₍ᵢ₎/RSS, as a root, that double precision can be trusted with. */
  private final double leastRoot;

  /** The fitted values: of an exact fit as they are, and otherwise shifted and weighted. */
  private final double[] fitted;

  private final double[] termSizes;
  private double[][] centred, scratch;
  private double[] centredHat;
  private boolean hasFitted, hasCentredHat;
  private RowBlock block;
  private int from;

  PlainStage(PlainFit fit, StepRows rows) {
    this.fit = fit;
    this.rows = rows;
    solution = fit.solution;
    terms = solution.terms();
    exact = solution.exact().orElse(null);
    soleRowColumns = solution.soleRowColumns();
    small = Solution.isSmall(solution.used(), terms.width());
    leastRoot =
        Math.sqrt(
            Math.max(LEAST_SHARE, solution.error() / (small ? SMALL_ERROR_BUDGET : ERROR_BUDGET)));
    fitted = new double[rows.hat.length];
    termSizes = new double[rows.hat.length];
  }

  @Override
  public void load(RowBlock source, int first, int size) {
    block = source;
    from = first;
    hasFitted = hasCentredHat = false;
    rows.tile.load(source, first, size, true);
  }

  @Override
  public void refine(int size) {
    if (exact != null) {
      exact.predict(block, from, size, rows.unweighted, fitted, termSizes);
      Columns.product(rows.unweighted, rows.tile.roots, rows.residual, size);
    }
  }

  @Override
  public void settle(int size) {
    if (exact == null) {
      checkRows(size);
    } else {
      recomputeDoubtfulRows(size);
    }
  }

  private void checkRows(int size) {
    double[] rootFree = rows.rootFree, rootShare = rows.rootShare;
    for (int i = 0; i < size; i++) {
      if (!(rootFree[i] * rootShare[i] >= leastRoot) && rows.weight(i) > 0 && !settleSoleRow(i)) {
        settleApart(i);
      }
    }
  }

  /** A row that has a column to itself has leverage one, and needs no arithmetic to show it. */
  private boolean settleSoleRow(int i) {
    if (!solution.isLone(block, from + i)
        && Arrays.stream(soleRowColumns).allMatch(column -> block.get(column, from + i) == 0)
        && fit.loneCombinations.stream()
            .allMatch(combination -> LoneRows.apply(combination, terms, block, from + i) == 0)) {
      return false;
    }
    rows.markAlone(i);
    return true;
  }

  /** One doubtful row without a guess calls for the exact method, so no more are noted. */
  private void settleApart(int i) {
    Optional<ExactRow> apart = solution.apart(block, from + i);
    RowTotals doubts = rows.doubts();
    if (apart.isPresent()) {
      rows.take(i, apart.get());
    } else if (doubts.guesses.size() == doubts.doubtful.size()) {
      doubts.doubtful.add(rows.position(i));
      LoneRows.guess(rows, i)
          .filter(guess -> LoneRows.apply(guess, terms, block, from + i) == 1)
          .ifPresent(doubts.guesses::add);
    }
  }

  private void recomputeDoubtfulRows(int size) {
    boolean perfect = fit.perfect();
    // Residuals in twice double precision have ten digits as long as the terms are below this.
    double largestTerms = perfect ? Double.MAX_VALUE : 1e21 * fit.scale();
    for (int i = 0; i < size; i++) {
      double root = perfect ? rows.rootFree[i] : rows.rootFree[i] * rows.rootShare[i];
      boolean sound =
          !small && root >= leastRoot && termSizes[i] * rows.tile.roots[i] <= largestTerms;
      if (!sound && rows.weight(i) > 0 && !settleSoleRow(i)) {
        rows.take(i, exact.evaluate(block, from + i));
      }
    }
  }

  @Override
  public boolean isExact() {
    return exact != null;
  }

  /** Not y minus the residual, which cancels in a row of tiny weight and huge y. */
  @Override
  public double fitted(int i) {
    double offset = rows.input(Role.OFFSET, i);
    if (rows.known[i] != null) {
      return rows.known[i].fitted() + offset;
    }
    if (rows.status(i) == Status.LEVERAGE_ONE) {
      return rows.input(Role.RESPONSE, i);
    }
    if (exact != null) {
      return fitted[i] + offset;
    }
    if (!hasFitted) {
      rows.shiftedFit(fitted);
      hasFitted = true;
    }
    // The constant column need not be constant in a row of weight zero.
    double shifts =
        terms.hasIntercept()
            ? block.get(terms.intercept(), from + i) / solution.interceptValue()
            : 1;
    return fitted[i] / rows.tile.roots[i] + shifts * solution.responseShift() + offset;
  }

  @Override
  public double partialHat(int i) {
    return rows.hat[i];
  }

  /** From centred rows, so that it stays accurate near the mean. */
  @Override
  public double centredHat(int i) {
    if (!terms.hasIntercept() || !(rows.weight(i) > 0)) {
      return Double.NaN;
    }
    if (rows.known[i] != null) {
      return rows.known[i].centredHat() * rows.weight(i);
    }
    if (!hasCentredHat) {
      computeCentredHat();
      hasCentredHat = true;
    }
    return centredHat[i];
  }

  private void computeCentredHat() {
    if (centred == null) {
      centred = new double[rows.whitening.paddedWidth()][fitted.length];
      scratch = new double[centred.length][fitted.length];
      centredHat = new double[fitted.length];
    }
    for (int j = 0; j < terms.rank(); j++) {
      for (int i = 0; i < rows.size() && terms.column(j) != terms.intercept(); i++) {
        centred[j][i] = rows.centred(j, i);
      }
    }
    rows.kernel.multiply(centred, rows.whitening, scratch, rows.tile.length());
    Columns.sumSquares(scratch, terms.rank(), centredHat, rows.size());
  }

  @Override
  public double centredResponse(int i) {
    return rows.centred(terms.rank(), i);
  }

  @Override
  public double cdr(int i) {
    if (rows.known[i] != null) {
      return rows.known[i].cdr();
    }
    double total = solution.totalNorm();
    double spread = Math.pow(centredResponse(i) / total, 2);
    if (terms.hasIntercept()) {
      spread /= 1 - rows.weight(i) / solution.weightSum();
    }
    double rSquared = Math.pow(solution.modelNorm() / total, 2);
    double lost = Math.pow(rows.residual[i] / rows.rootFree[i] / total, 2);
    double explained = rSquared - (spread - lost);
    if (rSquared > 0
        && exact != null
        && Math.abs(explained) < 1e8 * solution.error() * (spread + lost)) {
      return exact.evaluate(block, from + i).cdr();
    }
    return rSquared == 0 ? Double.NaN : explained / (1 - spread) / rSquared;
  }
}
