package org.hatstand.subsets;

import static org.hatstand.subsets.GroupSums.at;

import java.util.Arrays;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;
import org.hatstand.deletion.Analysis;
import org.hatstand.deletion.Deletions;
import org.hatstand.deletion.Scan;
import org.hatstand.fit.Fit;
import org.hatstand.fit.Fitter;
import org.hatstand.kernel.Columns;
import org.hatstand.subsets.GroupDeletion.Outcome;

/**
 * Deletes a group by downdating. With Z the group's whitened rows and e its residuals, δ = (I −
 * Z'Z)⁻¹Z'e, the coefficients change by R⁻¹δ and the RSS falls by e'e + δ'Z'e. The few groups for
 * which that cancels are refitted.
 */
final class GroupSolver {
  private final Analysis analysis;
  private final Fit fit;
  private final int[] groups;
  private final int p;
  private Set<Integer> owners;

  GroupSolver(Analysis analysis, int[] groups) {
    this.analysis = analysis;
    this.fit = analysis.fit();
    this.groups = groups;
    p = fit.rank();
  }

  /** Returns the group's result, which is left incomplete if it needs {@link #refit}. */
  GroupDeletion downdate(double[] sums) {
    DMatrixRMaj rest = new DMatrixRMaj(p, p);
    double leverage = 0;
    for (int j = 0; j < p; j++) {
      leverage += sums[at(j, j)];
      for (int k = 0; k <= j; k++) {
        double value = (j == k ? 1 : 0) - sums[at(j, k)];
        rest.unsafe_set(j, k, value);
        rest.unsafe_set(k, j, value);
      }
    }
    GroupDeletion group = new GroupDeletion(fit, (long) sums[sums.length - 1], leverage);
    if (group.size == 0 || fit.used - group.size < p) {
      group.outcome = group.size == 0 ? Outcome.EMPTY : Outcome.RANK_LOSS;
      return group;
    }
    if (!new CholeskyDecompositionInner_DDRM(true).decompose(rest)) {
      return group;
    }
    // An upper bound on the norm of (I − Z'Z)⁻¹, which multiplies the rounding errors.
    double growth = leverage < 0.5 ? 2 : inverseTrace(rest) - p + 1;
    double[] step = Arrays.copyOfRange(sums, at(p, 0), at(p, p));
    TriangularSolver_DDRM.solveL(rest.data, step, p);
    double lostRss = sums[at(p, p)] + Math.pow(Columns.norm(step), 2);
    TriangularSolver_DDRM.solveTranL(rest.data, step, p);
    double lostSst = sums[at(p + 1, p + 1)];
    if (fit.hasIntercept()) {
      lostSst += Math.pow(sums[at(p + 2, p + 1)], 2) / (1 - sums[at(p + 2, p + 2)]);
    }
    double rSquared = fit.rSquared();
    double explained =
        rSquared - (lostSst - lostRss * Math.pow(fit.residualNorm / fit.totalNorm(), 2));
    double noise = 1e8 * fit.error * growth;
    boolean cdrCancels = rSquared > 0 && Math.max(rSquared, Math.abs(explained)) < noise * lostSst;
    if (1 - Math.max(lostRss, lostSst) > Math.max(1e-4 * growth, noise) && !cdrCancels) {
      complete(group, step, 1 - lostRss, explained / (1 - lostSst));
    }
    return group;
  }

  private double inverseTrace(DMatrixRMaj lower) {
    double[] inverse = lower.data.clone();
    TriangularSolver_DDRM.invertLower(inverse, p);
    return Math.pow(Columns.norm(inverse), 2);
  }

  /** Takes δ in units of √RSS, the share of the RSS that is left, and the new R². */
  private void complete(GroupDeletion group, double[] step, double share, double rSquared) {
    group.dfbeta = new double[p];
    group.coefficients = new double[p];
    for (int j = 0; j < p; j++) {
      for (int k = j; k < p; k++) {
        group.dfbeta[j] += fit.inverse[j][k] * step[k] * fit.residualNorm;
      }
      group.coefficients[j] = fit.coefficients[j] - group.dfbeta[j];
    }

    finish(group, Columns.norm(step), fit.residualNorm * Math.sqrt(share), rSquared);
  }

  private void finish(GroupDeletion group, double move, double residualNorm, double rSquared) {
    long df = fit.df() - group.size;
    group.outcome = fit.perfect() ? Outcome.PERFECT_FIT : df == 0 ? Outcome.NO_DF : Outcome.OK;
    group.sigma = df == 0 ? Double.NaN : residualNorm / Math.sqrt((double) df);
    group.cooksDistance = fit.perfect() ? Double.NaN : move * move * fit.df() / p;
    group.cdr = fit.modelNorm == 0 ? Double.NaN : rSquared / fit.rSquared();
  }

  /** Completes a result from a fit to the other rows. */
  void refit(int index, GroupDeletion group) {
    Fit refit = null;
    if (!owners().contains(index)) {
      long[] rows =
          IntStream.range(0, groups.length)
              .filter(i -> groups[i] == index)
              .asLongStream()
              .toArray();
      refit =
          Fitter.fit(analysis.rows().without(rows), analysis.options().startingFrom(fit.method));
    }
    if (refit == null || !Arrays.equals(refit.kept, fit.kept)) {
      group.outcome = Outcome.RANK_LOSS;
      return;
    }
    group.coefficients = refit.coefficients;
    group.dfbeta = new double[p];
    for (int j = 0; j < p && !fit.perfect(); j++) {
      group.dfbeta[j] = fit.coefficientMinus(refit, j);
    }
    double[] step = new double[p];
    for (int j = p - 1; j >= 0; j--) {
      double rest = group.dfbeta[j];
      for (int k = j + 1; k < p; k++) {
        rest -= fit.inverse[j][k] * step[k];
      }
      step[j] = rest / fit.inverse[j][j];
    }
    finish(group, Columns.norm(step) / fit.residualNorm, refit.residualNorm, refit.rSquared());
  }

  /** Returns the groups that have a column to themselves, as each has in a fixed-effects model. */
  private Set<Integer> owners() {
    if (owners == null) {
      owners = Arrays.stream(analysis.scan(new Owners())).boxed().collect(Collectors.toSet());
    }
    return owners;
  }

  private final class Owners implements Scan<int[]> {
    private static final int NONE = -1;
    private static final int SEVERAL = -2;

    @Override
    public int[] start() {
      int[] owner = new int[p];
      Arrays.fill(owner, NONE);
      return owner;
    }

    @Override
    public void add(int[] owner, Deletions rows) {
      for (int j = 0; j < p; j++) {
        for (int i = 0; i < rows.size && owner[j] != SEVERAL; i++) {
          if (rows.weight(i) > 0 && rows.input(fit.kept[j], i) != 0) {
            owner[j] = combine(owner[j], groups[(int) rows.position(i)]);
          }
        }
      }
    }

    @Override
    public int[] merge(int[] earlier, int[] later) {
      Arrays.setAll(earlier, j -> combine(earlier[j], later[j]));
      return earlier;
    }

    private static int combine(int a, int b) {
      return a == NONE || a == b ? b : b == NONE ? a : SEVERAL;
    }
  }
}
