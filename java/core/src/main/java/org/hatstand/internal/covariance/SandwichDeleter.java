package org.hatstand.internal.covariance;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Updated;
import org.hatstand.internal.model.Facet.Updates;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowDeleter.Deletion;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.Updater;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Parallel;

/**
 * Recomputes a linear model's sandwich without single rows or small groups, many in one pass.
 * Deleting row i, with A = aᵢ/(1 − hᵢ), P = eᵢ/(1 − hᵢ) and u its column of the hat matrix, turns
 * each other row's score into (a + A·u)(e + P·u).
 */
final class SandwichDeleter implements RowDeleter {
  /** The most values that the sums and columns of one pass may hold. */
  private static final double MOST_VALUES = 6e6;

  private static final int MOST_SERIES = 256;

  private final SandwichErrors errors;
  private final Analysis analysis;
  private final Estimate fit;
  private final Followed followed;
  private final List<int[]> pairs;
  private final int[] positions;

  SandwichDeleter(SandwichErrors errors, Analysis analysis, Followed followed) {
    this.errors = errors;
    this.analysis = analysis;
    this.followed = followed;
    pairs = followed.pairs();
    fit = analysis.estimate();
    positions = Arrays.stream(followed.columns()).map(fit.terms()::position).toArray();
  }

  @Override
  public double cost() {
    double perRow =
        (fit.terms().rank() + (errors.sandwich.ways().isEmpty() ? 2 * pairs.size() : 0)) / 2.0
            + 4.0 * positions.length * (1 + errors.sandwich.ways().size());
    return fit.counts().rows() * (perRow + (!fit.model().absorbed().isEmpty() ? 40 : 0));
  }

  @Override
  public Optional<Bounds> bounds() {
    return Arrays.stream(positions).anyMatch(j -> Double.isNaN(errors.error(j)))
        ? Optional.empty()
        : Optional.of(new SandwichBounds(errors, analysis.rows(), positions));
  }

  @Override
  public List<Deletion> delete(long[] rows) {
    int[] wanted = positions;
    List<Pivot> pivots = analysis.scan(Scan.at(rows, (tile, i) -> Pivot.ofRow(tile, i, wanted)));
    List<Pivot> sound = pivots.stream().filter(Pivot::sound).toList();
    return new Refitter(analysis, followed)
        .completing(update(sound, this::needsRefit), rows, row -> new long[] {row});
  }

  /** Deletes each of some groups, whose rows {@code members} gives in order. */
  List<Deletion> delete(long[] units, LongFunction<long[]> members) {
    Map<Long, long[]> small = new LinkedHashMap<>();
    for (int k = 0; k < units.length && errors.sandwich.power() == 0; k++) {
      long[] rows = members.apply(units[k]);
      if (rows.length <= GroupPivots.MOST_ROWS) {
        small.put(units[k], rows);
      }
    }
    List<Pivot> mild =
        small.isEmpty() || !GroupPivots.suit(fit)
            ? List.of()
            : new GroupPivots(analysis, positions).of(small);
    Doubt falls =
        (error, j) ->
            !(error > GroupPivots.LEAST_LEFT * Math.max(errors.error(j), errors.unit(j) / 10));
    return new Refitter(analysis, followed).completing(update(mild, falls), units, members);
  }

  /** Tells whether only a refit will do for an error that an update has given. */
  private interface Doubt {
    boolean about(double error, int position);
  }

  /** Takes the scores from a model's own updates, in place of the formulas for least squares. */
  Updater by(Updates updates) {
    int vectors = 1 + positions.length + (errors.sandwich.power() > 0 ? fit.terms().rank() : 0);
    return new Updater(new Refitter(analysis, followed), updates, vectors, this::outcome);
  }

  private Optional<Deletion> outcome(long unit, Updated after) {
    int power = errors.sandwich.power();
    if (power > 0 && after.rows().length > 1) {
      return Optional.empty();
    }
    double[] residuals = after.residuals();
    BitSet cancelled =
        power > 0
            ? ScoresWithout.inflate(residuals, after.freedoms(), errors.sandwich)
            : new BitSet();
    Meat meat =
        Meat.of(
            errors.sandwich.ways(),
            positions.length,
            k -> ScoresWithout.times(after.directions(positions[k]), residuals, cancelled),
            pairs.toArray(int[][]::new));
    double[] estimates = Arrays.stream(positions).mapToDouble(after::coefficient).toArray();
    boolean takesSlope =
        IntStream.range(0, fit.terms().rank()).anyMatch(j -> Double.isNaN(after.coefficient(j)));
    Pivot pivot =
        new Pivot(unit, after.rows(), 1, List.of(), estimates, after.lost(), takesSlope, true);
    return outcome(
        List.of(pivot),
        0,
        meat,
        (error, j) -> !Double.isNaN(after.coefficient(j)) && needsRefit(error, j));
  }

