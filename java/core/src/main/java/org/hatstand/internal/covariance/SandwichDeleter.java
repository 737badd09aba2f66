package org.hatstand.internal.covariance;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.rows.Grouping;

/**
 * Recomputes a linear model's sandwich without single rows, many in one pass. Deleting row i, with
 * A = aᵢ/(1 − hᵢ), P = eᵢ/(1 − hᵢ) and u its column of the hat matrix, turns each other row's score
 * into (a + A·u)(e + P·u).
 */
final class SandwichDeleter implements RowDeleter {
  /** The most values that the sums and columns of one pass may hold. */
  private static final double MOST_VALUES = 6e6;

  private static final int MOST_SERIES = 256;

  /**
   * A row whose deletion leaves less of 1 − h or of the RSS is refitted, since the update cancels.
   */
  private static final double LEAST_SHARE = 1e-4;

  /** A 1 − h that is smaller, beside the terms of its update, has too few digits to divide by. */
  private static final double LEAST_FREE = 1e-6;

  /** A row whose direction is smaller, in classical units, has no say in a coefficient. */
  private static final double NO_DIRECTION = 1e-10;

  private final SandwichErrors errors;
  private final Analysis analysis;
  private final Estimate fit;
  private final Followed followed;
  private final List<int[]> pairs;
  private final int[] positions;

