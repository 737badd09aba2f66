package org.hatstand.internal.stability;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Instruments;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.Wald;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.text.Lists;
import org.hatstand.rows.InputException;
import org.hatstand.subsets.FirstStage;

/**
 * The first stages and the reduced form behind a fit with instruments, under its covariance. Each
 * is least squares, so its test of the instruments is followed through deletions like any other.
 * For one thread.
 */
public final class Stages {
  /** Staiger and Stock's rule of thumb: instruments with a smaller F are weak. */
  public static final double WEAK = 10;

  /** The most refits for deletions that leave the test of all instruments undefined. */
  private static final int MOST_GAPS = Sensitivity.MOST_GAPS - 1;

  private final Estimate fit;
  private final Covariance covariance;
  private final Instruments instruments;
  private final int[] endogenous, excluded;
  private final Map<List<Double>, Analysis> firstStages = new HashMap<>();
  private Analysis reducedForm;

  /**
   * The figure by which instruments are judged: the effective F, or with several endogenous
   * regressors the least conditional F.
   *
   * @param term the regressor that it belongs to
   */
  public record Strength(String term, Kind kind, double f) {
    /** The effective F is the plain one for one instrument, and under classical errors. */
    public enum Kind {
      PLAIN,
      EFFECTIVE,
      CONDITIONAL
    }

    /** An F that is undefined is no comfort either. */
    public boolean isWeak() {
      return !(f >= WEAK);
    }
  }

  private Stages(Estimate fit, Covariance covariance, Instruments instruments) {
    this.fit = fit;
    this.covariance = covariance;
    this.instruments = instruments;
    endogenous = instruments.endogenous();
    excluded = instruments.excluded();
  }

  /** Returns nothing for a fit without instruments, or one that they do not identify. */
  public static Optional<Stages> of(Analysis analysis) {
    return of(analysis.estimate(), analysis.covariance());
  }

  /** Refits without some rows, for the stages alone. */
  public static Optional<Stages> without(Analysis analysis, long[] rows) {
    try {
      return of(analysis.refits().refit(analysis.rows().without(rows)), analysis.covariance());
    } catch (InputException nothingLeftToFit) {
      return Optional.empty();
    }
  }

  private static Optional<Stages> of(Estimate fit, Covariance covariance) {
    return fit.facet(Instruments.class)
        .filter(own -> Arrays.stream(own.endogenous()).anyMatch(fit::hasEstimate))
        .filter(own -> own.excluded().length >= own.endogenous().length)
        .map(own -> new Stages(fit, covariance, own));
  }

  /** Returns the endogenous columns. */
  public Set<Integer> endogenous() {
    return Arrays.stream(endogenous).boxed().collect(Collectors.toSet());
  }

  private String name(int k) {
    return fit.terms().names().get(endogenous[k]);
  }

  private Analysis regress(IntToDoubleFunction weight) {
    double[] weights = IntStream.range(0, endogenous.length).mapToDouble(weight).toArray();
    return firstStages.computeIfAbsent(
        Arrays.stream(weights).boxed().toList(),
        key -> instruments.firstStage(weights, covariance));
  }

  private Analysis first(int k) {
    return regress(other -> other == k ? 1 : 0);
  }

  /** Fits what two-stage least squares on the other endogenous regressors leaves of one. */
  private Analysis conditional(int k) {
    int j = fit.terms().position(endogenous[k]);
    return regress(
        other ->
            other == k
                ? 1
                : fit.unitCovariance(j, fit.terms().position(endogenous[other]))
                    / fit.unitCovariance(j, j));
  }

  private Analysis reducedForm() {
    reducedForm = reducedForm == null ? instruments.reducedForm(covariance) : reducedForm;
    return reducedForm;
  }

  private static boolean isEndless(Analysis stage) {
    return stage.estimate().perfect() && stage.counts().df() > 0;
  }

  private double f(Analysis stage) {
    return isEndless(stage) ? Double.POSITIVE_INFINITY : Math.pow(Wald.rootF(stage, excluded), 2);
  }

  private double conditionalF(int k) {
    return f(conditional(k)) * excluded.length / (excluded.length - endogenous.length + 1);
  }

  /** Returns ‖Rπ‖²/trace(RVR'), where R'R is what the exogenous columns leave of Z'Z. */
  private double effectiveF() {
    Analysis stage = first(0);
    if (isPlain() || isEndless(stage)) {
      return f(stage);
    }
    Estimate first = stage.estimate();
    Solution factor = first.require(HatMatrix.class, "The effective F").step().solution;
    int rank = first.terms().rank(), from = rank - excluded.length;
    double[][] covariances = stage.covariances(), once = new double[rank][];
    Arrays.setAll(once, j -> j < from ? new double[rank] : factor.whiten(covariances[j]));
    double[] estimates =
        factor.whiten(IntStream.range(0, rank).mapToDouble(first::coefficient).toArray());
    double squares = 0, trace = 0;
    for (int j = from; j < rank; j++) {
      int line = j;
      squares += estimates[j] * estimates[j];
      trace += factor.whiten(Arrays.stream(once).mapToDouble(column -> column[line]).toArray())[j];
    }
    return trace > 0 ? squares / trace : Double.NaN;
  }

  private boolean isPlain() {
    return excluded.length == 1 || !first(0).inference().isRobust();
  }

