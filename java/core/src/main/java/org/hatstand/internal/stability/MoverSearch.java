package org.hatstand.internal.stability;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.util.Combinations;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.kernel.Semidefinite;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.measures.Coefficient;
import org.hatstand.subsets.Stability;

/**
 * Tries all pairs and triples among the rows that move a coefficient most, or that have the most
 * leverage on it. Deleting a set T lowers it by a'(I − H_TT)⁻¹e.
 */
public final class MoverSearch {
  /** Rows kept for each coefficient in each direction, and as many by leverage. */
  private static final int CANDIDATES = 8;

  /** With more terms of interest, only those that one row moves most are searched. */
  private static final int MOST_TERMS = 12;

  /** No smaller move by one row, or by a set, is worth a sentence. In standard errors. */
  private static final double LEAST_SHIFT = 1, LEAST_SET_SHIFT = 1.5;

  /** Each row of a set must add this share of the move, and this many standard errors. */
  private static final double LEAST_SHARE = 0.2, LEAST_STEP = 0.5;

  /** A triple is told in place of a pair if it moves the coefficient this many times as far. */
  private static final double TRIPLE_GAIN = 1.5;

  private static final double SETS_OF_REMOTE_ROWS = 20;

  private static final Comparator<Mover> LARGEST_FIRST =
      Comparator.comparingDouble(mover -> -mover.shift());

  private final Analysis analysis;
  private final Estimate fit;
  private final double alpha;
  private final List<Sensitivity> sensitivities;
  private final Map<Integer, Double> criticals = new HashMap<>();
  private final Map<List<Long>, Optional<Analysis>> refits = new HashMap<>();

  private MoverSearch(Analysis analysis, List<Sensitivity> sensitivities, double alpha) {
    this.alpha = alpha;
    this.analysis = analysis;
    this.sensitivities = sensitivities;
    fit = analysis.estimate();
  }

  /**
   * Returns the movers of the coefficients that were followed, the largest move first. Sets take
   * leverages.
   */
  public static List<Mover> find(List<Sensitivity> sensitivities, double alpha, boolean withSets) {
    List<Sensitivity> single = sensitivities.stream().filter(one -> !one.isJoint()).toList();
    List<Mover> movers = new ArrayList<>();
    for (List<Sensitivity> some : SingleDeletions.byModel(single)) {
      if (some.get(0).hypothesis.isDelicate()) {
        movers.addAll(singly(some));
        continue;
      }
      Analysis analysis = some.get(0).hypothesis.analysis();
      if (!analysis.estimate().perfect() && analysis.counts().df() >= 5) {
        movers.addAll(new MoverSearch(analysis, some, alpha).find(withSets));
      }
    }
    movers.sort(LARGEST_FIRST);
    return movers;
  }

  /** Returns for each estimate the group, or the row, that moves it furthest, if that is far. */
  public static List<Mover> singly(List<Sensitivity> sensitivities) {
    return sensitivities.stream()
        .filter(one -> !one.isJoint() && one.whyUntested().isEmpty() && !one.notable().isEmpty())
        .map(Mover::furthest)
        .filter(mover -> mover.shift() >= LEAST_SET_SHIFT)
        .sorted(LARGEST_FIRST)
        .toList();
  }

  /**
   * Returns the move, in classical standard errors, that the worst set of this size exceeds for any
   * of the terms in one of 40 clean data sets. The form is that of a sum of exponential extremes,
   * and its constants were fitted to simulated normal data of 12 to 500 rows and 1 to 20 terms.
   */
  static double rareShift(Counts counts, int terms, int size) {
    return (size * (0.77 * Math.log((double) counts.used()) + 0.57) + 1.1 * Math.log(terms) + 2.86)
        / Math.sqrt((double) counts.df() - size);
  }

  private List<Mover> find(boolean withSets) {
    List<Mover> movers = new ArrayList<>();
    List<Sensitivity> searched =
        sensitivities.stream()
            .filter(sensitivity -> !sensitivity.notable().isEmpty())
            .sorted(Comparator.comparingDouble(sensitivity -> -largestShift(sensitivity)))
            .limit(MOST_TERMS)
            .toList();
    searched.forEach(sensitivity -> movers.add(Mover.furthest(sensitivity)));
    List<Mover> sets = new ArrayList<>();
    if (withSets) {
      movers.addAll(setsAmong(searched));
      sets.addAll(outliersTogether());
    }
    return Stream.concat(movers.stream().filter(this::stands), sets.stream()).distinct().toList();
  }

