package org.hatstand.deletion;

import java.util.Arrays;
import java.util.Optional;
import org.hatstand.fit.ExactRow;
import org.hatstand.fit.Fit;
import org.hatstand.fit.Panel;
import org.hatstand.fit.RowCheck;
import org.hatstand.kernel.Columns;
import org.hatstand.kernel.Kernel;
import org.hatstand.kernel.Kernels;
import org.hatstand.kernel.TiledMatrix;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.Slot;

/**
 * The deletion quantities of one panel of rows, from which every measure follows without
 * cancellation. Undefined values are NaN. One thread reuses one instance; the arrays are valid up
 * to {@link #size} until the next panel, and readers must not change them.
 */
public final class Deletions {
  /**
   * A row whose deletion leaves less than this share of 1 − h or of the RSS is computed exactly.
   */
  private static final double LEAST_SHARE = 1e-3;

  /** The relative error allowed in one row. Small data can afford the exact method sooner. */
  private static final double ERROR_BUDGET = 1e-8, SMALL_ERROR_BUDGET = 1e-11;

  /** The fit that the rows belong to. */
  public final Fit fit;

  /** The number of rows. */
  public int size;

  /** h. */
  public final double[] hat;

  /** √(1 − h), which unlike 1 − h cannot underflow. */
  public final double[] rootFree;

  /** The weighted residual e. */
  public final double[] residual;

  /** √(RSS₍ᵢ₎/RSS). */
  public final double[] rootShare;

  /** e/(s√(1 − h)). */
  public final double[] rstandard;

  /** e/(s₍ᵢ₎√(1 − h)). */
  public final double[] rstudent;

  /** What the outlier test refers to a t distribution: for least squares, {@link #rstudent}. */
  public final double[] outlierStatistic;

  /** The quantities that fewer measures need, computed when first asked for. */
  public final Details details;

  final Kernel kernel;
  final Panel panel;

  /** The panel's kept columns and response. */
  final double[][] shifted;

  /** R⁻ᵀx√w for each row, then the residual. */
  final double[][] whitened;

  final TiledMatrix whitening;

  /** Set only for the rows that were computed in full precision. */
  final ExactRow[] exactRows;

  /** For an exact fit, the unweighted residuals and the fitted values. */
  final double[] plainResidual, fitted;

  private final double[] termSizes;
  private final boolean small;

  /** The kept columns that are zero in all rows but one, as a factor level with one row is. */
  private final int[] soleRowColumns;

  private final boolean[] leverageOne;
  private RowBlock block;
  private int from;

  /** Makes the workspace for one thread. */
  public Deletions(Fit fit) {
    this.fit = fit;
    int rank = fit.rank();
    small = Fit.isSmall(fit.used, fit.names.size());
    kernel = Kernels.choose(fit.rows, fit.names.size());
    panel = new Panel(fit.frame, fit.names, kernel, fit.rows);
    int capacity = panel.weights.length;
    shifted = new double[rank + 1][];
    Arrays.setAll(shifted, j -> panel.columns[j < rank ? fit.kept[j] : fit.names.size()]);
    whitening = new TiledMatrix(fit.whitening);
    whitened = new double[whitening.paddedWidth()][capacity];
    residual = whitened[rank];
    hat = new double[capacity];
    rootFree = new double[capacity];
    rootShare = new double[capacity];
    rstandard = new double[capacity];
    rstudent = new double[capacity];
    outlierStatistic = fit.glm == null ? rstudent : new double[capacity];
    plainResidual = new double[capacity];
    fitted = new double[capacity];
    termSizes = new double[capacity];
    exactRows = new ExactRow[capacity];
    leverageOne = new boolean[capacity];
    soleRowColumns = Arrays.stream(fit.kept).filter(j -> fit.nonZero[j] == 1).toArray();
    details = new Details(this);
  }

  /** Returns the position in the input, from 0, of the panel's row i. */
  public long position(int i) {
    return block.firstRow() + from + i;
  }

  /** Returns a copy of row i as it was given. */
  public double[] input(int i) {
    return block.row(from + i);
  }

  /** Returns row i's value in a column of the model matrix. */
  public double input(int column, int i) {
    return block.get(column, from + i);
  }

  /** Returns one of row i's other values. */
  public double input(Slot slot, int i) {
    return block.get(slot, from + i);
  }

  /** Tells whether the rows came with one of the other values. */
  boolean has(Slot slot) {
    return block.array(block.slot(slot)) != null;
  }

  /** Returns row i's weight; NaN if the row has a missing value. */
  public double weight(int i) {
    return panel.weights[i];
  }

  /** Returns entry j of R⁻ᵀx√w for row i. Their squares sum to h. */
  public double whitened(int j, int i) {
    return whitened[j][i];
  }

  /** Returns row i's status. */
  public Status status(int i) {
    double weight = panel.weights[i];
    if (!(weight > 0)) {
      return weight == 0 ? Status.ZERO_WEIGHT : Status.MISSING;
    }
    if (leverageOne[i]) {
      return Status.LEVERAGE_ONE;
    }
    return fit.perfect() ? Status.PERFECT_FIT : fit.df() == 1 ? Status.NO_DF : Status.OK;
  }

