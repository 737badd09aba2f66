package org.hatstand.internal.model.plain;

import static org.hatstand.internal.model.plain.GroupSums.at;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Semidefinite;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;

/**
 * Deletes a group by downdating. With Z the group's whitened rows and e its residuals, δ = (I −
 * Z'Z)⁺Z'e, the coefficients change by R⁻¹δ and the RSS falls by e'e + δ'Z'e. A coefficient whose
 * row of R⁻¹ reaches into the null space is lost. The few groups for which this cancels are
 * refitted.
 */
final class GroupDowndate implements GroupFits.Shortcut {
  private final Estimate full;
  private final Function<Solution, Estimate> whole;
  private final Solution solution;
  private final Rows rows;
  private final int[] groups;
  private final GroupSums allSums;
  private final int p;
  private BitSet coded;

  /** {@code whole} makes an estimate from a solution. */
  GroupDowndate(Solution solution, Function<Solution, Estimate> whole, Rows rows, Grouping groups) {
    full = whole.apply(solution);
    this.rows = rows;
    this.groups = groups.codes();
    this.solution = solution;
    this.whole = whole;
    allSums = GroupSums.gather(full, rows, groups.codes(), groups.levels());
    p = full.terms().rank();
  }

  @Override
  public boolean complete(GroupFit fit) {
    if (!downdate(fit, allSums.of(fit.group))) {
      refit(fit);
    }
    return true;
  }

  private boolean downdate(GroupFit fit, double[] sums) {
    double[][] rest = new double[p][p];
    for (int j = 0; j < p; j++) {
      for (int k = 0; k <= j; k++) {
        rest[j][k] = (j == k ? 1 : 0) - sums[at(j, k)];
      }
    }
    Semidefinite factor = new Semidefinite(rest);
    double[] pull = Arrays.copyOfRange(sums, at(p, 0), at(p, p));
    double lostRss = sums[at(p, p)] + factor.inverseForm(pull);
    double lostSst = sums[at(p + 1, p + 1)];
    if (full.terms().hasIntercept()) {
      lostSst += Math.pow(sums[at(p + 2, p + 1)], 2) / (1 - sums[at(p + 2, p + 2)]);
    }
    double rSquared = solution.rSquared();
    double explained =
        rSquared
            - (lostSst - lostRss * Math.pow(solution.residualNorm() / solution.totalNorm(), 2));
    double growth = 2 / factor.leastPivot();
    double noise = 1e8 * solution.error() * growth;
    boolean cdrCancels = rSquared > 0 && Math.max(rSquared, Math.abs(explained)) < noise * lostSst;
    if (!(1 - Math.max(lostRss, lostSst) > Math.max(1e-4 * growth, noise)) || cdrCancels) {
      return false;
    }
    double[] step = factor.solve(pull);
    double[] direction = new double[p];
    for (int j = 0; j < p; j++) {
      for (int k = 0; k < p; k++) {
        direction[k] = k < j ? 0 : solution.inverse(j, k) / full.unitError(j);
      }
      boolean lost = factor.mayLose(direction);
      if (lost && !(factor.nullPart(direction) > 1e-6 && coded().get(j))) {
        return false;
      }
      double unit = lost ? Double.NaN : full.unitError(j);
      fit.dfbeta[j] = unit * Columns.dot(direction, step, p) * solution.residualNorm();
      fit.coefficients[j] = full.coefficient(j) - fit.dfbeta[j];
      fit.unitErrors[j] = unit * Math.sqrt(factor.inverseForm(direction));
    }
    fit.rankLost = factor.nullity();
    fit.scale = solution.residualNorm() * Math.sqrt((1 - lostRss) / fit.df(full));
    fit.cooksDistance = Columns.dot(step, step, p) * full.counts().df() / p;
    fit.rSquared = explained / (1 - lostSst);
    return true;
  }

  private void refit(GroupFit fit) {
    Rows rest = rows.without(GroupFits.members(groups, fit.group));
    Arrays.fill(fit.coefficients, Double.NaN);
    Arrays.fill(fit.dfbeta, Double.NaN);
    Solution refit = solution.again(rest);
    fit.take(full, whole.apply(refit), rest);
    for (int j = 0; j < p && refit.terms().keepsTheSame(full.terms()); j++) {
      fit.dfbeta[j] = full.perfect() ? 0 : solution.coefficientMinus(refit, j);
    }
    fit.measureMove(full);
  }

  /**
   * Returns the positions whose column holds only −1, 0 and 1, under weights of like size. For any
   * other, a gross value in the group would look like a loss of rank.
   */
  private synchronized BitSet coded() {
    if (coded == null) {
      double typical = solution.weightSum() / solution.used();
      List<BitSet> plain =
          Scan.run(rows, full, Scan.collect((tile, found) -> found.add(uncoded(tile, typical))));
      coded = new BitSet();
      coded.set(0, p);
      plain.forEach(coded::andNot);
    }
    return coded;
  }

  private BitSet uncoded(RowEffects tile, double typicalWeight) {
    BitSet found = new BitSet();
    boolean anyLight = false;
    for (int i = 0; i < tile.size(); i++) {
      anyLight |= tile.weight(i) < 1e-4 * typicalWeight;
    }
    for (int j = 0; j < p; j++) {
      int column = full.terms().column(j);
      boolean other = false, passes = tile.isDummy(column) && !anyLight;
      for (int i = 0; i < tile.size() && !other && !passes; i++) {
        double x = tile.input(column, i);
        double weight = tile.weight(i);
        other = weight > 0 && x != 0 && (Math.abs(x) != 1 || weight < 1e-4 * typicalWeight);
      }
      found.set(j, other);
    }
    return found;
  }
}