  /** Sets are tried by the hat matrix among their rows. */
  private List<Mover> setsAmong(List<Sensitivity> searched) {
    List<Mover> movers = new ArrayList<>();
    // Three rows that are each a twentieth of the way cannot make it, short of extreme masking.
    int[] positions =
        searched.stream()
            .filter(sensitivity -> largestShift(sensitivity) > LEAST_SHIFT / 20)
            .mapToInt(sensitivity -> fit.terms().position(sensitivity.column))
            .toArray();
    List<TopRows> tops = positions.length == 0 ? List.of() : analysis.scan(candidates(positions));
    for (int k = 0; k < positions.length; k++) {
      List<TopRows.Entry> entries =
          tops.subList(3 * k, 3 * k + 3).stream().flatMap(top -> top.best().stream()).toList();
      together(positions[k], new RowSample(analysis, entries, new Evaluator(Evaluator.USUAL_ALPHA)))
          .ifPresent(movers::add);
    }
    return movers;
  }

  /** A few outliers can hide an effect by inflating s, without moving any estimate far. */
  private List<Mover> outliersTogether() {
    double critical =
        Distributions.criticalT(
            Evaluator.USUAL_ALPHA / fit.counts().used(), Constants.outlierTestDf(fit));
    Scan.Score isOutlier =
        (rows, i) -> Math.abs(rows.outlierStatistic()[i]) > critical ? 1 : Double.NaN;
    TopRows top = analysis.scan(Scan.top(4, false, isOutlier));
    List<Long> outliers = top.best().stream().map(entry -> entry.position).sorted().toList();
    if (outliers.size() < 2 || outliers.size() > 3) {
      return List.of();
    }
    return sensitivities.stream()
        .filter(one -> one.result().changes().compareTo(Stability.Change.BORDERLINE) >= 0)
        .flatMap(one -> refit(outliers, one.column).stream())
        .filter(mover -> mover.turns(alpha))
        .filter(mover -> Math.abs(mover.with().statistic() - mover.without().statistic()) > 1)
        .toList();
  }

  private double largestShift(Sensitivity sensitivity) {
    return Math.abs(
            Mover.furthest(sensitivity).without().estimate() - sensitivity.full().estimate())
        / new Classical(fit).error(fit.terms().position(sensitivity.column));
  }

  private boolean stands(Mover mover) {
    double classical = new Classical(fit).error(fit.terms().position(mover.column()));
    double move = Math.abs(mover.with().estimate() - mover.without().estimate());
    return mover.shift() >= LEAST_SHIFT && move / classical >= threshold(mover.rows().size());
  }

  private double threshold(int size) {
    double least = size == 1 ? LEAST_SHIFT : LEAST_SET_SHIFT;
    return Math.max(least, rareShift(fit.counts(), sensitivities.size(), size));
  }

  /**
   * Rows of high leverage move a coefficient far even in clean data. So a set's move must also be
   * rare against its own spread, allowing for the terms and for the few sets that such rows make.
   */
  private double rareStatistic(int size) {
    double tries = SETS_OF_REMOTE_ROWS * sensitivities.size();
    return criticals.computeIfAbsent(
        size,
        key ->
            Distributions.criticalT(
                Evaluator.USUAL_ALPHA / tries, (double) fit.counts().df() - size));
  }

  /** Returns the best pair, or a triple that does much more, confirmed by a refit. */
  private Optional<Mover> together(int j, RowSample sample) {
    Shifts shifts = new Shifts(sample, j);
    int[] best = null;
    double most = 0;
    for (int size = 2; size <= Math.min(3, sample.size()); size++) {
      most = Math.max(threshold(size), TRIPLE_GAIN * most);
      for (int[] set : new Combinations(sample.size(), size)) {
        double shift = shifts.of(set);
        if (Math.abs(shift) > most
            && shifts.statistic(set) > rareStatistic(size)
            && needsEveryRow(shifts, set, shift)) {
          most = Math.abs(shift);
          best = set;
        }
      }
      most = best == null ? 0 : most;
    }
    if (best == null) {
      return Optional.empty();
    }
    long[] positions = sample.positions();
    List<Long> rows = Arrays.stream(best).mapToObj(i -> positions[i]).sorted().toList();
    return refit(rows, fit.terms().column(j));
  }

