package org.hatstand.internal.solver;

import java.util.Arrays;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.RowCheck;
import org.hatstand.rows.RowBlock;

/** Deletes one row in an {@link ExactFit}'s precision. */
final class ExactDeletion {
  /** Whether the row has leverage one. */
  private final boolean lone;

  private final double hat, residual, fitted, centredHat;
  private final double[] dfbeta, coefficients;
  private double rootFree = Double.NaN, rootShare = Double.NaN, cdr = Double.NaN;
  private final ExactFit fit;
  private final int rank;
  private final Wide weight;
  private final Wide[] values;
  private final Wide[] otherSquares;

  ExactDeletion(ExactFit fit, RowBlock block, int row) {
    Parallel.checkInterrupt();
    this.fit = fit;
    rank = fit.kept.length;
    weight = Wide.of(block.get(Role.WEIGHTS, row));
    values = new Wide[rank + 1];
    for (int j = 0; j <= rank; j++) {
      values[j] = Wide.of(j < rank ? block.get(fit.kept[j], row) : RowCheck.response(block, row));
    }
    otherSquares = new Wide[rank + 1];
    Arrays.setAll(otherSquares, j -> fit.squares[j].minus(weight.times(values[j].squared())));
    dfbeta = new double[rank];
    coefficients = new double[rank];
    Arrays.fill(dfbeta, Double.NaN);
    Arrays.fill(coefficients, Double.NaN);

    // With g the 1 − h of the first j columns, deleting the row scales pivot j by gⱼ/gⱼ₋₁.
    Wide[] solved = new Wide[rank];
    Wide leverage = Wide.ZERO;
    Wide free = Wide.ONE;
    boolean aliased = false;
    for (int j = 0; j < rank; j++) {
      Wide left = eliminate(j);
      solved[j] = left.over(fit.pivots[j], fit.bits);
      leverage = leverage.plus(weight.times(left).times(solved[j])).round(fit.bits);
      Wide next = fit.difference(Wide.ONE, leverage);
      Wide leastPivot = fit.toleranceSquared.times(otherSquares[j]).times(free);
      aliased |= otherSquares[j].signum() == 0 || fit.pivots[j].times(next).isBelow(leastPivot);
      free = next;
    }
    Wide error = eliminate(rank);
    lone = free.signum() <= 0 || (aliased && free.toDouble() < Solution.LEAST_FREE);
    hat = lone ? 1 : leverage.toDouble();
    residual = error.toDouble();
    fitted = fit.difference(values[rank], error).toDouble();
    centredHat =
        fit.difference(leverage.times(fit.weightSum), weight).ratio(weight.times(fit.weightSum));
    if (!lone) {
      delete(solved, free, fit.perfect ? Wide.ZERO : error);
    }
  }

  ExactRow result() {
    return new ExactRow(
        lone, hat, residual, fitted, centredHat, rootFree, rootShare, cdr, dfbeta, coefficients);
  }

  /** Returns what is left of this row's value in column j after the earlier columns. */
  private Wide eliminate(int j) {
    Wide.Sum sum = new Wide.Sum(fit.bits);
    for (int k = 0; k <= j; k++) {
      sum.addProduct(fit.inverse[j][k], values[k]);
    }
    return sum.value();
  }

  private void delete(Wide[] solved, Wide free, Wide error) {
    rootFree = free.root().toDouble();
    Wide pull = weight.times(error).over(free, fit.bits);
    Wide[] deleted = new Wide[rank];
    for (int j = 0; j < rank; j++) {
      Wide.Sum direction = new Wide.Sum(fit.bits);
      for (int k = j; k < rank; k++) {
        direction.addProduct(fit.inverse[k][j], solved[k]);
      }
      Wide change = direction.value().times(pull);
      deleted[j] = fit.difference(fit.coefficients[j], change);
      dfbeta[j] = change.toDouble();
      coefficients[j] = deleted[j].toDouble();
    }
    Wide spread = weight.times(values[rank].minus(fit.means[rank]).squared());
    if (fit.hasIntercept) {
      spread = spread.times(fit.weightSum).over(fit.weightSum.minus(weight), fit.bits);
    }
    Wide total = fit.difference(fit.total, spread);
    Wide rss = fit.difference(fit.rss, pull.times(error));
    boolean perfect =
        fit.perfect
            || fit.used == rank + 1
            || otherSquares[rank].signum() == 0
            || ExactFit.isRounding(
                fit.cancellation(deleted, otherSquares, rss, fit.used - 1), rss, total);
    rootShare = perfect ? 0 : rss.root().ratio(fit.rss.root());
    Wide explained = perfect ? total : fit.difference(total, rss);
    cdr = explained.times(fit.total).ratio(total.times(fit.explained));
  }
}
