package org.hatstand.internal.model.glm;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.solver.RowTile;

/**
 * Refits without single rows, on rows that are held in memory. In the full fit's whitened
 * coordinates each refit is well conditioned and a few steps away, so it needs none of the general
 * fitter's care. One that does not behave so is handed to that fitter.
 */
final class GlmDeleter implements RowDeleter {
  private static final int MOST_STEPS = 30, ROWS_PER_TASK = 16;

  /**
   * A refit in which the information falls to less than this in some direction may be separating.
   */
  private static final double LEAST_INFORMATION = 1e-3;

  private final GlmEstimate fit;
  private final Analysis analysis;
  private final Followed followed;
  private final int rank;
  private final Kernel kernel;
  private List<HeldRows> tiles;

  GlmDeleter(GlmEstimate fit, Analysis analysis, Followed followed) {
    this.fit = fit;
    this.analysis = analysis;
    this.followed = followed;
    rank = fit.terms().rank();
    kernel = Kernels.chosen();
  }

  @Override
  public double cost() {
    double steps =
        (fit.glm.family().isCanonical() ? 2.5 : 6) * (fit.counts().used() > 100_000 ? 0.5 : 1);
    return steps * (fit.counts().used() * (rank * (rank / 8.0 + 2) + 40) + Math.pow(rank, 3));
  }

  @Override
  public List<Deletion> delete(long[] rows) {
    if (tiles == null) {
      tiles = analysis.scan(Scan.<HeldRows>collect((tile, held) -> held.add(HeldRows.of(tile))));
    }
    List<int[]> places = new ArrayList<>();
    for (int t = 0; t < tiles.size(); t++) {
      long[] positions = tiles.get(t).positions();
      for (int i = 0; i < positions.length; i++) {
        if (Arrays.binarySearch(rows, positions[i]) >= 0) {
          places.add(new int[] {t, i});
        }
      }
    }
    int step = Math.max(1, Math.min(ROWS_PER_TASK, places.size() / 16));
    double[] whole = new Workspace().moments(new double[rank], -1, -1).clone();
    Deletion[] outcomes = new Deletion[places.size()];
    Parallel.forEach(
        (places.size() + step - 1) / step,
        analysis.rows().threads(),
        task -> {
          Workspace refit = new Workspace();
          for (int k = task * step; k < Math.min(places.size(), (task + 1) * step); k++) {
            outcomes[k] = refit.without(places.get(k)[0], places.get(k)[1], whole);
          }
        });
    long[] hard =
        IntStream.range(0, outcomes.length)
            .filter(k -> outcomes[k] == null)
            .mapToLong(k -> tiles.get(places.get(k)[0]).positions()[places.get(k)[1]])
            .toArray();
    return Stream.concat(
            Arrays.stream(outcomes).filter(Objects::nonNull),
            new Refitter(analysis, followed).delete(hard).stream())
        .toList();
  }

  /** One for each thread. */
  private final class Workspace {
    private final int width = Kernel.pad(rank + 1, Kernel.TILE);
    private final int capacity = RowTile.capacity(fit.counts().rows());
    private final double[][] weighted = new double[width][capacity];
    private final double[] eta = new double[capacity];
    private final double[] products = new double[width * width];
    private final Means scores = new Means(fit.glm.family(), capacity);
    private final LinearSolverDense<DMatrixRMaj> solver = LinearSolverFactory_DDRM.chol(rank);
    private final Boundary boundary = Boundary.of(fit.glm.family());
    private double deviance, leastRoom;

    /** Returns null if the refit needs the general fitter. */
    Deletion without(int tile, int row, double[] whole) {
      HeldRows own = tiles.get(tile);
      double[] shift = new double[rank];
      downdate(whole, own, row);
      double unit = fit.definition.isFixed() ? Math.sqrt(own.prior()[row]) : fit.scale();
      double last = Double.POSITIVE_INFINITY;
      DMatrixRMaj covariance = new DMatrixRMaj(rank, rank);
      for (int steps = 0; steps < MOST_STEPS && invert(covariance); steps++) {
        double[] score =
            IntStream.range(0, rank).mapToDouble(j -> products[j * width + rank]).toArray();
        double[] step = CommonOps_DDRM.mult(covariance, new DMatrixRMaj(score), null).data;
        Columns.addMultiple(1, step, shift, rank);
        double length = Columns.norm(step);
        if (steps > 0 && length <= Irls.tolerance(fit.counts().used()) * 30 * unit) {
          return leastRoom < 10 * Boundary.REACHED * unit
              ? null
              : outcome(own, row, shift, covariance);
        }
        if (!(length < 0.8 * last)) {
          break;
        }
        last = steps == 0 ? Double.POSITIVE_INFINITY : length;
        moments(shift, tile, row);
      }
      return null;
    }

