package org.hatstand.internal.stability;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.hatstand.internal.covariance.NoTest;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.Wald;
import org.hatstand.measures.Coefficient;
import org.hatstand.subsets.Stability;
import org.hatstand.subsets.Stability.Change;

/**
 * Gathers what deletions do to one hypothesis. Those of different rows merge, in any order. A joint
 * test is followed like a coefficient whose estimate is √F and whose error is one.
 */
public final class Sensitivity implements Serializable {
  private static final long serialVersionUID = 1;

  /** A smaller move of t across the critical value is borderline. */
  private static final double CLEAR_MOVE = 0.5;

  private static final int LEADING = 3;

  /** The most deletions without a test that are remembered. */
  static final int MOST_GAPS = 100;

  private static final String SINGULAR =
      "the covariance of its coefficients is singular, as it is with too few clusters";

  /** The coefficient without one row or group, and how far t has moved. */
  public record Deleted(long unit, double estimate, double error, double df, double move)
      implements Serializable {
    /** Returns |t|, or √F. */
    double size() {
      return Math.abs(estimate / error);
    }

    /** Returns the line of a coefficient table. */
    public Coefficient line(String term) {
      double t = error > 0 ? estimate / error : Double.NaN;
      return new Coefficient(term, estimate, error, t, Distributions.twoSidedT(t, df));
    }
  }

  /** Why a deletion leaves no estimate. */
  public enum Loss {
    RANK,
    SEPARATION,
    NO_CONVERGENCE
  }

  /** The first deletion that leaves an estimate but takes its test, and the number that do so. */
  public record TestLost(long unit, double estimate, long count) implements Serializable {
    private TestLost plus(TestLost other) {
      TestLost first = unit < other.unit ? this : other;
      return new TestLost(first.unit, first.estimate, count + other.count);
    }
  }

  private static final Comparator<Deleted> WEAKEST_FIRST =
      Comparator.comparingDouble(Deleted::size).thenComparingLong(Deleted::unit);

  private static final Comparator<Deleted> FURTHEST_FIRST =
      Comparator.<Deleted>comparingDouble(one -> -one.move).thenComparingLong(Deleted::unit);

  /** Null in the copies that a scan makes, which may be on other machines. */
  public final transient Hypothesis hypothesis;

  /** The model that it is worked out from, and its columns there. */
  private final transient Analysis model;

  private final int[] columns;

  /** The hypothesis's first column. */
  public final int column;

  /** The number of restrictions in a joint test, and otherwise 0. */
  public final int restrictions;

  /** The p value of a joint test beyond which its normal quantile has moved clearly. */
  private final double clearP;

  private final String term;
  private final Deleted full;
  private final double t;
  private final Criticals criticals;
  private final boolean significant;

  /** Null if the fit to all rows has a test. */
  private final String whyUntested;

  /** Whether the coefficient has no finite estimate even with all rows. */
  public final boolean separated;

  /**
   * For each number of degrees of freedom, the least and the greatest |t|, and the critical one. A
   * joint test also has the √F at {@link #clearP}.
   */
  private final Map<Double, double[]> ranges = new HashMap<>();

  private double lastDf = Double.NaN;
  private double[] lastRange;
  private final List<Deleted> leading = new ArrayList<>();
  private Deleted lowest, highest, changing, weakest, strongest;
  private Change changes = Change.NONE;
  private long lostWithout = -1;
  private boolean lostWithoutSeveral;
  private Loss loss;
  private TestLost testLost;
  private final TreeSet<Long> gaps = new TreeSet<>();
  private String whyTestLost;
  private boolean exhaustive = true, triedEach = true;
  private long changingCount;

  /** Null unless every deletion is kept. */
  private List<Deleted> every;

  private Sensitivity(
      Hypothesis hypothesis, Deleted full, Analysis analysis, int[] columns, Criticals criticals) {
    this.hypothesis = hypothesis;
    this.full = full;
    model = analysis;
    this.columns = columns;
    this.criticals = criticals;
    column = hypothesis.column();
    restrictions = hypothesis.joint ? hypothesis.columns.length : 0;
    term = hypothesis.name;
    double p = line(full).pValue();
    separated = Arrays.stream(columns).anyMatch(Separation.of(analysis.estimate())::has);
    boolean tested =
        Double.isFinite(p)
            && Double.isFinite(full.error)
            && !analysis.estimate().perfect()
            && !separated;
    t = tested ? full.estimate / full.error : Double.NaN;
    whyUntested = tested ? null : whyNoTest(analysis);
    significant = tested && p < criticals.alpha();

    clearP = isJoint() && tested ? clearP(p, significant) : 0;
  }

