package org.hatstand.internal.step;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.hatstand.deletion.Status;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.kernel.TiledMatrix;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.ExactRow;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.RowBlock;

/**
 * The row evaluator: the leverage, the residual and the exact deletion of each row of a tile, in
 * one linear step. Every model's measures come from here. Undefined values are NaN.
 *
 * <p>One thread reuses one instance. Only the step's {@link Stage} may change the arrays, which are
 * valid up to {@link #size}. Coefficients go by their position among the kept columns.
 */
public final class StepRows {
  /** What one kind of step adds to the arithmetic that all of them share. */
  public interface Stage {
    /** Loads the {@link #tile} with the rows as the solver saw them. */
    void load(RowBlock block, int first, int size);

    /** Corrects h and e, given those of the loaded rows. */
    void refine(int size);

    /**
     * Deals with each row whose deletion cancels too many digits: by {@link #take} or {@link
     * #markAlone}, or else by noting it among the {@link #doubts}.
     */
    void settle(int size);

    /** Tells whether the residuals come in extra precision, as {@link #unweighted}. */
    boolean isExact();

    /** Returns ŷ, the offset included, for a row that is not missing. */
    double fitted(int i);

    /** Returns the part of h that the coefficients account for. */
    double partialHat(int i);

    /** Returns h − w/Σw. */
    double centredHat(int i);

    /** Returns √w times the response's distance from its weighted mean. */
    double centredResponse(int i);

    /** Returns R²₍ᵢ₎/R². */
    double cdr(int i);
  }

  public final StepFit fit;

  public final Stage stage;

  public final Kernel kernel;

  /** The rows of √w·[X | y]. */
  public final RowTile tile;

  /** h, and √(1 − h), which unlike 1 − h cannot underflow. */
  public final double[] hat, rootFree;

  /** The weighted residual e, and √(RSS₍ᵢ₎/RSS). */
  public final double[] residual, rootShare;

  /** The internally and the externally studentized residuals. */
  public final double[] rstandard, rstudent;

  /** y − ŷ, where it is not e/√w. Readers call {@link #plainResidual}. */
  public final double[] unweighted;

  /** Set only for the rows whose deletion a stage has worked out in full. */
  public final ExactRow[] known;

  /** The matrix that takes the tile's kept columns and response to R⁻ᵀx√w and the residual. */
  public final TiledMatrix whitening;

  private final Solution solution;
  private final int rank;
  private final long df;
  private final boolean perfect;
  private final double[][] shifted, whitened, directions, changes;

  /** e/√(RSS·(1 − h)), whose square is the share of the RSS that goes with the row. */
  private final double[] rootLoss;

  private final double[] pulls;
  private final boolean[] alone;
  private final BitSet hasWhitened = new BitSet(),
      hasDirections = new BitSet(),
      hasChanges = new BitSet();
  private TiledMatrix inverse;

  /** Null unless this tile's dummies are codes. */
  private CodedRows coded;

  /** Null unless the step replaces some values, for which it then has room. */
  private final Rows.Edit replacement;

  private final RowBlock room;

  private boolean hasKnownRows;
  private RowTotals found;
  private RowBlock block;
  private int from, size;

  /** Makes the arrays, padded for the kernels. */
  public StepRows(StepFit fit) {
    this.fit = fit;
    solution = fit.solution;
    Terms terms = solution.terms();
    rank = terms.rank();
    df = fit.df();
    perfect = fit.perfect();
    kernel = Kernels.chosen();
    tile = solution.newTile(kernel);
    int capacity = RowTile.capacity(solution.rows());
    hat = new double[capacity];
    rootFree = new double[capacity];
    residual = new double[capacity];
    rootShare = new double[capacity];
    rstandard = new double[capacity];
    rstudent = new double[capacity];
    unweighted = new double[capacity];
    rootLoss = new double[capacity];
    pulls = new double[capacity];
    known = new ExactRow[capacity];
    alone = new boolean[capacity];
    shifted = new double[rank + 1][];
    Arrays.setAll(shifted, j -> tile.columns[j < rank ? terms.column(j) : terms.width()]);
    whitening = solution.tiledWhitening();
    whitened = new double[whitening.paddedWidth()][capacity];
    whitened[rank] = residual;
    directions = new double[rank][];
    changes = new double[Kernel.pad(rank, Kernel.TILE)][];
    replacement = fit.replacement().orElse(null);
    room = replacement == null ? null : new RowBlock(terms.width(), Role.USUAL);
    stage = fit.newStage(this);
  }

