package org.hatstand.internal.subsets;

import static org.hatstand.internal.subsets.GroupSums.at;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.decomposition.chol.CholeskyDecompositionInner_DDRM;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.text.Words;
import org.hatstand.subsets.GroupDeletion;
import org.hatstand.subsets.GroupDeletion.Outcome;

/**
 * Deletes a group by downdating. With Z the group's whitened rows and e its residuals, δ = (I −
 * Z'Z)⁻¹Z'e, the coefficients change by R⁻¹δ and the RSS falls by e'e + δ'Z'e. The few groups for
 * which that cancels are refitted.
 */
public final class GroupSolver {
  private static final int GROUPS_PER_TASK = 256;

  private final Analysis analysis;
  private final Estimate fit;
  private final int[] groups;
  private final int p;
  private Set<Integer> owners;

  private GroupSolver(Analysis analysis, int[] groups) {
    this.analysis = analysis;
    this.fit = analysis.estimate();
    this.groups = groups;
    p = fit.terms().rank();
  }

  /** Deletes each group. Takes each row's group from 0; a row outside the fit may have −1. */
  public static List<GroupDeletion> deleteEach(Analysis analysis, int[] groupOfRow) {
    ArrayRows.checkLength("The group", groupOfRow.length, analysis.rows().count());
    int count = Arrays.stream(groupOfRow).max().orElse(-1) + 1;
    Limits.checkHeap(
        count * (128 + 48L * analysis.terms().rank()),
        "The table of " + Words.count(count, "group"));
    GroupSums sums = GroupSums.gather(analysis, groupOfRow, count);
    GroupSolver solver = new GroupSolver(analysis, groupOfRow);
    GroupEffect[] groups = new GroupEffect[count];
    Parallel.reduce(
        (count + GROUPS_PER_TASK - 1) / GROUPS_PER_TASK,
        analysis.rows().threads(),
        () ->
            task -> {
              for (int g = (int) task * GROUPS_PER_TASK;
                  g < Math.min(count, (task + 1) * GROUPS_PER_TASK);
                  g++) {
                groups[g] = solver.downdate(sums.of(g));
              }
              return true;
            },
        Boolean::logicalAnd);
    for (int g = 0; g < count; g++) {
      if (groups[g].outcome == GroupDeletion.Outcome.OK && groups[g].dfbeta == null) {
        solver.refit(g, groups[g]);
      }
    }
    return Arrays.stream(groups).map(GroupDeletion::new).toList();
  }

  /** Returns the group's result, which is left incomplete if it needs {@link #refit}. */
  private GroupEffect downdate(double[] sums) {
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
    GroupEffect group = new GroupEffect(fit, (long) sums[sums.length - 1], leverage);
    if (group.size == 0 || fit.counts().used() - group.size < p) {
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
    if (fit.terms().hasIntercept()) {
      lostSst += Math.pow(sums[at(p + 2, p + 1)], 2) / (1 - sums[at(p + 2, p + 2)]);
    }
    double rSquared = fit.solution().rSquared();
    double explained =
        rSquared
            - (lostSst
                - lostRss
                    * Math.pow(fit.solution().residualNorm() / fit.solution().totalNorm(), 2));
    double noise = 1e8 * fit.solution().error() * growth;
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
  private void complete(GroupEffect group, double[] step, double share, double rSquared) {
    group.dfbeta = new double[p];
    group.coefficients = new double[p];
    for (int j = 0; j < p; j++) {
      for (int k = j; k < p; k++) {
        group.dfbeta[j] += fit.solution().inverse(j, k) * step[k] * fit.solution().residualNorm();
      }
      group.coefficients[j] = fit.coefficient(j) - group.dfbeta[j];
    }

    finish(group, Columns.norm(step), fit.solution().residualNorm() * Math.sqrt(share), rSquared);
  }

  private void finish(GroupEffect group, double move, double residualNorm, double rSquared) {
    long df = fit.counts().df() - group.size;
    group.outcome = fit.perfect() ? Outcome.PERFECT_FIT : df == 0 ? Outcome.NO_DF : Outcome.OK;
    group.sigma = df == 0 ? Double.NaN : residualNorm / Math.sqrt((double) df);
    group.cooksDistance = fit.perfect() ? Double.NaN : move * move * fit.counts().df() / p;
    group.cdr = fit.solution().modelNorm() == 0 ? Double.NaN : rSquared / fit.solution().rSquared();
  }

  /** Completes a result from a fit to the other rows. */
  private void refit(int index, GroupEffect group) {
    Solution refit = null;
    if (!owners().contains(index)) {
      long[] rows =
          IntStream.range(0, groups.length)
              .filter(i -> groups[i] == index)
              .asLongStream()
              .toArray();
      refit = fit.solution().again(analysis.rows().without(rows));
    }
    if (refit == null || !refit.terms().keepsTheSame(fit.terms())) {
      group.outcome = Outcome.RANK_LOSS;
      return;
    }
    group.coefficients = IntStream.range(0, p).mapToDouble(refit::coefficient).toArray();
    group.dfbeta = new double[p];
    for (int j = 0; j < p && !fit.perfect(); j++) {
      group.dfbeta[j] = fit.solution().coefficientMinus(refit, j);
    }
    double[] step = new double[p];
    for (int j = p - 1; j >= 0; j--) {
      double rest = group.dfbeta[j];
      for (int k = j + 1; k < p; k++) {
        rest -= fit.solution().inverse(j, k) * step[k];
      }
      step[j] = rest / fit.solution().inverse(j, j);
    }
    finish(
        group,
        Columns.norm(step) / fit.solution().residualNorm(),
        refit.residualNorm(),
        refit.rSquared());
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
    public void add(int[] owner, RowEffects rows) {
      for (int j = 0; j < p; j++) {
        for (int i = 0; i < rows.size() && owner[j] != SEVERAL; i++) {
          if (rows.weight(i) > 0 && rows.input(fit.terms().column(j), i) != 0) {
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
