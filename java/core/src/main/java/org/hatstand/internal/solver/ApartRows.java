package org.hatstand.internal.solver;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Deletes the few gross rows in extra precision, from the ordinary fit to the others. With U their
 * whitened predictors in that fit, f their errors of prediction and M = (W⁻¹ + UU')⁻¹, they move
 * its whitened coefficients by U'Mf and add f'Mf to its RSS. Row i has 1 − h = Mᵢᵢ/wᵢ.
 */
final class ApartRows implements Serializable {
  /** The most rows. The work grows with their cube. */
  static final int MOST = 32;

  private static final long serialVersionUID = 1;
  private static final int BITS = 1200;

  /** Two doubles leave enough digits of the other rows beside one that is this far out. */
  private static final double FURTHEST = 1e16;

  private final PartialSolution rest;
  private final List<PickedRow> rows;
  private final int rank;
  private Wide[][] whitened, inverse;
  private Wide[] pulls;
  private boolean withinReach = true;

  ApartRows(PartialSolution rest, List<PickedRow> rows) {
    this.rest = rest;
    this.rows = rows;
    rank = rest.rank();
  }

  Optional<ExactRow> find(PickedRow row) {
    for (int k = 0; k < rows.size(); k++) {
      if (rows.get(k).isSame(row)) {
        return prepare() ? Optional.of(delete(k)) : Optional.empty();
      }
    }
    return Optional.empty();
  }

  private synchronized boolean prepare() {
    if (whitened == null) {
      int count = rows.size();
      whitened = rows.stream().map(this::whiten).toArray(Wide[][]::new);
      inverse = new Wide[count][count];
      for (int i = 0; i < count; i++) {
        for (int k = 0; k <= i; k++) {
          inverse[i][k] = inverse[k][i] = dot(whitened[i], whitened[k], rank);
        }
        withinReach &= inverse[i][i].toDouble() * rows.get(i).weight() < FURTHEST * FURTHEST;
        inverse[i][i] = inverse[i][i].plus(Wide.ONE.over(weight(i), BITS));
      }
      invert(inverse);
      Wide[] errors = column(rank);
      pulls = Arrays.stream(inverse).map(row -> dot(row, errors, count)).toArray(Wide[]::new);
    }
    return withinReach;
  }

  /** Returns a row of U, and last its f. */
  private Wide[] whiten(PickedRow row) {
    Wide[] shifted = new Wide[rank + 1];
    Arrays.setAll(shifted, j -> shifted(row, j < rank ? rest.kept[j] : rest.names.size()));
    double[][] parts = TwoDoubles.split(shifted);
    Wide[] result = new Wide[rank + 1];
    for (int j = 0; j <= rank; j++) {
      TwoDoubles sum = new TwoDoubles();
      for (int k = 0; k <= j; k++) {
        sum.add(rest.whitening[j][k], parts[0][k], parts[1][k]);
      }
      result[j] = sum.value();
    }
    return result;
  }

  private Wide shifted(PickedRow row, int column) {
    return Wide.of(row.values()[column]).minus(Wide.of(rest.shift(column)));
  }

  private Wide weight(int i) {
    return Wide.of(rows.get(i).weight());
  }

  private Wide[] column(int j) {
    return Arrays.stream(whitened).map(row -> row[j]).toArray(Wide[]::new);
  }

  private static Wide dot(Wide[] a, Wide[] b, int length) {
    Wide sum = Wide.ZERO;
    for (int k = 0; k < length; k++) {
      sum = sum.plus(a[k].times(b[k]));
    }
    return sum.round(BITS);
  }

  /** Gauss and Jordan's method, which needs no pivoting on a positive definite matrix. */
  private static void invert(Wide[][] matrix) {
    for (int k = 0; k < matrix.length; k++) {
      Wide[] pivotRow = matrix[k];
      Wide reciprocal = Wide.ONE.over(pivotRow[k], BITS);
      pivotRow[k] = Wide.ONE;
      Arrays.setAll(pivotRow, j -> pivotRow[j].times(reciprocal).round(BITS));
      for (int i = 0; i < matrix.length; i++) {
        if (i != k) {
          Wide[] row = matrix[i];
          Wide multiple = row[k];
          row[k] = Wide.ZERO;
          Arrays.setAll(row, j -> row[j].minus(multiple.times(pivotRow[j])).round(BITS));
        }
      }
    }
  }

  private ExactRow delete(int i) {
    Wide deleted = pulls[i].over(inverse[i][i], BITS);
    Wide[] lost = new Wide[rows.size()];
    Arrays.setAll(lost, k -> inverse[i][k].times(deleted).round(BITS));
    Wide[] left = new Wide[rows.size()];
    Arrays.setAll(left, k -> k == i ? Wide.ZERO : pulls[k].minus(lost[k]));
    Wide others = Wide.of(rest.residualNorm).squared();
    Wide rss = others.plus(dot(pulls, column(rank), pulls.length));
    Wide rssWithout = others.plus(dot(left, column(rank), left.length));
    Wide total = totalSquares(-1), totalWithout = totalSquares(i);
    Wide free = inverse[i][i].over(weight(i), BITS);
    Wide residual = pulls[i].over(weight(i), BITS);
    double hat = Wide.ONE.minus(free).toDouble();
    double weightSum = rest.weightSum + rows.stream().mapToDouble(PickedRow::weight).sum();
    return new ExactRow(
        false,
        hat,
        residual.toDouble(),
        Wide.of(rows.get(i).values()[rest.names.size()]).minus(residual).toDouble(),
        hat / rows.get(i).weight() - 1 / weightSum,
        free.root().toDouble(),
        rssWithout.root().ratio(rss.root()),
        totalWithout.minus(rssWithout).times(total).ratio(totalWithout.times(total.minus(rss))),
        coefficients(lost, false),
        coefficients(left, true));
  }

  /** Returns the change in the coefficients that some pulls give, or the coefficients after it. */
  private double[] coefficients(Wide[] some, boolean added) {
    Wide[] step = new Wide[rank];
    Wide[] narrow = Arrays.stream(some).map(pull -> pull.round(320)).toArray(Wide[]::new);
    Arrays.setAll(step, j -> dot(column(j), narrow, narrow.length));
    double[][] parts = TwoDoubles.split(step);
    Wide[] result = new Wide[rank];
    Wide shifts = added ? Wide.of(rest.shift(rest.names.size())) : Wide.ZERO;
    for (int j = 0; j < rank; j++) {
      TwoDoubles sum = new TwoDoubles();
      sum.add(added ? -1 : 0, rest.whitening[rank][j], 0);
      for (int k = j; k < rank; k++) {
        sum.add(rest.whitening[k][j], parts[0][k], parts[1][k]);
      }
      result[j] = sum.value();
      shifts = shifts.minus(result[j].times(Wide.of(rest.shift(rest.kept[j]))));
    }
    if (rest.hasIntercept()) {
      int k = rest.position(rest.origin.intercept());
      result[k] = result[k].plus(shifts.over(Wide.of(rest.origin.constant()), BITS));
    }
    return Arrays.stream(result).mapToDouble(Wide::toDouble).toArray();
  }

  /** Returns SST with all of these rows but one. */
  private Wide totalSquares(int without) {
    Wide squares = Wide.of(rest.residualNorm).squared().plus(Wide.of(rest.modelNorm).squared());
    Wide sum = Wide.ZERO, weights = rest.hasIntercept() ? Wide.of(rest.weightSum) : Wide.ONE;
    for (int k = 0; k < rows.size(); k++) {
      if (k != without) {
        Wide centred =
            shifted(rows.get(k), rest.names.size()).minus(Wide.of(rest.shiftedMeans[rank]));
        squares = squares.plus(weight(k).times(centred.squared()));
        sum = sum.plus(weight(k).times(centred));
        weights = weights.plus(weight(k));
      }
    }
    return rest.hasIntercept() ? squares.minus(sum.squared().over(weights, BITS)) : squares;
  }
}
