package org.hatstand.generated.reference;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.numbers.core.DD;

/** A model fitted from scratch to some of a design's rows. Terms count from the first predictor. */
public final class Refit {
  /** The manual's accuracy, and what a hundred roundings of the input can do. */
  static final double ACCURACY = 1e-6, ROUNDING = 1e-14;

  public final Design design;
  public final int[] rows;

  /** The least-squares problem that the fit is or ends in, and its weights. */
  final DenseFit step;

  final double[] weight;

  /** Null for a linear model. */
  final Scoring scoring;

  /** Null without instruments. With them, the design is that of the second stage. */
  final TwoStages stages;

  /** The fit to all rows, which gives the coefficients their meaning. */
  private final Refit full;

  private final Map<List<Integer>, Refit> refits = new HashMap<>();
  private StandardErrors errors;
  private double noise = Double.NaN, rSquared = Double.NaN;
  private final double deviance;

  public Refit(Design design) {
    this(
        design,
        design.data.where(i -> design.weight[i] > 0),
        null,
        null,
        Aliasing::fit,
        TwoStages.firstStages(design.data));
  }

  private Refit(
      Design design, int[] rows, Refit full, Scoring start, Function<Aliasing, DenseFit> columns) {
    this(design, rows, full, start, columns, List.of());
  }

  private Refit(
      Design given,
      int[] rows,
      Refit full,
      Scoring start,
      Function<Aliasing, DenseFit> columns,
      List<Refit> first) {
    stages = first.isEmpty() ? null : new TwoStages(given, rows, first);
    design = stages == null ? given : stages.second;
    this.rows = rows;
    this.full = full == null ? this : full;
    scoring = design.family == null || rows.length == 0 ? null : Scoring.of(design, rows, start);
    weight = scoring == null ? design.weight : scoring.weight;
    step =
        scoring != null && scoring.step != null
            ? scoring.step
            : columns.apply(new Aliasing(design, rows));
    step.borderline |= stages != null && stages.borderline;
    deviance = scoring == null ? step.rss : scoring.deviance(scoring.eta);
  }

  /** Fits again without some rows, and keeps the result. */
  public Refit without(int... deleted) {
    return refits.computeIfAbsent(
        Arrays.stream(deleted).sorted().boxed().toList(), key -> once(deleted));
  }

  /** Fits again without some rows. */
  public Refit once(int... deleted) {
    return new Refit(
        given(),
        less(deleted),
        full,
        scoring != null && scoring.converged ? scoring : null,
        Aliasing::fit,
        firstStages().stream().map(stage -> stage.once(deleted)).toList());
  }

  /** Returns this fit as a model of its own, whose coefficients owe their meaning to no other. */
  public Refit alone() {
    return full.equals(this)
        ? this
        : new Refit(given(), rows, null, null, choice -> step, firstStages());
  }

  /** Returns the design with the predictors as they were given. */
  Design given() {
    return stages == null ? design : stages.given;
  }

  /** Returns the fit of each endogenous predictor to the same rows. */
  public List<Refit> firstStages() {
    return stages == null ? List.of() : stages.first;
  }

  public boolean isIdentified() {
    return stages == null || stages.identified;
  }

  /**
   * Fits again without one row, on this fit's columns. The result has a lower rank if the row has
   * leverage one: a column is aliased without it, and 1 − h is below 1e-14.
   */
  Refit withSameColumns(int row) {
    if (stages != null) {
      // Leverages and residuals of this kind are those of the second stage.
      return new Refit(design, rows, null, null, Aliasing::fit).withSameColumns(row);
    }
    Refit rest = without(row);
    if (!Arrays.stream(rest.step.kept).allMatch(step::keeps)) {
      rest = new Refit(design, less(row), full, null, choice -> choice.fit(step::keeps));
    }
    if (rest.rank() == rank() && rest.isSound()) {
      return rest;
    }
    Refit all = new Refit(design, less(row), full, null, choice -> choice.keeping(step::keeps));
    double free = all.rank() < rank() ? 0 : 1 / (1 + all.hat(row));
    all.step.borderline |= free < 1e-13;
    return free < 1e-15 ? rest : all;
  }

  private int[] less(int... deleted) {
    int[] sorted = Arrays.stream(deleted).sorted().toArray();
    return Arrays.stream(rows).filter(i -> Arrays.binarySearch(sorted, i) < 0).toArray();
  }