  /** Returns the figure by which the instruments are judged. */
  public Strength strength() {
    if (endogenous.length == 1) {
      return new Strength(
          name(0), isPlain() ? Strength.Kind.PLAIN : Strength.Kind.EFFECTIVE, effectiveF());
    }
    return IntStream.range(0, endogenous.length)
        .mapToObj(k -> new Strength(name(k), Strength.Kind.CONDITIONAL, conditionalF(k)))
        .min(Comparator.comparingDouble(one -> Double.isNaN(one.f) ? -1 : one.f))
        .orElseThrow();
  }

  /** Returns the p value of Anderson and Rubin's test that every endogenous coefficient is zero. */
  public double andersonRubin() {
    Hypothesis test = test(reducedForm());
    Sensitivity none = Sensitivity.of(test, new Criticals(Evaluator.USUAL_ALPHA));
    return none.line(none.full()).pValue();
  }

  /** Follows that test through the deletion of each row, or of each group. */
  public Sensitivity andersonRubin(Optional<int[]> groups, double alpha) {
    return follow(reducedForm(), groups, alpha);
  }

  private Hypothesis test(Analysis stage) {
    return Hypothesis.ofAll("the instruments", stage, excluded);
  }

  private Sensitivity follow(Analysis stage, Optional<int[]> groups, double alpha) {
    List<Hypothesis> test = List.of(test(stage));
    return groups
        .map(of -> SingleDeletions.ofGroups(test, of, alpha))
        .orElseGet(() -> SingleDeletions.ofRows(test, alpha))
        .get(0);
  }

  /**
   * What single deletions do to the first stage of one regressor.
   *
   * @param suspects the units that may leave the instruments weakest, by any figure
   * @param whole false if some deletion leaves an F that is undefined
   */
  public record Range(FirstStage line, List<Long> suspects, boolean whole) {}

  /** Deletes each row, or each group, from each first stage. */
  public List<Range> ranges(Optional<int[]> groups) {
    return IntStream.range(0, endogenous.length).mapToObj(k -> range(k, groups)).toList();
  }

  private Range range(int k, Optional<int[]> groups) {
    Analysis stage = first(k);
    double f = f(stage), effective = endogenous.length == 1 ? effectiveF() : Double.NaN;
    if (stage.estimate().perfect()) {
      return new Range(
          new FirstStage(name(k), f, effective, f, f, -1, conditionalF(k), true), List.of(), true);
    }
    // At this level F = 10 is about where a test changes, which the screening searches around.
    double level =
        Distributions.upperF(WEAK, excluded.length, stage.inference().df(stage.terms().rank() - 1));
    level = level > 0 && level < 1 ? level : Evaluator.USUAL_ALPHA;
    Sensitivity test = follow(stage, groups, level);
    List<Long> suspects = new ArrayList<>(suspects(test));
    if (endogenous.length > 1) {
      suspects.addAll(suspects(follow(conditional(k), groups, level)));
    }
    Map<Long, Double> found = new LinkedHashMap<>();
    test.extremes().forEach(one -> found.put(one.unit(), one.size() * one.size()));

    // An instrument may go with a deletion, or come back, and the test is then of those in the fit.
    Stream<Long> aliasing =
        Arrays.stream(AliasingRows.of(stage.estimate(), stage.rows()))
            .mapToObj(row -> groups.map(of -> (long) of[(int) row]).orElse(row));
    List<Long> gaps = Stream.concat(aliasing, test.gaps().stream()).distinct().toList();
    for (long unit : Lists.first(MOST_GAPS, gaps)) {
      long[] rows = groups.map(of -> GroupFits.members(of, (int) unit)).orElse(new long[] {unit});
      found.put(unit, stage.ifFittedWithout(rows).map(this::remainingF).orElse(0.0));
    }
    boolean whole = !found.values().removeIf(value -> value.isNaN());
    Optional<Map.Entry<Long, Double>> least =
        found.entrySet().stream().min(Map.Entry.comparingByValue());
    least.ifPresent(one -> suspects.add(0, one.getKey()));
    boolean exhaustive = test.result().exhaustive() && gaps.size() <= MOST_GAPS;
    return new Range(
        new FirstStage(
            name(k),
            f,
            effective,
            least.map(Map.Entry::getValue).orElse(Double.NaN),
            found.values().stream().max(Double::compare).orElse(Double.NaN),
            least.map(Map.Entry::getKey).orElse(-1L),
            conditionalF(k),
            exhaustive),
        suspects.stream().distinct().toList(),
        whole);
  }

  private double remainingF(Analysis rest) {
    int[] left = instruments.excluded(rest.estimate());
    return left.length == 0
        ? 0
        : isEndless(rest) ? Double.POSITIVE_INFINITY : Math.pow(Wald.rootF(rest, left), 2);
  }

  private static List<Long> suspects(Sensitivity test) {
    return Stream.concat(
            Stream.concat(test.extremes().stream().limit(1), test.notable().stream())
                .map(Sensitivity.Deleted::unit),
            test.gaps().stream().limit(3))
        .toList();
  }

  /**
   * Returns the one instrument's coefficient in the reduced form and in the first stage, if a
   * column's coefficient is their ratio.
   */
  public Optional<List<Hypothesis>> ratio(int column) {
    return endogenous.length == 1 && excluded.length == 1 && endogenous[0] == column
        ? Optional.of(List.of(test(reducedForm()), test(first(0))))
        : Optional.empty();
  }
}
