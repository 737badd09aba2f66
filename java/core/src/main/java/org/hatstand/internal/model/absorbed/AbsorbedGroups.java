package org.hatstand.internal.model.absorbed;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Semidefinite;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Rows;

/**
 * Deletes a group from a fit with absorbed effects. A small group is solved among its rows, by I −
 * H. A large one is solved among the coordinates that it touches: the slopes, and the other levels
 * that its first levels meet. Either way, an effect that goes with the group is a zero eigenvalue.
 */
final class AbsorbedGroups implements GroupFits.Shortcut {
  /** If the pivot times the share of the RSS that is left is less, the group is refitted. */
  private static final double LEAST_SHARE = 1e-6;

  private final Estimate full;
  private final AbsorbedFit step;
  private final Rows data;
  private final FixedEffects effects;
  private final Crossing crossing;
  private final Grouping.Members members;
  private final int p;

  /** By row: the whitened slopes, then the residual, then the centred response. */
  private final double[][] values;

  /** For each slope, its row of R⁻¹ scaled to length one. */
  private final double[][] directions;

  /** The step in the whitened slopes, the RSS that is lost, and how far all predictions move. */
  private record Update(
      double[] step,
      double lostSquares,
      double move,
      double[] inflation,
      int rankLost,
      double pivot) {}

  AbsorbedGroups(Estimate full, AbsorbedFit step, Rows rows, Grouping groups) {
    this.full = full;
    this.step = step;
    data = rows;
    effects = step.projection.effects;
    crossing = effects.crossing;
    members = groups.members(row -> crossing.weights[row] > 0);
    p = full.terms().rank();
    Limits.checkHeap(12L * (p + 6) * rows.count(), "Deleting groups");
    values = new double[p + 2][(int) rows.count()];
    Scan.run(rows, full, Scan.each(this::keep));
    directions = new double[p][p];
    for (int j = 0; j < p; j++) {
      for (int k = j; k < p; k++) {
        directions[j][k] = step.solution.inverse(j, k) / full.unitError(j);
      }
    }
  }

  private void keep(RowEffects tile) {
    int first = (int) tile.position(0);
    for (int j = 0; j <= p; j++) {
      System.arraycopy(j < p ? tile.whitened(j) : tile.residual, 0, values[j], first, tile.size());
    }
    for (int i = 0; i < tile.size(); i++) {
      values[p + 1][first + i] = tile.step().stage.centredResponse(i);
    }
  }

  @Override
  public boolean complete(GroupFit fit) {
    int[] rows = members.of(fit.group);
    int[] reach = effects.reach(rows);
    Update update =
        rows.length <= 2 * (reach.length + p)
            ? amongRows(rows)
            : amongCoordinates(rows, effects.estimated(reach));
    double squares = Math.pow(step.residualNorm(), 2);
    double least = Math.max(LEAST_SHARE, step.leastShare());
    if (update.pivot < least
        || update.pivot * (squares - update.lostSquares) <= least * squares
        || Arrays.stream(update.inflation).anyMatch(Double::isNaN)) {
      return false;
    }
    for (int j = 0; j < p; j++) {
      fit.dfbeta[j] = full.unitError(j) * Columns.dot(directions[j], update.step, p);
      fit.coefficients[j] = full.coefficient(j) - fit.dfbeta[j];
      fit.unitErrors[j] = full.unitError(j) * Math.sqrt(update.inflation[j]);
    }
    fit.rankLost = update.rankLost;
    fit.scale = Math.sqrt((squares - update.lostSquares) / fit.df(full));
    fit.cooksDistance = update.move / Math.pow(full.scale(), 2) / full.counts().parameters();
    fit.rSquared = 1 - (squares - update.lostSquares) / totalWithout(rows);
    return true;
  }