  /** Returns the deletions that are beyond doubt, by unit. */
  private Map<Long, Deletion> update(List<Pivot> pivots, Doubt doubt) {
    double perSeries =
        Stream.concat(errors.sandwich.ways().stream(), fit.model().absorbed().stream())
            .mapToDouble(Grouping::levels)
            .sum();
    double fitting = Math.min(MOST_SERIES, MOST_VALUES / perSeries) / positions.length;
    int size = (int) Math.max(1, fitting);
    Map<Long, Deletion> outcomes = new ConcurrentHashMap<>();
    for (int from = 0; from < pivots.size(); from += size) {
      List<Pivot> batch = pivots.subList(from, Math.min(pivots.size(), from + size));
      Meat meat = meat(batch);
      Parallel.forEach(
          batch.size(),
          analysis.rows().threads(),
          b -> outcome(batch, b, meat, doubt).ifPresent(one -> outcomes.put(one.unit(), one)));
    }
    return outcomes;
  }

  /** Its series go by pivot and then by coefficient, and so do the products of pairs. */
  private Meat meat(List<Pivot> batch) {
    int count = positions.length;
    List<int[]> products = new ArrayList<>();
    for (int b = 0; b < batch.size(); b++) {
      for (int[] pair : pairs) {
        products.add(new int[] {b * count + pair[0], b * count + pair[1]});
      }
    }
    return Meat.of(
        analysis.rows(),
        fit,
        errors.sandwich.ways(),
        batch.size() * count,
        ScoresWithout.of(fit, errors.sandwich, positions, batch),
        products.toArray(int[][]::new));
  }

  private Optional<Deletion> outcome(List<Pivot> batch, int b, Meat meat, Doubt doubt) {
    Pivot pivot = batch.get(b);
    Sizes sizes = errors.counter.without(pivot.rows(), pivot.lost(), pivot.takesSlope());
    double[] found = new double[positions.length];
    for (int k = 0; k < found.length; k++) {
      int series = b * found.length + k;
      double variance = errors.sandwich.variance(sizes, way -> meat.squares()[way][series]);
      found[k] = errors.unit(positions[k]) * Math.sqrt(variance);
      if (doubt.about(found[k], positions[k])) {
        return Optional.empty();
      }
      found[k] = isStillNoise(found[k], positions[k]) ? Double.NaN : found[k];
    }
    double ownDf = fit.scaleDf() - pivot.rows().length + pivot.lost();
    double df = errors.sandwich.convention().df(sizes, ownDf);
    int firstPair = batch.size() * found.length + b * pairs.size();
    return Optional.of(
        followed.withTests(
            new Deletion(pivot.unit(), pivot.estimates(), found, df),
            covariances(meat, firstPair, sizes)));
  }

  /** Reads one deletion's pairs, which start at {@code first} among the meat's products. */
  private Inference.Entries covariances(Meat meat, int first, Sizes sizes) {
    double[][] lower = new double[pairs.isEmpty() ? 0 : positions.length][positions.length];
    for (int m = 0; m < pairs.size(); m++) {
      int k = pairs.get(m)[0], l = pairs.get(m)[1], at = first + m;
      lower[k][l] =
          errors.unit(positions[k])
              * errors.unit(positions[l])
              * errors.sandwich.variance(sizes, way -> meat.squares()[way][at]);
    }
    return (k, l) -> lower[k][l];
  }

  /**
   * Only a refit can tell whether anything is left of an error that a deletion all but ends, or
   * what a row adds whose 1 − h has cancelled, which makes the error infinite here.
   */
  private boolean needsRefit(double error, int position) {
    double before =
        Double.isNaN(errors.error(position)) ? errors.unit(position) : errors.error(position);
    return Double.isInfinite(error)
        || (error < Pivot.LEAST_SHARE * before && !isStillNoise(error, position));
  }

  private boolean isStillNoise(double error, int position) {
    return Double.isNaN(errors.error(position)) && error < Noise.CANCELLED * errors.unit(position);
  }
}