  static Sensitivity of(Hypothesis hypothesis, Criticals criticals) {
    Analysis fit = hypothesis.analysis();
    double df =
        Arrays.stream(hypothesis.columns)
            .mapToDouble(j -> fit.inference().df(fit.terms().position(j)))
            .min()
            .orElseThrow();
    Coefficient line = Coefficient.of(fit.estimate(), fit.inference(), hypothesis.column());
    boolean finite =
        Arrays.stream(hypothesis.columns).noneMatch(Separation.of(fit.estimate())::has);
    Deleted full =
        hypothesis.joint
            ? new Deleted(-1, finite ? Wald.rootF(fit, hypothesis.columns) : Double.NaN, 1, df, 0)
            : new Deleted(-1, line.estimate(), line.stdError(), df, 0);
    return new Sensitivity(hypothesis, full, fit, hypothesis.columns, criticals);
  }

  /**
   * Takes a combination that is worked out from the {@code given} model, without a fit of its own.
   */
  static Sensitivity of(Hypothesis hypothesis, Deleted full, Criticals criticals) {
    return new Sensitivity(
        hypothesis, full, hypothesis.given(), hypothesis.involved().toArray(), criticals);
  }

  /** Returns the p value whose normal quantile is a clear move nearer the other side of α. */
  private static double clearP(double p, boolean significant) {
    double z = Distributions.criticalT(Math.max(p, 1e-300), Distributions.NORMAL_DF);
    return Distributions.twoSidedT(
        Math.max(0, z + (significant ? -CLEAR_MOVE : CLEAR_MOVE)), Distributions.NORMAL_DF);
  }

  /** Starts again for other rows. */
  Sensitivity(Sensitivity other) {
    hypothesis = null;
    model = null;
    columns = other.columns;
    column = other.column;
    restrictions = other.restrictions;
    clearP = other.clearP;
    criticals = other.criticals;
    term = other.term;
    full = other.full;
    t = other.t;
    significant = other.significant;
    whyUntested = other.whyUntested;
    separated = other.separated;
  }

  /**
   * Takes one deletion. An estimate of NaN means that the coefficient goes with the unit, and an
   * infinite one that the data separate.
   */
  void offer(long unit, double estimate, double error, double df) {
    if (separated) {
      return;
    }
    if (!Double.isFinite(estimate)) {
      lose(unit, Double.isNaN(estimate) ? Loss.RANK : Loss.SEPARATION);
      return;
    }
    double after = error > 0 && Double.isFinite(error) && df > 0 ? estimate / error : Double.NaN;
    double move = Math.abs(after - t);
    if (Double.isNaN(move)) {
      double shift = Math.abs(estimate - full.estimate);
      move = Double.isNaN(t) ? shift : error == 0 ? Double.POSITIVE_INFINITY : shift / full.error;
    }
    Change change = Change.NONE;
    if (!Double.isNaN(after)) {
      double[] range = range(df);
      if (Math.abs(after) <= range[0] || Math.abs(after) >= range[1]) {
        range[0] = Math.min(range[0], Math.abs(after));
        range[1] = Math.max(range[1], Math.abs(after));
        extend(new Deleted(unit, estimate, error, df, move));
      }
      change = whyUntested == null ? judge(after, range) : Change.NONE;
    } else if (whyUntested == null) {
      loseTest(new TestLost(unit, estimate, 1));
      noteGap(unit);
    }
    changingCount += change == Change.NONE ? 0 : 1;
    if (every != null) {
      every.add(new Deleted(unit, estimate, error, df, move));
    }
    if (change != Change.NONE
        || leading.size() < LEADING
        || move > leading.get(LEADING - 1).move
        || estimate < lowest.estimate
        || estimate > highest.estimate) {
      keep(new Deleted(unit, estimate, error, df, move), change);
    }
  }

  /** Takes one coefficient of a refit. */
  void offer(RowDeleter.Deletion outcome, int k) {
    if (outcome.converged() || separated || Double.isInfinite(outcome.estimates()[k])) {
      offer(outcome.unit(), outcome.estimates()[k], outcome.errors()[k], outcome.df()[k]);
    } else {
      lose(outcome.unit(), Loss.NO_CONVERGENCE);
    }
  }

  /** Takes a deletion that leaves the coefficient and its test as they are. */
  void offerUnchanged(long unit) {
    offer(unit, full.estimate, full.error, full.df);
  }

