package org.hatstand.internal.model.absorbed;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.FitOptions;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.InputException;

/**
 * One row's deletion by a refit, for a row with nearly all of the RSS or leverage near one.
 *
 * @param rootFree √(1 − h); NaN if the model loses rank without the row
 * @param rootShare √(RSS₍ᵢ₎/RSS)
 * @param miss the response less what the refit predicts for it
 */
record RefittedRow(
    double rootFree, double rootShare, double rSquared, double[] coefficients, double miss) {
  private static final RefittedRow ALONE =
      new RefittedRow(Double.NaN, Double.NaN, Double.NaN, new double[0], Double.NaN);

  /** With fewer rows, one refit without them all would save little. */
  private static final int FEWEST_TOGETHER = 4;

  /**
   * An event study can have hundreds of rows that each have a slope to themselves. One refit shows
   * that: rows that together take as many parameters along each take one.
   */
  static Map<Long, RefittedRow> of(AbsorbedFit full, Rows rows, List<Long> doubtful) {
    Map<Long, RefittedRow> found = new HashMap<>();
    int count = doubtful.size();
    if (count < FEWEST_TOGETHER || full.solution.nearlyAliased().length > 0) {
      doubtful.forEach(row -> found.put(row, of(full, rows, row)));
    } else if (areAlone(full, rows, doubtful)) {
      doubtful.forEach(row -> found.put(row, ALONE));
    } else {
      found.putAll(of(full, rows, doubtful.subList(0, count / 2)));
      found.putAll(of(full, rows, doubtful.subList(count / 2, count)));
    }
    return found;
  }

  private static boolean areAlone(AbsorbedFit full, Rows rows, List<Long> some) {
    long[] positions = some.stream().mapToLong(Long::longValue).toArray();
    FitOptions options = full.step.options();
    try {
      AbsorbedFit rest =
          full.step
              .with(options.withTolerance(1e-4 * options.tolerance()))
              .solve(withoutAliased(rows, full.solution.terms()).without(positions));
      return full.parameters - rest.parameters == positions.length;
    } catch (InputException noSlopeLeft) {
      return false;
    }
  }

  private static RefittedRow of(AbsorbedFit full, Rows rows, long row) {
    Rows others = withoutAliased(rows, full.solution.terms()).without(new long[] {row});
    RefittedRow refit = by(full.step, full, others, row);
    if (!Double.isNaN(refit.rootFree)) {
      return refit;
    }
    FitOptions options = full.step.options();
    double least = Math.sqrt(Solution.LEAST_FREE);
    FitOptions finer = options.withTolerance(options.tolerance() * least);
    refit = by(full.step.with(finer), full, others, row);
    return refit.rootFree > least ? refit : ALONE;
  }

  private static RefittedRow by(Absorbed step, AbsorbedFit full, Rows others, long row) {
    AbsorbedFit rest;
    try {
      rest = step.solve(others);
    } catch (InputException noSlopeLeft) {
      return ALONE;
    }
    if (rest.parameters < full.parameters) {
      return ALONE;
    }
    // 1 − h is the ratio of the determinants of the cross products, which does not cancel.
    double rootFree = Math.sqrt(1 - full.projection.effects.hats()[(int) row]);
    double[] coefficients = new double[full.solution.terms().rank()];
    for (int j = 0; j < coefficients.length; j++) {
      rootFree *= Math.abs(full.solution.inverse(j, j) / rest.solution.inverse(j, j));
      coefficients[j] = rest.solution.coefficient(j);
    }
    // The rows that were set aside have no say in the prediction either, but for their rounding.
    Rows clear = full.projection.hasRowsAside() ? full.projection.tamed(others) : others;
    double miss = miss(full.projection.hasRowsAside() ? step.solve(clear) : rest, clear, row);
    double rootShare = rest.residualNorm() / full.residualNorm();
    return new RefittedRow(rootFree, rootShare, rest.rSquared(), coefficients, miss);
  }

  private static double miss(AbsorbedFit rest, Rows others, long row) {
    double[] miss = {0};
    others.stream(
        block -> {
          long i = row - block.firstRow();
          return i < 0 || i >= block.size() ? 0 : rest.misses(block, (int) i, 1)[0];
        },
        found -> miss[0] += found);
    return miss[0];
  }

  /** A row's measures compare fits of the same columns, so none may come back without the row. */
  private static Rows withoutAliased(Rows rows, Terms terms) {
    return rows.zeroing(
        IntStream.range(0, terms.width()).filter(j -> terms.position(j) < 0).toArray());
  }
}
