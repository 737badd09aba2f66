package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import java.util.BitSet;
import org.hatstand.deletion.Status;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.kernel.TiledMatrix;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.RowBlock;

/** Exact deletion of each row, with h the leverage of the effects plus that of the slopes. */
final class AbsorbedRows extends RowEffects {
  /** The effects fit a row exactly if less than this is left of its 1 − h. */
  private static final double NOTHING_FREE = 1e-9;

  /** A row whose deletion leaves less than this of 1 − h or of the RSS is refitted. */
  private static final double LEAST_SHARE = 1e-5;

  /** The relative error allowed in one row's 1 − h. */
  private static final double ERROR_BUDGET = 1e-8;

  /** The least share of 1 − h that the slopes may leave, which is more if they are collinear. */
  private final double leastLeft;

  /** The least (1 − h)·RSS₍ᵢ₎/RSS. */
  private final double leastFree;

  private final AbsorbedEstimate fit;
  private final Kernel kernel;
  private final RowTile tile;
  private final RowBlock projected;
  private final TiledMatrix whitening;
  private final double[][] columns, whitened, dfbeta;
  private final BitSet knownChanges = new BitSet();
  private final double[] effectHats, partial, unweighted, rootLoss;
  private final RefittedRow[] refitted;
  private final Census found = new Census();

  AbsorbedRows(AbsorbedEstimate fit) {
    super(fit);
    this.fit = fit;
    leastLeft = Math.max(LEAST_SHARE, Math.min(0.1, fit.solution().error() / ERROR_BUDGET));
    leastFree = Math.max(LEAST_SHARE, fit.leastShare());
    Terms terms = fit.terms();
    int rank = terms.rank();
    kernel = Kernels.choose(fit.counts().rows(), terms.width());
    tile = fit.solution().newTile(kernel);
    projected = new RowBlock(terms.width(), Role.USUAL);
    columns = new double[rank + 1][];
    Arrays.setAll(columns, j -> tile.columns[j < rank ? terms.column(j) : terms.width()]);
    whitening = fit.solution().tiledWhitening();
    whitened = new double[whitening.paddedWidth()][hat.length];
    whitened[rank] = residual;
    dfbeta = new double[rank][];
    effectHats = fit.projection.effects.hats();
    partial = new double[hat.length];
    unweighted = new double[hat.length];
    rootLoss = new double[hat.length];
    refitted = new RefittedRow[hat.length];
  }

  @Override
  protected void compute(RowBlock rows, int first) {
    int size = size();
    projected.moveTo(rows.position(first), size);
    for (int j = 0; j <= projected.columns(); j++) {
      fit.projection.fill(rows, first, size, j, projected.column(j));
    }
    int weights = rows.slot(Role.WEIGHTS);
    projected.view(projected.slot(Role.WEIGHTS), rows.array(weights), rows.start(weights) + first);
    tile.load(projected, 0, size, true);
    kernel.multiply(columns, whitening, whitened, tile.length());
    Columns.sumSquares(whitened, fit.terms().rank(), partial, size);
    knownChanges.clear();
    found.leverageOne = found.fittedByEffects = 0;
    found.doubtful.clear();
    double df = (double) fit.counts().df();
    double rootDf = Math.sqrt(df);
    double rootDeletedDf = df > 1 ? Math.sqrt(df - 1) : Double.NaN;
    double perNorm = fit.perfect() ? Double.NaN : 1 / fit.residualNorm();
    for (int i = 0; i < size; i++) {
      hat[i] = effectHats[(int) position(i)] + partial[i];
    }
    subtractFromOne(size, perNorm);
    Arrays.fill(refitted, null);

    double leastRoot = Math.sqrt(Math.max(leastFree, leastLeft));
    for (int i = 0; i < size; i++) {
      if (!(tile.weights[i] > 0 && rootFree[i] * rootShare[i] > leastRoot)) {
        rootLoss[i] = settle(i) * perNorm / rootFree[i];
      }
    }
    Columns.multiple(rootDf, rootLoss, rstandard, size);
    for (int i = 0; i < size; i++) {
      rstudent[i] = rootDeletedDf * rootLoss[i] / rootShare[i];
    }
  }