  private Change judge(double after, double[] range) {
    boolean now = Math.abs(after) > range[2];
    if (now && after * t < 0) {
      return Change.SIGN;
    }
    if (now == significant) {
      return Change.NONE;
    }
    boolean clear =
        !isJoint()
            ? Math.abs(after - t) >= CLEAR_MOVE
            : now ? after >= range[3] : after <= range[3];
    return clear ? Change.SIGNIFICANCE : Change.BORDERLINE;
  }

  private double[] range(double df) {
    if (df != lastDf) {
      lastDf = df;
      lastRange = ranges.computeIfAbsent(df, this::newRange);
    }
    return lastRange;
  }

  private double[] newRange(double df) {
    if (!isJoint()) {
      return new double[] {Double.POSITIVE_INFINITY, 0, criticals.of(df)};
    }
    double clear =
        clearP > 0 ? criticals.rootF(clearP, restrictions, df) : Double.POSITIVE_INFINITY;
    return new double[] {
      Double.POSITIVE_INFINITY, 0, criticals.rootF(criticals.alpha(), restrictions, df), clear
    };
  }

  private void noteGap(long unit) {
    if (gaps.add(unit) && gaps.size() > MOST_GAPS) {
      gaps.pollLast();
    }
  }

  /** Returns the first deletions that take the estimate or the test away. */
  List<Long> gaps() {
    return List.copyOf(gaps);
  }

  private void lose(long unit, Loss cause) {
    noteGap(unit);
    lostWithoutSeveral |= lostWithout >= 0 && unit != lostWithout;
    if (lostWithout < 0 || unit < lostWithout) {
      lostWithout = unit;
      loss = cause;
    }
  }

  private void extend(Deleted one) {
    weakest = weakest == null || WEAKEST_FIRST.compare(one, weakest) < 0 ? one : weakest;
    strongest = strongest == null || one.size() > strongest.size() ? one : strongest;
  }

  /** Returns the deletions with the least and the greatest |t|, or none if none has a test. */
  List<Deleted> extremes() {
    return weakest == null ? List.of() : List.of(weakest, strongest);
  }

  private void loseTest(TestLost more) {
    testLost = testLost == null ? more : testLost.plus(more);
  }

  private void keep(Deleted one, Change change) {
    lowest = lowest == null || one.estimate < lowest.estimate ? one : lowest;
    highest = highest == null || one.estimate > highest.estimate ? one : highest;
    if (change != Change.NONE) {
      changes = change.compareTo(changes) < 0 ? change : changes;
      changing = changing == null || FURTHEST_FIRST.compare(one, changing) < 0 ? one : changing;
    }
    if (!leading.contains(one)) {
      leading.add(one);
      leading.sort(FURTHEST_FIRST);
      leading.subList(Math.min(LEADING, leading.size()), leading.size()).clear();
    }
  }

  Sensitivity merge(Sensitivity other) {
    other.ranges.forEach(
        (df, theirs) -> {
          double[] range = range(df);
          range[0] = Math.min(range[0], theirs[0]);
          range[1] = Math.max(range[1], theirs[1]);
        });
    other
        .notable()
        .forEach(one -> keep(one, one.equals(other.changing) ? other.changes : Change.NONE));
    if (other.lostWithout >= 0) {
      lose(other.lostWithout, other.loss);
      lostWithoutSeveral |= other.lostWithoutSeveral;
    }
    other.testLost().ifPresent(this::loseTest);
    other.extremes().forEach(this::extend);
    other.gaps.forEach(this::noteGap);
    changingCount += other.changingCount;
    return this;
  }

  /** Has every deletion kept, and not only the notable ones. */
  void keepEvery() {
    every = new ArrayList<>();
  }

  /** Returns each deletion that leaves an estimate if they were kept, or else the notable ones. */
  public List<Deleted> every() {
    return every == null ? notable() : Collections.unmodifiableList(every);
  }

  /** Tells whether {@link #every} leaves out no deletion that could be made. */
  public boolean hasEvery() {
    return every != null && exhaustive;
  }

  public boolean isJoint() {
    return restrictions > 0;
  }

  /**
   * Tells whether the test would hold even if a deletion moved t so many times as far as any has.
   */
  boolean holdsBy(double times) {
    return changes == Change.NONE
        && isTestedThroughout()
        && ranges.values().stream()
            .allMatch(range -> Math.abs(Math.abs(t) - range[2]) > times * leading.get(0).move);
  }