  /** Evaluates as many of a block's rows as fit a panel, starting at {@code first}. */
  public void evaluate(RowBlock rows, int first, Totals totals) {
    block = rows;
    from = first;
    size = Math.min(Panel.ROWS, rows.size() - first);
    details.reset();
    Arrays.fill(leverageOne, false);
    panel.load(block, from, size, true);
    kernel.multiply(shifted, whitening, whitened, panel.length());
    Columns.sumSquares(whitened, fit.rank(), hat, size);
    if (fit.exact != null) {
      Arrays.fill(exactRows, null);
      fit.exact.predict(block, from, size, plainResidual, fitted, termSizes);
      for (int i = 0; i < size; i++) {
        plainResidual[i] = fit.perfect() && weight(i) > 0 ? 0 : plainResidual[i];
        residual[i] = plainResidual[i] * panel.roots[i];
      }
    }
    subtractFromOne();
    if (fit.exact != null) {
      recomputeDoubtfulRows(totals);
    } else {
      checkRows(totals);
    }
    if (panel.used() < size) {
      blankUnusedRows();
    }
    studentize();
    addTo(totals);
    if (fit.glm != null) {
      GlmStep.apply(this);
    }
  }

  private void subtractFromOne() {
    double perNorm = 1 / fit.residualNorm;
    for (int i = 0; i < size; i++) {
      rootFree[i] = Math.sqrt(1 - hat[i]);
    }
    for (int i = 0; i < size; i++) {
      rstandard[i] = residual[i] * perNorm / rootFree[i];
    }
    for (int i = 0; i < size; i++) {
      rootShare[i] = Math.sqrt(1 - rstandard[i] * rstandard[i]);
    }
  }

  /** Returns the least (1 − h)·RSS₍ᵢ₎/RSS, as a root, that double precision can be trusted with. */
  private double leastRoot() {
    return Math.sqrt(
        Math.max(LEAST_SHARE, fit.error / (small ? SMALL_ERROR_BUDGET : ERROR_BUDGET)));
  }

  private void checkRows(Totals totals) {
    double least = leastRoot();
    for (int i = 0; i < size; i++) {
      if (!(rootFree[i] * rootShare[i] >= least) && weight(i) > 0 && !settleSoleRow(i, totals)) {
        Optional<double[]> guess = totals.needsExact ? Optional.empty() : LoneRows.guess(this, i);
        guess.ifPresent(totals.guesses::add);
        totals.needsExact |= guess.isEmpty();
      }
    }
  }

  /** A row that has a column to itself has leverage one, and needs no arithmetic to show it. */
  private boolean settleSoleRow(int i, Totals totals) {
    if (Arrays.stream(soleRowColumns).allMatch(column -> input(column, i) == 0)
        && fit.loneCombinations.stream()
            .allMatch(combination -> LoneRows.apply(combination, this, i) == 0)) {
      return false;
    }
    leverageOne[i] = true;
    totals.leverageOne++;
    hat[i] = 1;
    residual[i] = plainResidual[i] = 0;
    fitted[i] = RowCheck.response(block, from + i);
    rootFree[i] = rootShare[i] = rstandard[i] = Double.NaN;
    return true;
  }

  private void recomputeDoubtfulRows(Totals totals) {
    double least = leastRoot();
    // Residuals in twice double precision have ten digits as long as the terms are below this.
    double largestTerms = fit.perfect() ? Double.MAX_VALUE : 1e21 * fit.sigma();
    for (int i = 0; i < size; i++) {
      double root = fit.perfect() ? rootFree[i] : rootFree[i] * rootShare[i];
      boolean sound = !small && root >= least && termSizes[i] * panel.roots[i] <= largestTerms;
      if (sound || !(weight(i) > 0) || settleSoleRow(i, totals)) {
        continue;
      }
      ExactRow row = exactly(i);
      exactRows[i] = row;
      hat[i] = row.hat;
      rootFree[i] = row.rootFree;
      rootShare[i] = row.rootShare;
      plainResidual[i] = fit.perfect() ? 0 : row.residual;
      residual[i] = plainResidual[i] * panel.roots[i];
      fitted[i] = row.fitted;
      rstandard[i] = residual[i] / rootFree[i] / fit.residualNorm;
      leverageOne[i] = row.leverageOne;
      totals.leverageOne += row.leverageOne ? 1 : 0;
    }
  }

  ExactRow exactly(int i) {
    return fit.exact.evaluate(block, from + i);
  }

  private void blankUnusedRows() {
    for (int i = 0; i < size; i++) {
      if (!(weight(i) > 0)) {
        if (fit.exact == null) {
          plainResidual[i] = residual[i];
        }
        hat[i] = rootFree[i] = rootShare[i] = residual[i] = rstandard[i] = Double.NaN;
      }
    }
  }

  /** Until here {@link #rstandard} holds e/√(RSS·(1 − h)). */
  private void studentize() {
    double df = (double) fit.df();
    if (fit.perfect()) {
      Arrays.fill(rootShare, Double.NaN);
    }
    double rootDeletedDf = df > 1 ? Math.sqrt(df - 1) : Double.NaN;
    for (int i = 0; i < size; i++) {
      rstudent[i] = rootDeletedDf * rstandard[i] / rootShare[i];
    }
    Columns.multiple(Math.sqrt(df), rstandard, rstandard, size);
  }

  private void addTo(Totals totals) {
    double press = 0;
    for (int i = 0; i < size; i++) {
      if (hat[i] > 0) {
        double deleted = rstandard[i] / rootFree[i];
        press += deleted * deleted;
      } else if (hat[i] == 0) {
        press += rstandard[i] * rstandard[i];
        totals.zeroLeverage++;
      }
    }
    totals.pressRatio += press / fit.df();
  }

  /** Returns s₍ᵢ₎/s. */
  public double sigmaRatio(int i) {
    return fit.df() > 1 ? rootShare[i] * Math.sqrt(fit.df() / (fit.df() - 1.0)) : Double.NaN;
  }
}
