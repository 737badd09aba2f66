package org.hatstand.internal.model.linear;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import org.hatstand.deletion.Status;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.kernel.TiledMatrix;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.internal.solver.ExactFit;
import org.hatstand.internal.solver.ExactRow;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.RowBlock;

/** Exact deletion of each row from a least-squares fit, in extra precision where a row needs it. */
public final class LinearRows extends RowEffects {
  /**
   * A row whose deletion leaves less than this share of 1 − h or of the RSS is computed exactly.
   */
  private static final double LEAST_SHARE = 1e-3;

  /** The relative error allowed in one row. Small data can afford the exact method sooner. */
  private static final double ERROR_BUDGET = 1e-8, SMALL_ERROR_BUDGET = 1e-11;

  final Solution solution;
  final Kernel kernel;
  final RowTile tile;

  /** The tile's kept columns and response. */
  final double[][] shifted;

  /** R⁻ᵀx√w for each row, then the residual. */
  final double[][] whitened;

  final TiledMatrix whitening;

  /** Set only for the rows that were computed in full precision. */
  final ExactRow[] exactRows;

  /** For an exact fit, the unweighted residuals and the fitted values. */
  final double[] unweighted, exactFitted;

  /** The high-precision factor, or null. */
  private final ExactFit exact;

  private final Details details;
  private final List<double[]> loneCombinations;
  private final int[] soleRowColumns;
  private final boolean small;
  private final long df;

  /** e/√(RSS·(1 − h)), whose square is the share of the RSS that goes with the row. */
  private final double[] rootLoss;

  private final double[] termSizes;
  private final boolean[] leverageOne;

  /** Null unless this tile's dummies are codes. */
  CodedRows coded;

  private final BitSet knownWhitened = new BitSet();
  private boolean hasExactRows;
  private Totals found;
  private RowBlock block;
  private int from;

  LinearRows(LinearEstimate estimate) {
    super(estimate);
    solution = estimate.solution();
    exact = solution.exact().orElse(null);
    loneCombinations = estimate.loneCombinations;
    soleRowColumns = solution.soleRowColumns();
    df = estimate.counts().df();
    Terms terms = solution.terms();
    int rank = terms.rank();
    small = Solution.isSmall(solution.used(), terms.width());
    kernel = Kernels.choose(solution.rows(), terms.width());
    tile = solution.newTile(kernel);
    int capacity = hat.length;
    shifted = new double[rank + 1][];
    Arrays.setAll(shifted, j -> tile.columns[j < rank ? terms.column(j) : terms.width()]);
    whitening = solution.tiledWhitening();
    whitened = new double[whitening.paddedWidth()][capacity];
    whitened[rank] = residual;
    rootLoss = new double[capacity];
    unweighted = new double[capacity];
    exactFitted = new double[capacity];
    termSizes = new double[capacity];
    exactRows = new ExactRow[capacity];
    leverageOne = new boolean[capacity];
    details = new Details(this);
  }

  @Override
  protected void compute(RowBlock rows, int first) {
    block = rows;
    from = first;
    found = new Totals();
    int size = size();
    details.reset();
    Arrays.fill(leverageOne, false);
    tile.load(block, from, size, true);
    whiten(size);
    if (hasExactRows) {
      Arrays.fill(exactRows, null);
      hasExactRows = false;
    }
    if (exact != null) {
      exact.predict(block, from, size, unweighted, exactFitted, termSizes);
      for (int i = 0; i < size; i++) {
        unweighted[i] = solution.perfect() && weight(i) > 0 ? 0 : unweighted[i];
        residual[i] = unweighted[i] * tile.roots[i];
      }
    }
    subtractFromOne(size);
    if (exact != null) {
      recomputeDoubtfulRows(size);
    } else {
      checkRows(size);
    }
    if (tile.used() < size) {
      blankUnusedRows(size);
    }
    studentize(size);
  }

  private void whiten(int size) {
    if (tile.codes().length > 0) {
      coded =
          coded == null ? new CodedRows(tile, ((LinearEstimate) estimate).combinations()) : coded;
      knownWhitened.clear();
      coded.whitened(solution.terms().rank(), residual);
      coded.hat(hat);
    } else {
      coded = null;
      tile.writeOut();
      kernel.multiply(shifted, whitening, whitened, tile.length());
      Columns.sumSquares(whitened, solution.terms().rank(), hat, size);
    }
  }

  private void subtractFromOne(int size) {
    double perNorm = 1 / solution.residualNorm();
    for (int i = 0; i < size; i++) {
      rootFree[i] = Math.sqrt(1 - hat[i]);
    }
    for (int i = 0; i < size; i++) {
      rootLoss[i] = residual[i] * perNorm / rootFree[i];
    }
    for (int i = 0; i < size; i++) {
      rootShare[i] = Math.sqrt(1 - rootLoss[i] * rootLoss[i]);
    }
  }

  /** Returns the least (1 − h)·RSS₍ᵢ₎/RSS, as a root, that double precision can be trusted with. */
  private double leastRoot() {
    return Math.sqrt(
        Math.max(LEAST_SHARE, solution.error() / (small ? SMALL_ERROR_BUDGET : ERROR_BUDGET)));
  }

  private void checkRows(int size) {
    double least = leastRoot();
    for (int i = 0; i < size; i++) {
      if (!(rootFree[i] * rootShare[i] >= least)
          && weight(i) > 0
          && !settleSoleRow(i)
          && !settleApart(i)) {
        Optional<double[]> guess = found.needsExact ? Optional.empty() : LoneRows.guess(this, i);
        guess.ifPresent(found.guesses::add);
        found.needsExact |= guess.isEmpty();
      }
    }
  }

