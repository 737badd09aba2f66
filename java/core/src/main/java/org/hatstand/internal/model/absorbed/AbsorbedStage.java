package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.solver.ExactRow;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.RowBlock;

/**
 * An absorbed step's part in evaluating rows: h is the leverage of the effects plus that of the
 * slopes. The projected columns have only double precision, so a doubtful row is refitted.
 */
final class AbsorbedStage implements StepRows.Stage {
  /** A row whose deletion leaves less than this of 1 − h or of the RSS is refitted. */
  private static final double LEAST_SHARE = 1e-5;

  /** The least share of 1 − h that the slopes may leave, which is more if they are collinear. */
  private final double leastLeft;

  /** The least (1 − h)·RSS₍ᵢ₎/RSS. */
  private final double leastFree;

  private final AbsorbedFit fit;
  private final StepRows rows;
  private final RowBlock projected;
  private final double[] effectHats, partial;

  AbsorbedStage(AbsorbedFit fit, StepRows rows) {
    this.fit = fit;
    this.rows = rows;
    leastLeft =
        Math.max(LEAST_SHARE, Math.min(0.1, fit.solution.error() / AbsorbedFit.ERROR_BUDGET));
    leastFree = Math.max(LEAST_SHARE, fit.leastShare());
    projected = new RowBlock(fit.solution.terms().width(), Role.USUAL);
    effectHats = fit.projection.effects.hats();
    partial = new double[rows.hat.length];
  }

  @Override
  public void load(RowBlock block, int first, int size) {
    projected.moveTo(block.position(first), size);
    for (int j = 0; j <= projected.columns(); j++) {
      fit.projection.fill(block, first, size, j, projected.column(j));
    }
    int weights = block.slot(Role.WEIGHTS);
    projected.view(
        projected.slot(Role.WEIGHTS), block.array(weights), block.start(weights) + first);
    rows.tile.load(projected, 0, size, true);
  }

  @Override
  public void refine(int size) {
    System.arraycopy(rows.hat, 0, partial, 0, size);
    for (int i = 0; i < size; i++) {
      rows.hat[i] += effectHats[(int) rows.position(i)];
    }
  }

  @Override
  public void settle(int size) {
    double leastRoot = Math.sqrt(Math.max(leastFree, leastLeft));
    double[] weights = rows.tile.weights, rootFree = rows.rootFree, rootShare = rows.rootShare;
    for (int i = 0; i < size; i++) {
      if (!(weights[i] > 0 && rootFree[i] * rootShare[i] > leastRoot)) {
        settle(i, (int) rows.position(i));
      }
    }
  }

  private void settle(int i, int row) {
    RefittedRow refit = fit.refitted.get((long) row);
    if (!(rows.weight(i) > 0)) {
      partial[i] = Double.NaN;
      boolean predicted = rows.weight(i) == 0 && fit.projection.effects.knows(row);
      rows.residual[i] = predicted ? rows.residual[i] : Double.NaN;
    } else if (1 - effectHats[row] < AbsorbedFit.NOTHING_FREE) {
      IntStream.range(0, fit.solution.terms().rank()).forEach(j -> rows.whitened(j)[i] = 0);
      rows.markAlone(i);
    } else if (fit.df() == 0 || (refit != null && Double.isNaN(refit.rootFree()))) {
      rows.markAlone(i);
    } else if (refit != null) {
      rows.take(i, deletion(refit, i, row));
    } else if (isNearlyFitted(1 - rows.hat[i], row)
        || (!fit.perfect() && !(rows.rootFree[i] * rows.rootShare[i] > Math.sqrt(leastFree)))) {
      rows.doubts().doubtful.add((long) row);
    }
  }

  private ExactRow deletion(RefittedRow refit, int i, int row) {
    double free = refit.rootFree() * refit.rootFree();
    // The residual may be a small difference of large numbers, but the refit's miss is not.
    double residual = isNearlyFitted(free, row) ? refit.miss() * free : rows.plainResidual(i);
    double[] dfbeta = new double[refit.coefficients().length];
    Arrays.setAll(dfbeta, j -> fit.solution.coefficient(j) - refit.coefficients()[j]);
    return new ExactRow(
        false,
        rows.hat[i],
        residual,
        rows.input(Role.RESPONSE, i) - rows.input(Role.OFFSET, i) - residual,
        centredHat(i) / rows.weight(i),
        refit.rootFree(),
        refit.rootShare(),
        refit.rSquared() / fit.rSquared(),
        dfbeta,
        refit.coefficients());
  }

  private boolean isNearlyFitted(double free, int row) {
    return !(free > Math.max(leastFree, leastLeft * (1 - effectHats[row])));
  }

  @Override
  public boolean isExact() {
    return false;
  }

  @Override
  public double fitted(int i) {
    return rows.input(Role.RESPONSE, i) - rows.plainResidual(i);
  }

  @Override
  public double partialHat(int i) {
    return partial[i];
  }

  @Override
  public double centredHat(int i) {
    return Math.max(0, rows.hat[i] - rows.weight(i) / fit.weightSum());
  }

  @Override
  public double centredResponse(int i) {
    return rows.tile.roots[i]
        * (rows.input(Role.RESPONSE, i) - rows.input(Role.OFFSET, i) - fit.projection.mean);
  }

  @Override
  public double cdr(int i) {
    if (rows.known[i] != null) {
      return rows.known[i].cdr();
    }
    double total = fit.totalNorm();
    double spread =
        Math.pow(centredResponse(i) / total, 2) / (1 - rows.weight(i) / fit.weightSum());
    double left =
        fit.perfect()
            ? 0 * rows.rootFree[i]
            : Math.pow(rows.rootShare[i] * fit.residualNorm() / total, 2);
    // A row with nearly all of the response's variation leaves too few digits of the rest.
    return 1 - spread < 1e-7 ? Double.NaN : (1 - left / (1 - spread)) / fit.rSquared();
  }
}
