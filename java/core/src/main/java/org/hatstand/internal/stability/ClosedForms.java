package org.hatstand.internal.stability;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.Wald;

/** Deletes each row from least squares with classical errors, in one pass and with few refits. */
final class ClosedForms {
  /** Below this √(1 − h), or root of the RSS's share, a pull's formulas cancel. */
  private static final double LEAST_ROOT = 1e-3;

  private ClosedForms() {}

  /** Follows coefficients of one model through all rows but the {@code skipped} ones. */
  static void ofCoefficients(Analysis analysis, List<Sensitivity> sensitivities, long[] skipped) {
    if (sensitivities.isEmpty()) {
      return;
    }
    List<Sensitivity> found =
        analysis.scan(
            Scan.several(
                () -> sensitivities.stream().map(Sensitivity::new).toList(),
                (copies, rows) -> copies.forEach(copy -> offerEach(copy, rows, skipped)),
                Sensitivity::merge));
    IntStream.range(0, found.size()).forEach(k -> sensitivities.get(k).merge(found.get(k)));
  }

  private static void offerEach(Sensitivity sensitivity, RowEffects rows, long[] skipped) {
    Classical errors = new Classical(rows.estimate);
    double df = rows.estimate.scaleDf() - 1;
    int j = rows.estimate.terms().position(sensitivity.column);
    for (int i = 0; i < rows.size(); i++) {
      if (isAmong(skipped, rows, i)) {
        continue;
      }
      if (rows.rootFree[i] > 0) {
        sensitivity.offer(
            rows.position(i), rows.coefficientWithout(j, i), errors.errorWithout(rows, j, i), df);
      } else if (rows.weight(i) > 0) {
        offerLoneRow(sensitivity, rows.position(i), rows.survives(j, i));
      }
    }
  }

  private static boolean isAmong(long[] positions, RowEffects rows, int i) {
    return positions.length > 0 && Arrays.binarySearch(positions, rows.position(i)) >= 0;
  }

  private static void offerLoneRow(Sensitivity sensitivity, long row, boolean survives) {
    if (survives) {
      sensitivity.offerUnchanged(row);
    } else {
      sensitivity.offer(row, Double.NaN, Double.NaN, Double.NaN);
    }
  }

  /**
   * Follows a combination on the model's own columns, which saves its fit. Returns nothing where
   * only that fit has the digits, or can tell what a deletion leaves estimable.
   */
  static Optional<Sensitivity> ofCombination(Hypothesis hypothesis, Criticals criticals) {
    Analysis given = hypothesis.given();
    Estimate fit = given.estimate();
    if (!given.hasClosedForms()
        || fit.perfect()
        || fit.counts().df() < 2
        || fit.counts().leverageOne() > 0
        || AliasingRows.needRefits(fit)) {
      return Optional.empty();
    }
    double[] direction = new double[fit.terms().rank()];
    double parts = 0;
    for (int column : hypothesis.involved().toArray()) {
      double[] part =
          Wald.Whitened.direction(fit, fit.terms().position(column), hypothesis.weight(column));
      Columns.addMultiple(1, part, direction, part.length);
      parts += Columns.norm(part);
    }
    double length = Columns.norm(direction);
    if (!(length > 1e-4 * parts)) {
      return Optional.empty();
    }
    Columns.multiple(1 / length, direction, direction, direction.length);
    Sensitivity sensitivity =
        Sensitivity.of(
            hypothesis,
            new Sensitivity.Deleted(
                -1, hypothesis.estimate(), length * fit.scale(), fit.scaleDf(), 0),
            criticals);
    double t = sensitivity.full().estimate() / sensitivity.full().error();
    Wald.Whitened whitened = new Wald.Whitened(new double[][] {direction}, new double[] {t});
    return byPulls(given, sensitivity, whitened, new long[0]).length == 0
        ? Optional.of(sensitivity)
        : Optional.empty();
  }

  /**
   * Follows a joint test, and returns the rows that need a refit beside the {@code skipped} ones.
   */
  static long[] ofJointTest(Analysis analysis, Sensitivity sensitivity, long[] skipped) {
    int[] positions =
        Arrays.stream(sensitivity.hypothesis.columns).map(analysis.terms()::position).toArray();
    return byPulls(
        analysis, sensitivity, Wald.Whitened.of(analysis.estimate(), positions), skipped);
  }

  private static long[] byPulls(
      Analysis analysis, Sensitivity sensitivity, Wald.Whitened whitened, long[] skipped) {
    Scan<Sensitivity> deleting =
        new Scan<>(
            () -> new Sensitivity(sensitivity),
            (copy, rows) -> offerByPulls(copy, rows, whitened, skipped),
            Sensitivity::merge);
    Scan.Pair<Sensitivity, List<Long>> found =
        analysis.scan(Scan.both(deleting, Scan.where(ClosedForms::cancels)));
    sensitivity.merge(found.first());
    return found.second().stream()
        .mapToLong(row -> row)
        .filter(row -> Arrays.binarySearch(skipped, row) < 0)
        .toArray();
  }

  private static boolean cancels(RowEffects rows, int i) {
    return rows.rootFree[i] > 0
        && (rows.rootFree[i] < LEAST_ROOT || rows.rootShare[i] < LEAST_ROOT);
  }

  /**
   * With z the whitened estimates, v a row's pull and k = e/(s(1 − h)), deleting it leaves z − kv,
   * whose covariance is I + vv'/(1 − h).
   */
  private static void offerByPulls(
      Sensitivity sensitivity, RowEffects rows, Wald.Whitened whitened, long[] skipped) {
    int size = rows.size();
    double[] z = whitened.estimates();
    double[] along = new double[size], squares = new double[size], pull = along;
    for (int k = 0; k < z.length; k++) {
      pull = whitened.pull(rows, k);
      for (int i = 0; i < size; i++) {
        along[i] += z[k] * pull[i];
        squares[i] += pull[i] * pull[i];
      }
    }
    double whole = Columns.dot(z, z, z.length), scale = rows.estimate.scale();
    double error = sensitivity.full().error(), df = rows.estimate.scaleDf() - 1;
    for (int i = 0; i < size; i++) {
      if (isAmong(skipped, rows, i) || cancels(rows, i) || !(rows.weight(i) > 0)) {
        continue;
      }
      double free = rows.rootFree[i] * rows.rootFree[i];
      double k = rows.residual[i] / scale / free;
      if (!(free > 0)) {
        offerLoneRow(sensitivity, rows.position(i), squares[i] <= 1e-14);
      } else if (sensitivity.isJoint()) {
        double shared = along[i] - k * squares[i];
        double wald = whole - k * (along[i] + shared) - shared * shared / (free + squares[i]);
        double root = Math.sqrt(Math.max(0, wald) / z.length) / rows.sigmaRatio(i);
        sensitivity.offer(
            rows.position(i),
            Double.isFinite(root) ? root : 0,
            Double.isFinite(root) ? 1 : Double.NaN,
            df);
      } else {
        double growth = rows.sigmaRatio(i) * Math.sqrt(1 + squares[i] / free);
        sensitivity.offer(rows.position(i), error * (z[0] - k * pull[i]), error * growth, df);
      }
    }
  }
}