  /** One step to a loop, so that the JIT vectorizes each. */
  private void subtractFromOne(int size, double perNorm) {
    double[] roots = tile.roots;
    for (int i = 0; i < size; i++) {
      unweighted[i] = residual[i] / roots[i];
    }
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

  /** Deals with a row that is unused, fitted exactly or doubtful, and returns its residual. */
  private double settle(int i) {
    int row = (int) position(i);
    if (!(weight(i) > 0)) {
      unweighted[i] =
          weight(i) == 0 && fit.projection.effects.knows(row) ? unweighted[i] : Double.NaN;
      hat[i] = rootFree[i] = rootShare[i] = residual[i] = partial[i] = Double.NaN;
      return Double.NaN;
    }
    boolean byEffects = 1 - effectHats[row] < NOTHING_FREE;
    RefittedRow refit = fit.refitted.get(position(i));
    if (byEffects || fit.counts().df() == 0 || (refit != null && Double.isNaN(refit.rootFree()))) {
      found.leverageOne++;
      found.fittedByEffects += byEffects ? 1 : 0;
      for (int j = 0; j < fit.terms().rank() && byEffects; j++) {
        whitened[j][i] = 0;
      }
      hat[i] = 1;
      residual[i] = unweighted[i] = 0;
      rootFree[i] = rootShare[i] = Double.NaN;
    } else if (refit != null) {
      refitted[i] = refit;
      rootFree[i] = refit.rootFree();
      rootShare[i] = refit.rootShare();
      if (isNearlyFitted(rootFree[i] * rootFree[i], row)) {
        // The residual is a small difference of large numbers, but the refit's miss is not.
        unweighted[i] = refit.miss() * rootFree[i] * rootFree[i];
        residual[i] = unweighted[i] * tile.roots[i];
      }
    } else if (isNearlyFitted(1 - hat[i], row)
        || (!fit.perfect() && !(rootFree[i] * rootShare[i] > Math.sqrt(leastFree)))) {
      found.doubtful.add(position(i));
    }
    if (fit.perfect()) {
      residual[i] = unweighted[i] = 0;
    }
    return residual[i];
  }

  private boolean isNearlyFitted(double free, int row) {
    return !(free > Math.max(leastFree, leastLeft * (1 - effectHats[row])));
  }

  void addTo(Census census) {
    census.merge(census, found);
    census.sums.add(this, tile.weights, fit.residualNorm());
    for (int i = 0; i < size(); i++) {
      double deleted = rstandard[i] / rootFree[i];
      census.press += rootFree[i] > 0 ? deleted * deleted : 0;
    }
  }

  @Override
  public double weight(int i) {
    return tile.weights[i];
  }

  @Override
  public Status status(int i) {
    if (!(weight(i) > 0)) {
      return super.status(i);
    }
    if (Double.isNaN(rootFree[i])) {
      return Status.LEVERAGE_ONE;
    }
    return fit.perfect() ? Status.PERFECT_FIT : fit.counts().df() == 1 ? Status.NO_DF : Status.OK;
  }

  @Override
  public double fitted(int i) {
    return observed(i) - unweighted[i];
  }

  @Override
  public double plainResidual(int i) {
    return unweighted[i];
  }

  @Override
  public double[] whitened(int j) {
    return whitened[j];
  }

  @Override
  public double partialHat(int i) {
    return partial[i];
  }

  @Override
  public double[] dfbeta(int j) {
    if (!knownChanges.get(j)) {
      dfbeta[j] = dfbeta[j] == null ? new double[hat.length] : dfbeta[j];
      double[] directions = directions(j);
      double[] out = dfbeta[j];
      for (int i = 0, size = size(); i < size; i++) {
        out[i] = directions[i] * residual[i] / (rootFree[i] * rootFree[i]);
      }
      for (int i = 0; i < size() && !fit.refitted.isEmpty(); i++) {
        out[i] = refitted[i] == null ? out[i] : fit.coefficient(j) - refitted[i].coefficients()[j];
      }
      knownChanges.set(j);
    }
    return dfbeta[j];
  }

  @Override
  public double coefficientWithout(int j, int i) {
    return refitted[i] != null ? refitted[i].coefficients()[j] : super.coefficientWithout(j, i);
  }

  /** Only the response has a centred value here. */
  @Override
  public double centred(int j, int i) {
    return j == fit.terms().rank()
        ? tile.roots[i] * (observed(i) - input(Role.OFFSET, i) - fit.projection.mean)
        : super.centred(j, i);
  }

  @Override
  public double centredHat(int i) {
    return Math.max(0, hat[i] - weight(i) / fit.weightSum());
  }

  @Override
  public double cdr(int i) {
    if (refitted[i] != null) {
      return refitted[i].rSquared() / fit.rSquared();
    }
    double total = fit.totalNorm();
    double spread =
        Math.pow(centred(fit.terms().rank(), i) / total, 2) / (1 - weight(i) / fit.weightSum());
    double left =
        fit.perfect() ? 0 * rootFree[i] : Math.pow(rootShare[i] * fit.residualNorm() / total, 2);
    // A row with nearly all of the response's variation leaves too few digits of the rest.
    return 1 - spread < 1e-7 ? Double.NaN : (1 - left / (1 - spread)) / fit.rSquared();
  }
}
