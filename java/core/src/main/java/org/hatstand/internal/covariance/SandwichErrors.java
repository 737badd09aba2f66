package org.hatstand.internal.covariance;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Facet.Updates;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Updater;
import org.hatstand.internal.rows.Rows;

/** One fit's sandwich. Scores are in units of the classical standard error, so none overflows. */
final class SandwichErrors implements Inference {
  private static final long serialVersionUID = 1;

  /** The √(1 − h) below which a row has all but a coefficient to itself. */
  private static final double NEARLY_ALONE = 1e-3;

  final Sandwich sandwich;
  final Estimate fit;
  final Meat meat;
  final Counter counter;

  /** Null if the model has none. */
  private final ExactDeletions exact;

  private final double[] errors;
  private final NoError[] causes;

  /** Whether HC2 or HC3 divides by some row's tiny 1 − h, which no update has the digits for. */
  private volatile boolean delicate;

  SandwichErrors(Sandwich sandwich, Estimate fit, Rows rows) {
    this.sandwich = sandwich;
    this.fit = fit;
    exact = fit.facet(ExactDeletions.class).orElse(null);
    int rank = fit.terms().rank();
    // With clusters, the squared directions follow as further series, for the partial leverages.
    int series = sandwich.ways().isEmpty() ? rank : 2 * rank;
    boolean counts =
        !sandwich.ways().isEmpty()
            || !fit.model().absorbed().isEmpty()
            || !sandwich.frequencies().isEmpty();
    long[] used = new long[counts ? (int) (rows.count() / 64 + 1) : 0];
    Meat.Series scoresMarkingUsed =
        tile -> {
          // Tiles start at multiples of 64, so no two threads share a word.
          for (int i = 0; counts && i < tile.size(); i++) {
            used[(int) (tile.position(i) >> 6)] |= tile.weight(i) > 0 ? 1L << tile.position(i) : 0;
          }
          return seriesOf(tile, series);
        };
    meat = Meat.of(rows, fit, sandwich.ways(), series, scoresMarkingUsed);
    BitSet inFit = BitSet.valueOf(used);
    counter =
        new Counter(sandwich.convention(), fit, sandwich.ways(), inFit, sandwich.frequencies());
    double[] variances = new double[rank];
    Arrays.setAll(variances, j -> sandwich.variance(counter.full, way -> meat.squares()[way][j]));
    // The score of a row that is nearly alone comes from its change, which has kept its digits.
    Noise.Inflation inflation =
        (tile, i) -> tile.rootFree[i] < NEARLY_ALONE ? 1 : sandwich.inflation(tile, i);
    IntPredicate isNoise = Noise.among(variances, fit, rows, inflation);
    causes = new NoError[rank];
    errors = new double[rank];
    for (int j = 0; j < rank; j++) {
      if (!sandwich.ways().isEmpty() && counter.full.fewestClusters() < 2) {
        causes[j] = NoError.ONE_CLUSTER;
      } else if (isNoise.test(j)) {
        causes[j] = NoError.ZERO;
      } else if (variances[j] < 0 && sandwich.ways().size() > 1) {
        causes[j] = NoError.NEGATIVE;
      }
      errors[j] = causes[j] == null ? unit(j) * Math.sqrt(variances[j]) : Double.NaN;
    }
  }

  double unit(int position) {
    return fit.scale() * fit.unitError(position);
  }

  /** Returns the first so many of: each coefficient's scores, then each one's shares. */
  private double[][] seriesOf(RowEffects tile, int count) {
    int rank = fit.terms().rank();
    double[][] series = new double[count][];
    Arrays.setAll(series, k -> k < rank ? scores(tile, k) : shares(tile, k - rank));
    return series;
  }

  private double[] scores(RowEffects tile, int j) {
    double[] scores = new double[tile.size()];
    double[] residuals = tile.workingResidual();
    boolean perfect = fit.perfect();
    double perScale = 1 / fit.scale();
    Columns.multiple(1 / fit.unitError(j), tile.directions(j), scores, scores.length);
    for (int i = 0; i < scores.length; i++) {
      double inflation = sandwich.inflation(tile, i);
      scores[i] = inflation == 0 || perfect ? 0 : scores[i] * (residuals[i] * perScale) * inflation;
    }
    for (int i = 0; i < scores.length && sandwich.power() > 0; i++) {
      if (tile.rootFree[i] < NEARLY_ALONE) {
        delicate = true;
        scores[i] = score(tile, j, i);
      }
    }
    return scores;
  }