  /** Evaluates up to a tile of a block's rows. */
  public void evaluate(RowBlock rows, int first, int count) {
    block = rows;
    from = first;
    size = count;
    found = new RowTotals();
    hasWhitened.clear();
    hasDirections.clear();
    hasChanges.clear();
    Arrays.fill(alone, false);
    if (hasKnownRows) {
      Arrays.fill(known, null);
      hasKnownRows = false;
    }
    if (replacement == null) {
      stage.load(rows, first, count);
    } else {
      stage.load(replaced(), 0, count);
    }
    whiten(count);
    stage.refine(count);
    for (int i = 0; perfect && i < count; i++) {
      if (weight(i) > 0) {
        residual[i] = unweighted[i] = 0;
      }
    }
    subtractFromOne(count);
    stage.settle(count);
    if (tile.used() < count) {
      blankUnusedRows(count);
    }
    studentize(count);
  }

  private RowBlock replaced() {
    room.share(block, from, size)
        .takenFrom(
            block.isConsecutive()
                ? null
                : IntStream.range(0, size).mapToLong(this::position).toArray());
    for (Role role : Role.USUAL) {
      int slot = block.slot(role);
      room.view(room.slot(role), block.array(slot), block.start(slot) + from);
    }
    replacement.apply(room);
    return room;
  }

  private void whiten(int count) {
    if (tile.codes().length > 0) {
      coded = coded == null ? new CodedRows(tile, fit.combinations()) : coded;
      coded.whitened(rank, residual);
      coded.hat(hat);
    } else {
      coded = null;
      tile.writeOut();
      kernel.multiply(shifted, whitening, whitened, tile.length());
      Columns.sumSquares(whitened, rank, hat, count);
    }
  }

  /** One step to a loop, so that the JIT vectorizes each. */
  private void subtractFromOne(int count) {
    double perNorm = 1 / fit.residualNorm();
    for (int i = 0; i < count; i++) {
      rootFree[i] = Math.sqrt(1 - hat[i]);
    }
    for (int i = 0; i < count; i++) {
      rootLoss[i] = residual[i] * perNorm / rootFree[i];
    }
    for (int i = 0; i < count; i++) {
      rootShare[i] = Math.sqrt(1 - rootLoss[i] * rootLoss[i]);
    }
  }

  /** Takes a row's deletion from extra precision or from a refit. */
  public void take(int i, ExactRow row) {
    hasKnownRows = true;
    known[i] = row;
    hat[i] = row.hat();
    rootFree[i] = row.rootFree();
    rootShare[i] = row.rootShare();
    unweighted[i] = perfect ? 0 : row.residual();
    residual[i] = unweighted[i] * tile.roots[i];
    rootLoss[i] = residual[i] / rootFree[i] / fit.residualNorm();
    alone[i] = row.leverageOne();
    found.leverageOne += row.leverageOne() ? 1 : 0;
  }

  /** Gives a row leverage one. */
  public void markAlone(int i) {
    alone[i] = true;
    found.leverageOne++;
    hat[i] = 1;
    residual[i] = unweighted[i] = 0;
    rootFree[i] = rootShare[i] = rootLoss[i] = Double.NaN;
  }

  /** Returns where a stage notes this tile's doubtful rows. */
  public RowTotals doubts() {
    return found;
  }

  private void blankUnusedRows(int count) {
    for (int i = 0; i < count; i++) {
      if (!(weight(i) > 0)) {
        unweighted[i] = stage.isExact() ? unweighted[i] : residual[i];
        hat[i] = rootFree[i] = rootShare[i] = residual[i] = rootLoss[i] = Double.NaN;
      }
    }
  }

  private void studentize(int count) {
    if (perfect) {
      Arrays.fill(rootShare, Double.NaN);
    }
    double rootDeletedDf = df > 1 ? Math.sqrt(df - 1.0) : Double.NaN;
    for (int i = 0; i < count; i++) {
      rstudent[i] = rootDeletedDf * rootLoss[i] / rootShare[i];
    }
    Columns.multiple(Math.sqrt((double) df), rootLoss, rstandard, count);
  }

  /** Adds this tile to the checking pass's totals. */
  public void addTo(RowTotals totals) {
    double press = 0;
    for (int i = 0, count = size; i < count; i++) {
      if (hat[i] > 0) {
        double deleted = rstandard[i] / rootFree[i];
        press += deleted * deleted;
      } else if (hat[i] == 0) {
        press += rstandard[i] * rstandard[i];
        found.zeroLeverage++;
      }
    }
    found.pressRatio = press / df;
    found.sums.add(this, tile.weights, fit.residualNorm());
    totals.add(found);
  }

  public int size() {
    return size;
  }