  /** What the update needs of one row. Directions and residuals are in classical units. */
  private record Pivot(
      long row,
      double[] whitened,
      double free,
      double pull,
      double[] reach,
      double[] estimates,
      boolean takesSlope,
      boolean sound)
      implements Serializable {}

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
    List<Pivot> pivots =
        analysis.scan(Scan.collect((tile, found) -> addPivots(tile, rows, wanted, found)));
    long[] unsound = pivots.stream().filter(pivot -> !pivot.sound).mapToLong(Pivot::row).toArray();
    List<Deletion> outcomes = new ArrayList<>(new Refitter(analysis, followed).delete(unsound));
    List<Pivot> sound = pivots.stream().filter(Pivot::sound).toList();
    double perPivot =
        positions.length * errors.sandwich.ways().stream().mapToDouble(Grouping::levels).sum()
            + (!fit.model().absorbed().isEmpty() ? (double) fit.counts().rows() : 0);
    double fitting = Math.min(MOST_SERIES / (double) positions.length, MOST_VALUES / perPivot);
    int batch = (int) Math.max(1, fitting);
    for (int from = 0; from < sound.size(); from += batch) {
      outcomes.addAll(update(sound.subList(from, Math.min(sound.size(), from + batch))));
    }
    return outcomes;
  }

  private static void addPivots(RowEffects tile, long[] rows, int[] positions, List<Pivot> found) {
    for (int i = 0; i < tile.size(); i++) {
      if (Arrays.binarySearch(rows, tile.position(i)) >= 0) {
        found.add(pivot(tile, i, positions));
      }
    }
  }

  private static Pivot pivot(RowEffects tile, int i, int[] positions) {
    Estimate fit = tile.estimate;
    double free = tile.rootFree[i] * tile.rootFree[i];
    double[] whitened = new double[fit.terms().rank()];
    double[] reach = new double[positions.length];
    double[] estimates = new double[positions.length];
    if (Double.isNaN(free)) {
      Arrays.setAll(
          estimates,
          k -> tile.survives(positions[k], i) ? fit.coefficient(positions[k]) : Double.NaN);
      boolean takesSlope = IntStream.range(0, whitened.length).anyMatch(j -> !tile.survives(j, i));
      return new Pivot(tile.position(i), whitened, free, 0, reach, estimates, takesSlope, true);
    }
    Arrays.setAll(whitened, j -> tile.whitened(j, i));
    Arrays.setAll(reach, k -> tile.direction(positions[k], i) / fit.unitError(positions[k]) / free);
    Arrays.setAll(estimates, k -> tile.coefficientWithout(positions[k], i));
    double pull = tile.residual[i] / fit.scale() / free;
    boolean sound = free * tile.rootShare[i] * tile.rootShare[i] > LEAST_SHARE;
    return new Pivot(tile.position(i), whitened, free, pull, reach, estimates, false, sound);
  }

  private List<Deletion> update(List<Pivot> batch) {
    Sandwich sandwich = errors.sandwich;
    int[] wanted = positions;
    Pivot[] pivots = batch.toArray(Pivot[]::new);
    double[][] ofEffects = batch.stream().map(this::columnOfEffects).toArray(double[][]::new);
    Meat.Series scores = tile -> scores(tile, sandwich, wanted, pivots, ofEffects);
    int count = pivots.length * wanted.length;
    int[][] products =
        IntStream.range(0, pivots.length)
            .boxed()
            .flatMap(
                b ->
                    pairs.stream()
                        .map(
                            pair ->
                                new int[] {
                                  b * wanted.length + pair[0], b * wanted.length + pair[1]
                                }))
            .toArray(int[][]::new);
    Meat meat = Meat.of(analysis.rows(), fit, sandwich.ways(), count, scores, products);
    List<Deletion> outcomes = new ArrayList<>();
    for (int b = 0; b < pivots.length; b++) {
      boolean alone = Double.isNaN(pivots[b].free);
      Sizes sizes = errors.counter.without(pivots[b].row, alone, pivots[b].takesSlope);
      double[] found = new double[wanted.length];
      for (int k = 0; k < found.length; k++) {
        int series = b * wanted.length + k;
        double variance = sandwich.variance(sizes, way -> meat.squares()[way][series]);
        found[k] = errors.unit(wanted[k]) * Math.sqrt(variance);
      }
      if (IntStream.range(0, found.length).anyMatch(k -> needsRefit(found[k], wanted[k]))) {
        outcomes.addAll(new Refitter(analysis, followed).delete(new long[] {pivots[b].row}));
      } else {
        Arrays.setAll(found, k -> isStillNoise(found[k], wanted[k]) ? Double.NaN : found[k]);
        double df = sandwich.convention().df(sizes, fit.scaleDf() - (alone ? 0 : 1));
        Deletion one = new Deletion(pivots[b].row, pivots[b].estimates, found, df);
        outcomes.add(followed.withTests(one, covariances(meat, count + b * pairs.size(), sizes)));
      }
    }
    return outcomes;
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
        || (error < LEAST_SHARE * before && !isStillNoise(error, position));
  }

  private boolean isStillNoise(double error, int position) {
    return Double.isNaN(errors.error(position)) && error < Noise.CANCELLED * errors.unit(position);
  }

  private double[] columnOfEffects(Pivot pivot) {
    Optional<Effects> effects = fit.facet(Effects.class);
    if (effects.isEmpty()) {
      return new double[0];
    }
    double[] indicator = new double[(int) fit.counts().rows()];
    indicator[(int) pivot.row] = 1;
    return effects.get().project(indicator);
  }

  private static double[][] scores(
      RowEffects tile, Sandwich sandwich, int[] positions, Pivot[] pivots, double[][] ofEffects) {
    int size = tile.size();
    Estimate fit = tile.estimate;
    double scale = fit.scale();
    double[][] scores = new double[pivots.length * positions.length][size];
    double[] u = new double[size];
    double[] residuals = new double[size];
    for (int b = 0; b < pivots.length; b++) {
      Pivot pivot = pivots[b];
      Arrays.fill(u, 0);
      if (ofEffects[b].length > 0) {
        System.arraycopy(ofEffects[b], (int) tile.position(0), u, 0, size);
      }
      for (int j = 0; j < pivot.whitened.length; j++) {
        Columns.addMultiple(pivot.whitened[j], tile.whitened(j), u, size);
      }
      double perFree = Double.isNaN(pivot.free) ? 0 : 1 / pivot.free;
      BitSet cancelled = new BitSet();
      for (int i = 0; i < size; i++) {
        residuals[i] =
            tile.rootFree[i] > 0 && tile.position(i) != pivot.row
                ? tile.residual[i] / scale + pivot.pull * u[i]
                : 0;
      }
      for (int i = 0; i < size && sandwich.power() > 0; i++) {
        double before = tile.rootFree[i] * tile.rootFree[i], after = before - u[i] * u[i] * perFree;
        if (after > LEAST_FREE * (1 + Math.pow(u[i] * perFree, 2))) {
          residuals[i] *= sandwich.inflation(Math.sqrt(after));
        } else if (before > 0 && tile.position(i) != pivot.row) {
          cancelled.set(i);
        }
      }
      for (int k = 0; k < positions.length; k++) {
        double[] out = scores[b * positions.length + k];
        Columns.multiple(1 / fit.unitError(positions[k]), tile.directions(positions[k]), out, size);
        Columns.addMultiple(pivot.reach[k], u, out, size);
        boolean unknown = cancelled.stream().anyMatch(i -> Math.abs(out[i]) > NO_DIRECTION);
        Columns.scale(out, residuals, size);
        cancelled.stream().forEach(i -> out[i] = unknown ? Double.POSITIVE_INFINITY : 0);
      }
    }
    return scores;
  }
}