  /**
   * Tells whether the test could change if the estimate moved by so many standard errors, and the
   * error by such a share of itself. It could if either is unknown.
   */
  boolean mayChangeWithin(double shift, double share) {
    if (whyUntested != null) {
      return false;
    }
    double critical = newRange(full.df)[2];
    return significant
        ? !(Math.abs(t) - shift > critical * (1 + share))
        : !(Math.abs(t) + shift < critical * (1 - share));
  }

  /** Notes that some deletions were not tried. */
  void markPartial() {
    exhaustive = false;
  }

  /** Notes that bounds have stood in for some deletions. */
  void markBounded() {
    triedEach = false;
  }

  /** Returns the number of deletions, among those tried, that change the test. */
  public long changing() {
    return changingCount;
  }

  public boolean triedEach() {
    return triedEach && exhaustive;
  }

  /** Looks up why a test was lost, in the refit without a unit, if that is to be had. */
  public void explainLostTest(BiFunction<Analysis, Long, Optional<Analysis>> without) {
    whyTestLost =
        testLost().flatMap(gap -> without.apply(model, gap.unit)).map(this::whyNoTest).orElse(null);
  }

  private String whyNoTest(Analysis fit) {
    return Arrays.stream(columns)
        .filter(
            j ->
                (!isJoint() && columns.length == 1)
                    || !Double.isFinite(
                        Coefficient.of(fit.estimate(), fit.inference(), j).pValue()))
        .mapToObj(j -> NoTest.why(fit.estimate(), fit.inference(), j))
        .findFirst()
        .orElse(isJoint() ? SINGULAR : "the errors of its parts cancel");
  }

  /** Returns why the fit to all rows has no test, if it has none. */
  public Optional<String> whyUntested() {
    return Optional.ofNullable(whyUntested);
  }

  /** Returns the deletions that take the test away, if there are any. */
  public Optional<TestLost> testLost() {
    return Optional.ofNullable(testLost);
  }

  /** Returns why the first of them does, if that was looked up. */
  public Optional<String> whyTestLost() {
    return Optional.ofNullable(whyTestLost);
  }

  /** Returns the fit to all rows, in the form of a deletion. */
  public Deleted full() {
    return full;
  }

  /** Returns the deletion that matters most, the next few, and those at both ends of the range. */
  public List<Deleted> notable() {
    Stream<Deleted> others = Stream.concat(leading.stream(), Stream.of(lowest, highest));
    return Stream.concat(Stream.ofNullable(changing), others)
        .filter(Objects::nonNull)
        .distinct()
        .toList();
  }

  /** Returns the first unit that the coefficient cannot be estimated without, or −1. */
  public long lostWithout() {
    return lostWithout;
  }

  /** Tells whether there are more such units. */
  public boolean isLostWithoutOthers() {
    return lostWithoutSeveral;
  }

  /** Tells whether the data separate without {@link #lostWithout}. */
  public boolean separates() {
    return loss == Loss.SEPARATION;
  }

  /** Returns why there is no estimate without {@link #lostWithout}. */
  public Loss loss() {
    return loss;
  }

  /** Returns the line of the table. */
  public Stability result() {
    Deleted none = new Deleted(-1, Double.NaN, Double.NaN, Double.NaN, 0);
    Deleted top = notable().stream().findFirst().orElse(none);
    return new Stability(
        line(full),
        line(Objects.requireNonNullElse(lowest, none)).estimate(),
        line(Objects.requireNonNullElse(highest, none)).estimate(),
        pValues(1).min().orElse(Double.NaN),
        pValues(0).max().orElse(Double.NaN),
        top.unit,
        line(top),
        changes == Change.NONE && !isTestedThroughout() ? Change.UNTESTED : changes,
        exhaustive);
  }

  /** Returns a deletion as a line. A joint test has F, or χ² where the scale is known. */
  public Coefficient line(Deleted one) {
    if (!isJoint()) {
      return one.line(term);
    }
    double root = one.estimate / one.error;
    double statistic = root * root * (one.df < Distributions.NORMAL_DF ? 1 : restrictions);
    return new Coefficient(term, Double.NaN, Double.NaN, statistic, pValue(root, one.df));
  }

  private double pValue(double size, double df) {
    return isJoint()
        ? Distributions.upperF(size * size, restrictions, df)
        : Distributions.twoSidedT(size, df);
  }

  /** This is all the evidence that "none", and every sentence that rests on it, may claim. */
  private boolean isTestedThroughout() {
    return whyUntested == null && testLost == null && lostWithout < 0 && !ranges.isEmpty();
  }

  private DoubleStream pValues(int end) {
    return ranges.entrySet().stream()
        .mapToDouble(range -> pValue(range.getValue()[end], range.getKey()));
  }
}