  /** Returns row i's weight; NaN if the row has a missing value. */
  public double weight(int i) {
    return tile.weights[i];
  }

  /** Returns the position in the input of row i. */
  public long position(int i) {
    return block.position(from + i);
  }

  /** Returns row i's value in a column of the model matrix, as the outermost step got it. */
  public double input(int column, int i) {
    return block.get(column, from + i);
  }

  /** Returns one of row i's values beside the model matrix, as the outermost step got it. */
  public double input(Role role, int i) {
    return block.get(role, from + i);
  }

  /**
   * Tells whether the other rows may fit perfectly without one, which is then never left to double
   * precision.
   */
  public boolean mayLeavePerfectFit() {
    return hasKnownRows || stage.isExact();
  }

  /** Returns the status of a row in the fit. */
  public Status status(int i) {
    return alone[i]
        ? Status.LEVERAGE_ONE
        : perfect ? Status.PERFECT_FIT : df == 1 ? Status.NO_DF : Status.OK;
  }

  /** Returns y − ŷ, which a row of weight zero has too. */
  public double plainResidual(int i) {
    if (Double.isNaN(weight(i))) {
      return Double.NaN;
    }
    boolean stored = stage.isExact() || weight(i) == 0 || known[i] != null;
    return stored ? unweighted[i] : residual[i] / tile.roots[i];
  }

  /** Sets √w times the fitted value of the shifted response. */
  public void shiftedFit(double[] out) {
    if (coded != null) {
      coded.fitted(out);
      return;
    }
    Arrays.fill(out, 0);
    for (int j = 0; j < rank; j++) {
      Columns.addMultiple(solution.shiftedCoefficient(j), shifted[j], out, size);
    }
  }

  /** Returns √w times row i's distance from the mean of loaded column j, or of y at j = rank. */
  public double centred(int j, int i) {
    if (j < rank) {
      tile.writeOut();
    }
    return shifted[j][i] - solution.shiftedMean(j) * tile.roots[i];
  }

  /** Returns entry j of R⁻ᵀx√w for each row. */
  public double[] whitened(int j) {
    if (coded != null && !hasWhitened.get(j) && j < rank) {
      coded.whitened(j, whitened[j]);
      hasWhitened.set(j);
    }
    return whitened[j];
  }

  /** Returns entry j of Cx√w, the direction in which row i pulls the coefficients. */
  public double direction(int j, int i) {
    double sum = 0;
    for (int k = j; k < rank; k++) {
      sum += solution.inverse(j, k) * whitened(k)[i];
    }
    return sum;
  }

  /** Returns the same for each row. */
  public double[] directions(int j) {
    if (!hasDirections.get(j)) {
      directions[j] = directions[j] == null ? new double[hat.length] : directions[j];
      if (coded == null) {
        Arrays.fill(directions[j], 0);
        for (int k = j; k < rank; k++) {
          Columns.addMultiple(solution.inverse(j, k), whitened[k], directions[j], size);
        }
      } else {
        coded.direction(j, directions[j]);
      }
      hasDirections.set(j);
    }
    return directions[j];
  }

  /** Returns β − β₍ᵢ₎ for coefficient j. */
  public double[] dfbeta(int j) {
    boolean fresh = !hasChanges.get(j);
    double[] values = changesFor(j, residual);
    for (int i = 0; fresh && hasKnownRows && i < size; i++) {
      values[i] = known[i] == null ? values[i] : known[i].dfbeta()[j];
    }
    return values;
  }

  /**
   * Returns entry j of Cx√w·e/(1 − h) for other residuals e, in place of {@link #dfbeta} for this
   * tile. Dense tiles get all coefficients from one product, and coded ones each when it is asked
   * for.
   */
  public double[] changesFor(int j, double[] residuals) {
    if (hasChanges.isEmpty()) {
      for (int i = 0, count = size; i < count; i++) {
        pulls[i] = residuals[i] / (rootFree[i] * rootFree[i]);
      }
    }
    if (coded == null && hasChanges.isEmpty()) {
      inverse = inverse == null ? solution.tiledInverse() : inverse;
      Arrays.setAll(changes, k -> changes[k] == null ? new double[pulls.length] : changes[k]);
      kernel.multiply(whitened, inverse, changes, tile.length());
    } else if (coded != null && !hasChanges.get(j)) {
      changes[j] = changes[j] == null ? new double[pulls.length] : changes[j];
      coded.direction(j, changes[j]);
    }
    if (!hasChanges.get(j)) {
      Columns.scale(changes[j], pulls, size);
      hasChanges.set(j);
    }
    return changes[j];
  }
}
