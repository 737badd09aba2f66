package org.hatstand.internal.model.instrumented;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.Wald;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepRows;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * What all threads share to delete single rows from both stages. Residuals are in units of s, and
 * each column of V in those that make its coefficient's direction a unit vector.
 */
final class RowDeletions {
  private final InstrumentedFit fit;

  /** The positions of the endogenous coefficients. */
  final int[] positions;

  /** The cross products of V and e. */
  final double[][] products;

  /** Each coefficient's correlation with each endogenous one. */
  final double[][] correlations;

  /** s, or one for a perfect fit. */
  final double unit;

  /** The relative error of a leverage in either stage. */
  final double noise;

  /** What the instruments leave of the residuals; null if that is all of them. */
  final double[] unexplained;

  /** The rows without which other instruments may be aliased. */
  final long[] aliasing;

  private final double[][] fitted;

  /**
   * What rounding has left of V in the second stage's residuals, which weak instruments magnify.
   */
  private final double[] stray;

  private final Map<Long, Optional<Solved>> refits = new ConcurrentHashMap<>();
  private volatile List<Long> delicate;

  /** What is kept of a refit. */
  record Solved(Solution solution, double residualNorm) {}

  RowDeletions(InstrumentedFit fit) {
    this.fit = fit;
    Terms terms = fit.solution.terms();
    int[] columns = fit.step.columns();
    int[] kept =
        IntStream.range(0, columns.length).filter(k -> terms.position(columns[k]) >= 0).toArray();
    positions = Arrays.stream(kept).map(k -> terms.position(columns[k])).toArray();
    fitted = Arrays.stream(kept).mapToObj(k -> fit.projected.values()[k]).toArray(double[][]::new);
    unit = fit.perfect() ? 1 : fit.scale();
    stray = new double[kept.length];
    Arrays.setAll(
        stray,
        k ->
            fit.perfect()
                ? 0
                : (fit.solution.coefficient(positions[k]) - fit.projected.taken()[kept[k]])
                    / fit.solution.unitError(positions[k])
                    / unit);
    noise = Math.max(1e-15, Math.max(fit.solution.error(), fit.firstSolution().error()));
    Estimate estimate = new TwoStageEstimate(fit, RowTotals.unknown(), false);
    double[][] directions = directions(estimate, IntStream.range(0, terms.rank()).toArray());
    correlations = new double[terms.rank()][positions.length];
    for (int j = 0; j < directions.length; j++) {
      for (int k = 0; k < positions.length; k++) {
        correlations[j][k] =
            Columns.dot(directions[j], directions[positions[k]], directions.length);
      }
    }
    products = sum();
    Estimate first = fit.first.get(0);
    unexplained =
        first.counts().parameters() > fit.parameters ? new double[fit.rootFree.length] : null;
    if (unexplained != null && !fit.perfect()) {
      double[] response = fit.projected.response();
      Rows rows =
          fit.step.stage(fit.rows.withResponse((block, i) -> response[(int) block.position(i)]));
      first
          .model()
          .fit(
              rows,
              Scan.each(
                  tile ->
                      System.arraycopy(
                          tile.residual, 0, unexplained, (int) tile.position(0), tile.size())));
    }
    aliasing = AliasingRows.of(first, fit.firstRows());
  }

  /** Returns some coefficients' rows of R⁻¹, scaled to length one. */
  static double[][] directions(Estimate fit, int[] positions) {
    return Arrays.stream(positions)
        .mapToObj(j -> Wald.Whitened.direction(fit, j, 1 / fit.unitError(j)))
        .toArray(double[][]::new);
  }

  /** Fills in a tile's V, and last its residuals. A row outside the fit has zeros. */
  void load(StepRows tile, double[][] into) {
    int count = positions.length;
    for (int k = 0; k <= count; k++) {
      int column = k < count ? fit.solution.terms().column(positions[k]) : -1;
      double factor = k < count ? fit.solution.unitError(positions[k]) : 1 / unit;
      for (int i = 0; i < tile.size(); i++) {
        int row = (int) tile.position(i);
        if (k == count) {
          into[k][i] = tile.weight(i) > 0 ? factor * tile.residual[i] : 0;
        } else {
          into[k][i] =
              fit.rootFree[row] > 0
                  ? factor * tile.tile.roots[i] * (tile.input(column, i) - fitted[k][row])
                  : 0;
        }
      }
    }
    for (int k = 0; k < count; k++) {
      Columns.addMultiple(-stray[k], into[k], into[count], tile.size());
    }
  }

  /** Returns what the instruments leave of a residual, given the loaded values of its tile. */
  double unexplained(int row, double[][] values, int i) {
    double left = unexplained[row] / unit;
    for (int k = 0; k < stray.length; k++) {
      left -= stray[k] * values[k][i];
    }
    return left;
  }

  private double[][] sum() {
    int count = positions.length;
    Pass.Maker<Function<RowBlock, double[][]>> worker =
        () -> {
          StepRows tile = new StepRows(fit);
          double[][] values = new double[count + 1][tile.hat.length];
          return block -> {
            double[][] sums = new double[count + 1][count + 1];
            for (int from = 0; from < block.size(); from += RowTile.ROWS) {
              tile.evaluate(block, from, Math.min(RowTile.ROWS, block.size() - from));
              load(tile, values);
              for (int a = 0; a <= count; a++) {
                for (int k = 0; k <= count; k++) {
                  sums[a][k] += Columns.dot(values[a], values[k], tile.size());
                }
              }
            }
            return sums;
          };
        };
    return fit.rows.reduce(
        Pass.of(worker, Scan.sums(count + 1, count + 1, (sums, tile) -> {}).merger()));
  }

  /** Refits the same columns without a row. Returns nothing if they are not identified then. */
  Optional<Solved> refit(long row) {
    return refits.computeIfAbsent(
        row,
        key -> {
          Terms terms = fit.solution.terms();
          int[] aliased =
              IntStream.range(0, terms.width()).filter(j -> terms.position(j) < 0).toArray();
          try {
            return Optional.of(fit.step.solve(fit.rows.zeroing(aliased).without(new long[] {row})))
                .filter(rest -> rest.identified)
                .map(rest -> new Solved(rest.solution, rest.residualNorm()));
          } catch (InputException nothingLeftToFit) {
            return Optional.empty();
          }
        });
  }

  /** Returns the rows whose deletion the formulas cannot be trusted with. */
  List<Long> delicate(Estimate estimate) {
    if (delicate == null) {
      delicate =
          Scan.run(
              fit.rows,
              estimate,
              Scan.where((tile, i) -> ((TwoStageResiduals) tile.residuals()).isDelicate(tile, i)));
    }
    return delicate;
  }
}