  private double[] shares(RowEffects tile, int j) {
    double[] shares = new double[tile.size()];
    Columns.multiple(1 / fit.unitError(j), tile.directions(j), shares, shares.length);
    for (int i = 0; i < shares.length; i++) {
      shares[i] = tile.weight(i) > 0 ? shares[i] * shares[i] : 0;
    }
    return shares;
  }

  double score(RowEffects tile, int j, int i) {
    double inflation = sandwich.inflation(tile, i);
    if (inflation == 0 || fit.perfect()) {
      return 0;
    }
    // Such a row's direction has cancelled, but not its change in the coefficient, a·e/(1 − h).
    if (exact != null && tile.rootFree[i] < NEARLY_ALONE) {
      double root = tile.rootFree[i];
      return exact.changes(tile, j)[i] / unit(j) * root * (root * inflation);
    }
    double direction = tile.directions(j)[i] / fit.unitError(j);
    return direction * (tile.workingResidual()[i] / fit.scale()) * inflation;
  }

  /** Returns the sum of the scores in a row's cluster. */
  double clusterScore(RowEffects tile, int way, int j, int i) {
    return sandwich.ways().isEmpty()
        ? score(tile, j, i)
        : meat.sums()[way][j][
            Math.max(0, sandwich.ways().get(way).codes()[(int) tile.position(i)])];
  }

  /** Returns a way's sum of squares with one row's score taken out and nothing else changed. */
  double squaresWithout(RowEffects tile, int way, int j, int i) {
    double own = score(tile, j, i);
    return Math.max(0, meat.squares()[way][j] - own * (2 * clusterScore(tile, way, j, i) - own));
  }

  @Override
  public double error(int position) {
    return errors[position];
  }

  @Override
  public Optional<String> whyNoError(int position) {
    return Optional.ofNullable(causes[position]).map(cause -> cause.clause);
  }

  @Override
  public Entries covariances(Rows rows) {
    double[][][] products = meat.crossProducts(rows, fit, tile -> seriesOf(tile, errors.length));
    return (j, k) ->
        unit(j) * unit(k) * sandwich.variance(counter.full, way -> products[way][j][k]);
  }

  @Override
  public double df(int position) {
    return sandwich.convention().df(counter.full, fit.scaleDf());
  }

  @Override
  public double errorWithout(RowEffects rows, int position, int i) {
    return unit(position)
        * rows.likelyGain(position, i)
        * Math.sqrt(sandwich.variance(counter.full, way -> squaresWithout(rows, way, position, i)));
  }

  @Override
  public Optional<String> name() {
    return Optional.of(
        sandwich.label() + ClusterNotes.clusteredBy(sandwich.clusters(), counter.full.clusters()));
  }

  @Override
  public int[] clusters() {
    return Arrays.copyOf(counter.full.clusters(), sandwich.clusters().size());
  }

  @Override
  public boolean isRobust() {
    return true;
  }

  @Override
  public double passes() {
    return 4;
  }

  @Override
  public RowDeleter rowDeleter(Analysis analysis, Followed followed) {
    return hasUpdates()
        ? new SandwichDeleter(this, analysis, followed)
        : Inference.super.rowDeleter(analysis, followed);
  }

  @Override
  public Optional<Updater> updater(Analysis analysis, Followed followed) {
    return fit.facet(Updates.class)
        .filter(any -> !fit.perfect() && !delicate)
        .map(updates -> new SandwichDeleter(this, analysis, followed).by(updates));
  }

  @Override
  public List<RowDeleter.Deletion> withoutGroups(
      Analysis analysis, Followed followed, long[] groups, LongFunction<long[]> members) {
    return hasUpdates()
        ? new SandwichDeleter(this, analysis, followed).delete(groups, members)
        : Inference.super.withoutGroups(analysis, followed, groups, members);
  }

  private boolean hasUpdates() {
    return exact != null && !fit.perfect() && !delicate;
  }

  @Override
  public List<String> warnings(Analysis analysis, Supplier<int[]> ofInterest) {
    return sandwich.ways().isEmpty()
        ? NoError.warnings(this, analysis, ofInterest)
        : new ClusterNotes(this, analysis).warnings(ofInterest);
  }
}