  /** Tells whether the reference has a fit that it can vouch for. */
  public boolean isSound() {
    return !step.borderline && (scoring == null || scoring.converged);
  }

  public boolean separates() {
    return scoring != null && !scoring.running.isEmpty();
  }

  public int rank() {
    return step.kept.length;
  }

  public int df() {
    return rows.length - rank();
  }

  /** Returns the terms that are not aliased. */
  public int[] terms() {
    return Arrays.stream(step.kept).map(j -> j - design.effects).filter(j -> j >= 0).toArray();
  }

  /** Returns roughly the operations that one more such fit takes, with its standard errors. */
  public double cost() {
    double filled = Math.pow(design.terms.size() + design.data.effects().size() + 2, 2);
    double clusters =
        design.data.vcov().equals("CR3") ? StandardErrors.ways(this).get(0).size() : 0;
    return (5e3 + rows.length * filled + Math.pow(design.width, 3) / 4)
        * (scoring == null ? 1 + 2 * firstStages().size() : 8)
        * (1 + clusters);
  }

  public boolean hasUnitDispersion() {
    return scoring != null && design.family.hasUnitDispersion();
  }

  /** Returns s, or the root of the dispersion. */
  public double scale() {
    return hasUnitDispersion() ? 1 : df() == 0 ? Double.NaN : Math.sqrt(step.rss / df());
  }

  /** Returns the norm of the change in the residuals that rounding the input could make. */
  double noise() {
    if (Double.isNaN(noise)) {
      noise = stages == null ? noiseIn(step) : stages.noise(step, noiseIn(step));
    }
    return noise;
  }

  private double noiseIn(DenseFit fit) {
    double sum = fit.norm(design.width);
    for (int j : fit.kept) {
      double collinear = j < design.effects ? 0 : fit.unitError(j) * Math.sqrt(fit.rss);
      sum += fit.norm(j) * (Math.abs(fit.beta[j].doubleValue()) + collinear);
    }
    return sum * ROUNDING;
  }

  /**
   * Returns the relative error to allow in what depends on s; endless if s may be only rounding.
   */
  public double tolerance() {
    double share = hasUnitDispersion() ? noise() : noise() / Math.sqrt(step.rss);
    return share < 0.01 ? ACCURACY + share : Double.POSITIVE_INFINITY;
  }

  /** Tells whether the residuals are surely nothing but rounding. */
  public boolean isPerfect() {
    if (scoring != null || df() == 0) {
      return scoring == null;
    }
    if (stages != null) {
      return new Refit(given(), rows, null, null, Aliasing::fit).isPerfect();
    }
    // What stands in a singleton never reaches the residuals, however it is rounded.
    return Math.sqrt(step.rss) <= 1e-6 * noise()
        && (design.effects == 0
            || Math.sqrt(step.rss)
                <= 1e-6 * noiseIn(new Aliasing(design, rows).withoutExactRows(j -> true)));
  }

  public Range sigma() {
    return df() == 0 || !isIdentified()
        ? Range.UNDEFINED
        : Range.around(scale(), ACCURACY * scale() + noise() / Math.sqrt(df()));
  }

  /** Returns the deviance, which for a linear model is the RSS. */
  public double deviance() {
    return deviance;
  }

  /** Returns R², centred if some column is constant. */
  public double rSquared() {
    rSquared = Double.isNaN(rSquared) ? explainedShare() : rSquared;
    return rSquared;
  }

  private double explainedShare() {
    Design design = given();
    boolean centred =
        design.effects > 0
            || IntStream.range(0, design.width)
                .filter(j -> design.x[full.rows[0]][j] != 0)
                .anyMatch(
                    j ->
                        Arrays.stream(full.rows)
                            .allMatch(i -> design.x[i][j] == design.x[full.rows[0]][j]));
    double mean =
        Arrays.stream(rows).mapToDouble(i -> weight[i] * design.response(i).doubleValue()).sum()
            / Arrays.stream(rows).mapToDouble(i -> weight[i]).sum();
    return 1
        - step.rss
            / Arrays.stream(rows)
                .mapToDouble(
                    i ->
                        weight[i]
                            * design
                                .response(i)
                                .subtract(centred ? mean : 0)
                                .square()
                                .doubleValue())
                .sum();
  }