  /** The coefficients leave out the effects' move, so it is summed over the rows. */
  @Override
  public void measureMove(GroupFit fit, Estimate whole, Estimate refit) {
    if (fit.rankLost == 0 && refit.terms().keepsTheSame(full.terms())) {
      Scan.Adder<double[][]> squares =
          (sum, tile) -> {
            for (int i = 0; i < tile.size(); i++) {
              int row = (int) tile.position(i);
              double root = Math.sqrt(crossing.weights[row]);
              sum[0][0] +=
                  root > 0
                      ? Math.pow((values[p][row] - root * tile.plainResidual(i)) / full.scale(), 2)
                      : 0;
            }
          };
      Rows rest = data.without(Arrays.stream(members.of(fit.group)).asLongStream().toArray());
      fit.cooksDistance =
          Scan.run(rest, refit, Scan.sums(1, 1, squares))[0][0] / full.counts().parameters();
    }
  }

  private double totalWithout(int[] rows) {
    double weight = 0, sum = 0, squares = 0;
    for (int row : rows) {
      weight += crossing.weights[row];
      sum += Math.sqrt(crossing.weights[row]) * values[p + 1][row];
      squares += values[p + 1][row] * values[p + 1][row];
    }
    return Math.pow(step.totalNorm(), 2) - squares - sum * sum / (step.weightSum() - weight);
  }

  private Update amongRows(int[] rows) {
    int size = rows.length;
    double[][] own = new double[p + 1][size];
    for (int j = 0; j <= p; j++) {
      for (int i = 0; i < size; i++) {
        own[j][i] = values[j][rows[i]];
      }
    }
    double[][] free = effects.hatAmong(rows);
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < p; j++) {
        Columns.addMultiple(own[j][i], own[j], free[i], i + 1);
      }
      Columns.multiple(-1, free[i], free[i], i + 1);
      free[i][i] += 1;
    }
    Semidefinite factor = new Semidefinite(free);
    double[] deleted = factor.solve(own[p]);
    double[] step = new double[p];
    double[] inflation = new double[p];
    for (int j = 0; j < p; j++) {
      step[j] = Columns.dot(own[j], deleted, size);
      double[] reach = new double[size];
      for (int k = j; k < p; k++) {
        Columns.addMultiple(directions[j][k], own[k], reach, size);
      }
      inflation[j] = factor.mayLose(reach) ? Double.NaN : 1 + factor.inverseForm(reach);
    }
    double lost = Columns.dot(own[p], deleted, size);
    double move = Columns.dot(deleted, deleted, size) - lost;
    return new Update(step, lost, move, inflation, factor.nullity(), factor.leastPivot());
  }

  private Update amongCoordinates(int[] rows, int[] reach) {
    int m = reach.length;
    int size = m + p;
    GroupProducts products = new GroupProducts(crossing, values, p, reach, rows);
    DMatrixRMaj root = CommonOps_DDRM.identity(size + 1);
    boolean definite = effects.whiten(reach, root);
    DMatrixRMaj white = products.matrix(root);
    double[][] rest = new double[size][size];
    double[] pull = new double[size];
    for (int a = 0; a < size; a++) {
      pull[a] = white.get(size, a);
      for (int b = 0; b <= a; b++) {
        rest[a][b] = (a == b ? 1 : 0) - white.get(a, b);
      }
    }
    Semidefinite factor = new Semidefinite(rest);
    double[] step = factor.solve(pull);
    double[] inflation = new double[p];
    for (int j = 0; j < p; j++) {
      double[] direction = new double[size];
      System.arraycopy(directions[j], 0, direction, m, p);
      inflation[j] = factor.mayLose(direction) ? Double.NaN : factor.inverseForm(direction);
    }
    double[] extended = Arrays.copyOf(step, size + 1);
    extended[size] = 1;
    double meansMove =
        products.moveOfMeans(CommonOps_DDRM.mult(root, new DMatrixRMaj(extended), null).data);
    // An effect that is lost could take up part of the move of the first levels' means.
    double move =
        meansMove > 0 && factor.nullity() > 0
            ? Double.NaN
            : Columns.dot(step, step, size) + meansMove;
    return new Update(
        Arrays.copyOfRange(step, m, size),
        white.get(size, size) + Columns.dot(pull, step, size),
        move,
        inflation,
        factor.nullity() + products.wholeLevels,
        definite ? factor.leastPivot() : 0);
  }
}