  private static boolean needsEveryRow(Shifts shifts, int[] set, double shift) {
    double step = Math.max(LEAST_STEP, LEAST_SHARE * Math.abs(shift));
    return Arrays.stream(set)
        .mapToDouble(left -> shifts.of(Arrays.stream(set).filter(i -> i != left).toArray()))
        .allMatch(fewer -> Math.signum(shift) * (shift - fewer) >= step);
  }

  /** Returns nothing if the coefficient goes with the rows, or has another meaning without them. */
  private Optional<Mover> refit(List<Long> rows, int column) {
    long[] positions = rows.stream().mapToLong(Long::longValue).toArray();
    Coefficient with = Coefficient.of(fit, analysis.inference(), column);
    Hypothesis hypothesis =
        sensitivities.stream()
            .filter(one -> one.column == column)
            .findFirst()
            .orElseThrow()
            .hypothesis;
    return refits
        .computeIfAbsent(rows, key -> analysis.ifFittedWithout(positions))
        .filter(rest -> !rest.estimate().unidentified(rest.rows(), fit.terms()).get(column))
        .map(rest -> Coefficient.of(rest.estimate(), rest.inference(), column))
        .map(without -> new Mover(rows, hypothesis, with, without));
  }

  /** The exact move of one coefficient, in classical standard errors, for sets of candidates. */
  private static final class Shifts {
    private final double[][] free;
    private final double[] residuals;
    private final double[] reach;
    private final double df;

    Shifts(RowSample sample, int j) {
      Estimate fit = sample.estimate();
      df = fit.scaleDf();
      residuals = sample.compute((rows, i) -> rows.workingResidual()[i] / rows.estimate.scale());
      reach = sample.compute((rows, i) -> rows.direction(j, i) / rows.estimate.unitError(j));
      free = new double[sample.size()][sample.size()];
      for (int k = 0; k < fit.terms().rank(); k++) {
        int position = k;
        double[] q = sample.compute((rows, i) -> rows.whitened(position, i));
        for (int i = 0; i < q.length; i++) {
          Columns.addMultiple(-q[i], q, free[i], q.length);
        }
      }
      int[] places = Arrays.stream(sample.positions()).mapToInt(row -> (int) row).toArray();
      double[][] ofEffects =
          fit.facet(Effects.class).map(effects -> effects.hatAmong(places)).orElse(new double[0][]);
      for (int i = 0; i < ofEffects.length; i++) {
        for (int k = 0; k < i; k++) {
          free[k][i] = free[i][k] -= ofEffects[i][k];
        }
      }
      double[] roots = sample.compute((rows, i) -> rows.rootFree[i]);
      IntStream.range(0, roots.length).forEach(i -> free[i][i] = roots[i] * roots[i]);
    }

    /** Returns NaN for a set that the model cannot be fitted without. */
    double of(int[] set) {
      Semidefinite factor = factor(set);
      return factor.nullity() > 0
          ? Double.NaN
          : Columns.dot(part(reach, set), factor.solve(part(residuals, set)), set.length);
    }

    /** Returns the move over its standard deviation in clean data, with s from the other rows. */
    double statistic(int[] set) {
      Semidefinite factor = factor(set);
      double share = Math.max(0, df - factor.inverseForm(part(residuals, set))) / (df - set.length);
      return Math.abs(of(set)) / Math.sqrt(share * factor.inverseForm(part(reach, set)));
    }

    private Semidefinite factor(int[] set) {
      return new Semidefinite(
          Arrays.stream(set).mapToObj(i -> part(free[i], set)).toArray(double[][]::new));
    }

    private static double[] part(double[] values, int[] set) {
      return Arrays.stream(set).mapToDouble(i -> values[i]).toArray();
    }
  }

  /** For each coefficient, the rows that raise it most, lower it most, and weigh most in it. */
  private static Scan<List<TopRows>> candidates(int[] positions) {
    long lists = 3L * positions.length;
    return Scan.several(
        () -> Stream.generate(() -> new TopRows(CANDIDATES, true)).limit(lists).toList(),
        (tops, rows) -> offer(tops, rows, positions),
        TopRows::merge);
  }

  private static void offer(List<TopRows> tops, RowEffects rows, int[] positions) {
    for (int k = 0; k < positions.length; k++) {
      double[] changes = rows.dfbeta(positions[k]);
      for (int i = 0; i < rows.size(); i++) {
        tops.get(3 * k).offer(rows, i, changes[i]);
        tops.get(3 * k + 1).offer(rows, i, -changes[i]);
        tops.get(3 * k + 2).offer(rows, i, Math.abs(changes[i] / rows.residual[i]));
      }
    }
  }
}