  /**
   * Returns a coefficient. It is undefined if it is aliased, runs off or has changed its meaning.
   */
  public Range estimate(int term) {
    return estimateBeside(full, term);
  }

  /** Takes the fit that gives the coefficient its meaning. */
  Range estimateBeside(Refit whole, int term) {
    int column = design.effects + term;
    if (!isSound() || !whole.isSound()) {
      return scoring != null && scoring.running.get(column) ? Range.UNDEFINED : Range.UNKNOWN;
    }
    if (!step.keeps(column) || !isIdentified()) {
      return Range.UNDEFINED;
    }
    double taken =
        Arrays.stream(whole.step.kept)
            .filter(lost -> !step.keeps(lost))
            .mapToDouble(lost -> step.relations.shareIn(lost, column))
            .max()
            .orElse(0);
    double scale = df() == 0 && !hasUnitDispersion() ? 0 : scale();
    return taken > 1e-6
        ? Range.UNDEFINED
        : taken > 1e-13
            ? Range.UNKNOWN
            : Range.around(
                coefficient(term), step.unitError(column) * (ACCURACY * scale + noise()));
  }

  public double coefficient(int term) {
    return step.beta[design.effects + term].doubleValue();
  }

  /** Returns √Cⱼⱼ. */
  public double unitError(int term) {
    return step.unitError(design.effects + term);
  }

  /** Returns entry j of Cx√w. */
  public double direction(int term, int i) {
    return step.times(i, step.inverse(design.effects + term)).doubleValue() * Math.sqrt(weight[i]);
  }

  /** Returns the weighted residual of the least-squares problem. */
  public double residual(int i) {
    return Math.sqrt(weight[i])
        * (scoring == null ? step.miss(i, design.response(i)) : scoring.residual[i]);
  }

  /** Returns a linear model's error in predicting any row. */
  public double miss(int i) {
    return step.miss(i, design.response(i));
  }

  public double hat(int i) {
    return step.spread(i).doubleValue() * weight[i];
  }

  /** Returns 1 − h. */
  double free(int i) {
    return DD.ONE.subtract(step.spread(i).multiply(weight[i])).doubleValue();
  }

  /** Returns Cook's distance to another fit, for all coefficients or for the slopes alone. */
  public double distance(Refit other, boolean partial) {
    DD[] change =
        IntStream.range(0, design.width)
            .mapToObj(j -> step.beta[j].subtract(other.step.beta[j]))
            .toArray(DD[]::new);
    return step.squares(change, partial ? design.effects : 0)
        / (scale() * scale() * (partial ? terms().length : rank()));
  }

  public boolean keepsTheSame(Refit other) {
    return Arrays.equals(step.kept, other.step.kept);
  }

  private StandardErrors errors() {
    errors = errors == null ? new StandardErrors(this) : errors;
    return errors;
  }

  /** Returns a standard error under the case's covariance. */
  public Range error(int term) {
    Range estimate = estimate(term);
    return !estimate.isKnown()
        ? estimate
        : Double.isInfinite(tolerance()) ? Range.UNKNOWN : errors().of(term);
  }

  public Range covariance(int first, int second) {
    return error(first).isKnown() && error(second).isKnown()
        ? errors().between(first, second)
        : Range.UNKNOWN;
  }

  public double testDf() {
    return errors().df;
  }

  public Range pValue(int term) {
    Range estimate = estimate(term);
    if (!estimate.isKnown() || isPerfect()) {
      return estimate.isKnown() ? Range.UNDEFINED : estimate;
    }
    Range error = error(term);
    if (!error.isKnown()) {
      return error;
    }
    double least = Math.max(0, Math.max(estimate.low(), -estimate.high())) / error.high();
    double most = Math.max(-estimate.low(), estimate.high()) / error.low();
    return new Range(
        twoSided(most, testDf()) * (1 - ACCURACY) - 1e-290,
        twoSided(least, testDf()) * (1 + ACCURACY) + 1e-290);
  }

  public static double twoSided(double t, double df) {
    return 2
        * (Double.isInfinite(df)
            ? TextbookFamily.NORMAL.cumulativeProbability(-Math.abs(t))
            : new TDistribution(null, df).cumulativeProbability(-Math.abs(t)));
  }
}
