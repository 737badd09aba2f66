package org.hatstand.internal.model.instrumented;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowDeleter.Deletion;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;

/** Follows the classical errors of two-stage least squares, which formulas give for every row. */
record ClassicalDeleter(Analysis analysis, Followed followed) implements RowDeleter {
  /** Up to this many rows, each is deleted, so that those that change a test can be counted. */
  private static final int FEW_ROWS = 20_000;

  @Override
  public double cost() {
    return 1000
        + 200.0 * followed.size()
        + 20.0 * followed.pairs().size() * analysis.terms().rank();
  }

  private int[] positions() {
    return Arrays.stream(followed.columns()).map(analysis.terms()::position).toArray();
  }

  @Override
  public Optional<Bounds> bounds() {
    int[] positions = positions();
    Classical errors = new Classical(analysis.estimate());
    Bounds exact =
        (rows, k, low, high) -> {
          for (int i = 0; i < rows.size(); i++) {
            double error =
                rows.hasScore(i)
                    ? errors.errorWithout(rows, positions[k], i)
                    : errors.error(positions[k]);
            low[i] = error * (1 - 1e-12);
            high[i] = error * (1 + 1e-12);
          }
        };
    return Optional.of(exact).filter(any -> analysis.counts().used() > FEW_ROWS);
  }

  @Override
  public List<Deletion> delete(long[] rows) {
    int[] positions = positions();
    Map<Long, Deletion> done = new HashMap<>();
    analysis.scan(Scan.at(rows, (tile, i) -> of(tile, i, positions))).stream()
        .flatMap(Optional::stream)
        .forEach(one -> done.put(one.unit(), one));
    return new Refitter(analysis, followed).completing(done, rows, row -> new long[] {row});
  }

  private Optional<Deletion> of(RowEffects tile, int i, int[] positions) {
    TwoStageResiduals own = (TwoStageResiduals) tile.residuals();
    if (own.isDelicate(tile, i)) {
      return Optional.empty();
    }
    Estimate fit = tile.estimate;
    boolean alone = !tile.hasScore(i);
    double scale = alone || fit.perfect() ? fit.scale() : fit.scale() * tile.sigmaRatio(i);
    double[] estimates = new double[positions.length], errors = new double[positions.length];
    for (int k = 0; k < positions.length; k++) {
      int j = positions[k];
      estimates[k] =
          !alone
              ? own.coefficientWithout(j, i)
              : tile.survives(j, i) ? fit.coefficient(j) : Double.NaN;
      errors[k] = scale * fit.unitError(j) * (alone ? 1 : own.likelyUnitRatio(tile, j, i));
    }
    Inference.Entries covariances =
        (k, l) -> {
          int j = positions[k], other = positions[l];
          double added =
              alone ? 0 : own.inflation(j, other, i) * fit.unitError(j) * fit.unitError(other);
          return scale * scale * (fit.unitCovariance(j, other) + added);
        };
    return Optional.of(
        followed.withTests(
            new Deletion(tile.position(i), estimates, errors, fit.scaleDf() - (alone ? 0 : 1)),
            covariances));
  }
}