  /** A row that has a column to itself has leverage one, and needs no arithmetic to show it. */
  private boolean settleSoleRow(int i) {
    if (!solution.isLone(block, from + i)
        && Arrays.stream(soleRowColumns).allMatch(column -> input(column, i) == 0)
        && loneCombinations.stream()
            .allMatch(combination -> LoneRows.apply(combination, this, i) == 0)) {
      return false;
    }
    leverageOne[i] = true;
    found.leverageOne++;
    hat[i] = 1;
    residual[i] = unweighted[i] = 0;
    exactFitted[i] = RowCheck.response(block, from + i);
    rootFree[i] = rootShare[i] = rootLoss[i] = Double.NaN;
    return true;
  }

  private boolean settleApart(int i) {
    Optional<ExactRow> row = solution.apart(block, from + i);
    row.ifPresent(known -> take(i, known));
    return row.isPresent();
  }

  private void recomputeDoubtfulRows(int size) {
    double least = leastRoot();
    boolean perfect = solution.perfect();
    // Residuals in twice double precision have ten digits as long as the terms are below this.
    double largestTerms = perfect ? Double.MAX_VALUE : 1e21 * estimate.scale();
    for (int i = 0; i < size; i++) {
      double root = perfect ? rootFree[i] : rootFree[i] * rootShare[i];
      boolean sound = !small && root >= least && termSizes[i] * tile.roots[i] <= largestTerms;
      if (sound || !(weight(i) > 0) || settleSoleRow(i)) {
        continue;
      }
      take(i, exactly(i));
    }
  }

  private void take(int i, ExactRow row) {
    hasExactRows = true;
    exactRows[i] = row;
    hat[i] = row.hat();
    rootFree[i] = row.rootFree();
    rootShare[i] = row.rootShare();
    unweighted[i] = solution.perfect() ? 0 : row.residual();
    residual[i] = unweighted[i] * tile.roots[i];
    exactFitted[i] = row.fitted();
    rootLoss[i] = residual[i] / rootFree[i] / solution.residualNorm();
    leverageOne[i] = row.leverageOne();
    found.leverageOne += row.leverageOne() ? 1 : 0;
  }

  boolean hasExactRows() {
    return hasExactRows;
  }

  boolean isExact() {
    return exact != null;
  }

  ExactRow exactly(int i) {
    return exact.evaluate(block, from + i);
  }

  private void blankUnusedRows(int size) {
    for (int i = 0; i < size; i++) {
      if (!(weight(i) > 0)) {
        if (exact == null) {
          unweighted[i] = residual[i];
        }
        hat[i] = rootFree[i] = rootShare[i] = residual[i] = rootLoss[i] = Double.NaN;
      }
    }
  }

  private void studentize(int size) {
    if (solution.perfect()) {
      Arrays.fill(rootShare, Double.NaN);
    }
    double rootDeletedDf = df > 1 ? Math.sqrt(df - 1.0) : Double.NaN;
    for (int i = 0; i < size; i++) {
      rstudent[i] = rootDeletedDf * rootLoss[i] / rootShare[i];
    }
    Columns.multiple(Math.sqrt((double) df), rootLoss, rstandard, size);
  }

  /** Adds this tile to the checking pass's sums. */
  void addTo(Totals totals) {
    double press = 0;
    for (int i = 0, size = size(); i < size; i++) {
      if (hat[i] > 0) {
        double deleted = rstandard[i] / rootFree[i];
        press += deleted * deleted;
      } else if (hat[i] == 0) {
        press += rstandard[i] * rstandard[i];
        found.zeroLeverage++;
      }
    }
    found.pressRatio = press / df;
    found.sums.add(this, tile.weights, solution.residualNorm());
    totals.add(found);
  }

  @Override
  public Status status(int i) {
    if (!(tile.weights[i] > 0)) {
      return super.status(i);
    }
    if (leverageOne[i]) {
      return Status.LEVERAGE_ONE;
    }
    return solution.perfect() ? Status.PERFECT_FIT : df == 1 ? Status.NO_DF : Status.OK;
  }

  @Override
  public double weight(int i) {
    return tile.weights[i];
  }

  @Override
  public double[] whitened(int j) {
    if (coded != null && !knownWhitened.get(j) && j < solution.terms().rank()) {
      coded.whitened(j, whitened[j]);
      knownWhitened.set(j);
    }
    return whitened[j];
  }

  @Override
  protected void fillDirections(int j, double[] out) {
    if (coded == null) {
      super.fillDirections(j, out);
    } else {
      coded.direction(j, out);
    }
  }

  @Override
  public boolean mayLeavePerfectFit() {
    return exact != null;
  }

  @Override
  public double fitted(int i) {
    return details.fitted(i);
  }

  @Override
  public double plainResidual(int i) {
    return details.residual(i);
  }

  @Override
  public double[] dfbeta(int j) {
    return details.dfbeta(j);
  }

  @Override
  public double coefficientWithout(int j, int i) {
    return exactRows[i] != null ? exactRows[i].coefficients()[j] : super.coefficientWithout(j, i);
  }

  @Override
  public double centred(int j, int i) {
    if (j < solution.terms().rank()) {
      tile.writeOut();
    }
    return shifted[j][i] - solution.shiftedMean(j) * tile.roots[i];
  }

  @Override
  public double centredHat(int i) {
    return details.centredHat(i);
  }

  @Override
  public double cdr(int i) {
    return details.cdr(i);
  }

  /**
   * Returns entry j of Cx√w·e/(1 − h) for other residuals e, in place of {@link #dfbeta} for this
   * tile.
   */
  public double[] changesFor(int j, double[] residuals) {
    return details.changesFor(j, residuals);
  }
}