    /**
     * The first step needs no pass: it takes the row's own share from the full fit's cross
     * products.
     */
    private void downdate(double[] whole, HeldRows own, int row) {
      System.arraycopy(whole, 0, products, 0, whole.length);
      double[] y = {own.y()[row]}, prior = {own.prior()[row]};
      scores.evaluate(new double[] {own.eta()[row]}, y, prior, 1);
      for (int j = 0; j < rank; j++) {
        for (int k = j; k <= rank; k++) {
          products[j * width + k] -=
              scores.root[0]
                  * own.basis()[j][row]
                  * (k < rank ? scores.root[0] * own.basis()[k][row] : scores.pull[0]);
        }
      }
    }

    /** Returns the cross products of the weighted basis and the residuals, without one row. */
    double[] moments(double[] shift, int tile, int row) {
      Parallel.checkInterrupt();
      Arrays.fill(products, 0);
      deviance = 0;
      leastRoom = Double.POSITIVE_INFINITY;
      for (int t = 0; t < tiles.size(); t++) {
        HeldRows held = tiles.get(t);
        int size = held.positions().length;
        int length = held.eta().length;
        System.arraycopy(held.eta(), 0, eta, 0, size);
        for (int j = 0; j < rank; j++) {
          Columns.addMultiple(shift[j], held.basis()[j], eta, size);
        }
        scores.evaluate(eta, held.y(), held.prior(), size);
        for (int i = 0; i < size && fit.definition.byDeviance(); i++) {
          deviance +=
              t == tile && i == row
                  ? 0
                  : held.prior()[i]
                      * fit.glm.family().deviance(held.y()[i], scores.mean[i], scores.rest[i]);
        }
        for (int i = 0; i < held.pinned().length; i++) {
          if (held.pinned()[i] > 0) {
            scores.root[i] = held.pinned()[i];
            scores.pull[i] = 0;
          }
        }
        if (t == tile) {
          scores.root[row] = scores.pull[row] = 0;
        }
        for (int i = 0; boundary.exists() && i < size; i++) {
          if (scores.root[i] > 0) {
            leastRoom =
                Math.min(leastRoom, Math.abs(boundary.room(eta[i], held.y()[i])) * scores.root[i]);
          }
        }
        Arrays.fill(scores.root, size, length, 0);
        Arrays.fill(scores.pull, size, length, 0);
        for (int j = 0; j < rank; j++) {
          Columns.product(held.basis()[j], scores.root, weighted[j], length);
        }
        System.arraycopy(scores.pull, 0, weighted[rank], 0, length);
        kernel.addCrossProducts(weighted, length, products);
      }
      return products;
    }

    private boolean invert(DMatrixRMaj covariance) {
      DMatrixRMaj information = new DMatrixRMaj(rank, rank);
      for (int j = 0; j < rank; j++) {
        for (int k = j; k < rank; k++) {
          information.set(j, k, products[j * width + k]);
          information.set(k, j, products[j * width + k]);
        }
      }
      if (!solver.setA(information)) {
        return false;
      }
      solver.invert(covariance);
      return CommonOps_DDRM.trace(covariance) < rank + 1 / LEAST_INFORMATION;
    }

    private Deletion outcome(HeldRows own, int row, double[] shift, DMatrixRMaj covariance) {
      GlmSums sums = new GlmSums();
      sums.deviance = deviance;
      sums.pearsonSquares = products[rank * width + rank];
      // The tolerance was set by the full fit's scale, which a gross row makes far too large.
      if (!fit.definition.isFixed() && sums.pearsonSquares < 1e-2 * fit.sums.pearsonSquares) {
        return null;
      }
      double df = fit.counts().freedom() - own.frequencies()[row];
      double scale = Math.sqrt(fit.definition.dispersion(sums, df));
      int[] columns = followed.columns();
      double[] estimates = new double[columns.length], errors = new double[columns.length];
      double[][] directions = new double[columns.length][], reaches = new double[columns.length][];
      BitSet separated = fit.optimum.separation().columns();
      for (int k = 0; k < columns.length; k++) {
        int j = fit.terms().position(columns[k]);
        double[] direction =
            IntStream.range(0, rank)
                .mapToDouble(l -> fit.step().solution.inverse(j, l) / fit.unitError(j))
                .toArray();
        double[] reach = CommonOps_DDRM.mult(covariance, new DMatrixRMaj(direction), null).data;
        estimates[k] =
            separated.get(columns[k])
                ? Double.POSITIVE_INFINITY
                : fit.coefficient(j) + fit.unitError(j) * Columns.dot(direction, shift, rank);
        errors[k] = scale * fit.unitError(j) * Math.sqrt(Columns.dot(direction, reach, rank));
        directions[k] = direction;
        reaches[k] = reach;
      }
      double testDf = fit.definition.isFixed() ? Distributions.NORMAL_DF : df;
      IntToDoubleFunction unit = k -> scale * fit.unitError(fit.terms().position(columns[k]));
      return followed.withTests(
          new Deletion(own.positions()[row], estimates, errors, testDf),
          (k, l) ->
              unit.applyAsDouble(k)
                  * unit.applyAsDouble(l)
                  * Columns.dot(directions[k], reaches[l], rank));
    }
  }
}
