package org.hatstand.generated.reference;

import static java.lang.Math.abs;
import static java.lang.Math.log;
import static java.lang.Math.sqrt;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.commons.numbers.core.DD;

/** One row's status and measures, by column heading. What the reference cannot tell is left out. */
public final class RowMeasures {
  public final Map<String, Range> values = new LinkedHashMap<>();

  /** Null if the reference cannot tell. */
  public String status;

  private final Refit fit;
  private final int i;
  private final double n, p, s;
  private double tolerance;

  /** Takes whether to refit without the row, which a linear model's deletion measures need. */
  public RowMeasures(Refit fit, int row, boolean refit) {
    this.fit = fit;
    i = row;
    n = fit.rows.length;
    p = fit.rank();
    s = fit.scale();
    tolerance = fit.tolerance();
    if (!(fit.design.weight[i] > 0)) {
      status = fit.design.weight[i] == 0 ? "zero_weight" : "missing";
      undefined("hat", "rstudent", "cooks_distance");
      if (fit.design.weight[i] == 0 && fit.scoring == null && fit.design.effects == 0) {
        put(
            "fitted",
            fit.step.times(i, fit.step.beta).add(fit.design.offset[i]).doubleValue(),
            s * sqrt(1 + fit.step.spread(i).doubleValue()));
      }
      return;
    }
    double h = fit.hat(i);
    values.put("hat", Range.around(h, Refit.ACCURACY * (h + 1 / n)));
    if (fit.scoring != null) {
      generalized(h, fit.free(i));
      return;
    }
    double root = sqrt(fit.weight[i]);
    double slack = (Refit.ACCURACY * sqrt(fit.step.rss / n) + fit.noise()) / root;
    values.put("residual", Range.around(fit.miss(i), slack + Refit.ACCURACY * abs(fit.miss(i))));
    values.put("fitted", Range.exactly(fit.design.y[i]).minus(values.get("residual")));
    if (refit && fit.stages != null) {
      fromBothStages(h, fit.without(i));
    } else if (refit) {
      deleted(h, fit.withSameColumns(i));
    } else if (h < 0.99) {
      put("rstandard", fit.residual(i) / (s * sqrt(1 - h)), 1);
    }
  }

  private void put(String name, double value, double unit) {
    if (Double.isFinite(tolerance) && Double.isFinite(value)) {
      values.put(name, Range.around(value, 4 * tolerance * (abs(value) + unit)));
    }
  }

  private void undefined(String... names) {
    for (String name : names) {
      values.put(name, Range.UNDEFINED);
    }
  }

  private String of(String measure, int term) {
    return measure + "[" + fit.design.terms.get(term) + "]";
  }

  private void deleted(double h, Refit rest) {
    if (!rest.isSound() || rest.rank() < p) {
      if (rest.isSound()) {
        status = "leverage_one";
        undefined("rstandard", "rstudent", "cooks_distance", "dffits");
      }
      return;
    }
    for (int term : fit.terms()) {
      values.put(of("coef_deleted", term), rest.estimate(term));
      values.put(of("dfbeta", term), fit.estimate(term).minus(rest.estimate(term)));
    }
    if (fit.isPerfect()) {
      status = "perfect_fit";
      undefined("rstandard", "rstudent", "cooks_distance", "dffits");
      return;
    }
    status = Double.isInfinite(tolerance) ? null : rest.df() == 0 ? "no_df" : "ok";
    double free = 1 / (1 + rest.hat(i)), miss = rest.residual(i);
    double r = miss * sqrt(free) / s, cook = fit.distance(rest, false);
    tolerance += rest.noise() / sqrt(fit.step.rss) * sqrt(free);
    put("rstandard", r, 1);
    put("resid_standardized", miss * free / s, 1);
    put("resid_normalized", miss * free / sqrt(fit.step.rss), 1);
    put("resid_deleted", miss, s / sqrt(free));
    put("cooks_distance", cook, h / free / p);
    put("ld_beta", n * Math.log1p(cook * p / (n - p)), h / free);
    put("dffits_internal", r * sqrt(h / free), sqrt(h / free));
    if (fit.design.effects > 0) {
      put("cooks_partial", fit.distance(rest, true), h / free);
    }
    if (rest.df() == 0) {
      undefined("rstudent", "dffits", "sigma_deleted", "p_bonferroni");
      return;
    }
    values.put("sigma_deleted", rest.sigma());
    tolerance += rest.tolerance();
    studentized(h, free, miss, rest);
  }

  private void studentized(double h, double free, double miss, Refit rest) {
    double deleted = rest.scale(), t = miss * sqrt(free) / deleted, reach = sqrt(h / free);
    double volume = rest.step.logDeterminant(0) - fit.step.logDeterminant(0);
    double left = rest.step.rss / fit.step.rss, variances = left * n / (n - 1);
    put("rstudent", t, 1);
    put("dffits", t * reach, reach);
    put("welsch", t * reach * sqrt((n - 1) / free), reach * sqrt(n / free));
    put("atkinson", t * reach * sqrt((n - p) / p), reach * sqrt(n));
    put("andrews_pregibon", Math.exp(volume) * left, 0);
    put("ld_sigma", n * (log(variances) + 1 / variances - 1), 1);
    put("hadi", h / free + p * (1 - left) / (h + free * left), p);
    if (fit.rSquared() > 1e-6) {
      put("cdr", rest.rSquared() / fit.rSquared(), 1 / fit.rSquared());
    }
    for (int term : fit.terms()) {
      double change = fit.coefficient(term) - rest.coefficient(term);
      put(of("dfbetas", term), change / (deleted * fit.unitError(term)), s / deleted + reach);
    }
    bonferroni(t, n - p - 1);
    tolerance *= p;
    put("covratio", Math.exp(2 * p * log(deleted / s) - volume), 1e-290);
  }

  /** Follows the definitions of R's ivreg, whose dffits has the observed x. */
  private void fromBothStages(double h, Refit rest) {
    double free = fit.free(i);
    if (!rest.isSound() || free < 1e-9 || !rest.isIdentified() || !rest.keepsTheSame(fit)) {
      boolean lost =
          !rest.isIdentified()
              || new Aliasing(fit.given(), rest.rows).keeping(fit.step::keeps).kept.length < p;
      if (rest.isSound() && lost) {
        status = free > 1e-9 ? "unidentified" : null;
        undefined("rstudent", "cooks_distance", "dffits");
        Arrays.stream(fit.terms()).forEach(term -> undefined(of("dfbeta", term)));
      }
      return;
    }
    for (int term : fit.terms()) {
      values.put(of("coef_deleted", term), rest.estimate(term));
      values.put(of("dfbeta", term), fit.estimate(term).minus(rest.estimate(term)));
    }
    if (fit.isPerfect() || rest.df() == 0) {
      undefined("rstudent", "dffits");
      return;
    }
    tolerance += rest.tolerance() + fit.noise() / sqrt(free * fit.step.rss);
    status = Double.isFinite(tolerance) ? "ok" : null;
    double deleted = rest.scale(), t = fit.residual(i) / (deleted * sqrt(free));
    values.put("sigma_deleted", rest.sigma());
    put("rstandard", t * deleted / s, 1);
    put("rstudent", t, s / deleted);
    bonferroni(t, n - p - 1);
    double[] x = fit.given().x[i];
    DD move = DD.ZERO, spread = DD.ZERO;
    for (int j : fit.step.kept) {
      move = move.add(fit.step.beta[j].subtract(rest.step.beta[j]).multiply(x[j]));
      for (int k : fit.step.kept) {
        spread = spread.add(fit.step.inverse(j)[k].multiply(x[j]).multiply(x[k]));
      }
    }
    double dffits = move.doubleValue() / (deleted * sqrt(spread.doubleValue())),
        unit = 1 + s / deleted;
    if (spread.doubleValue() * fit.weight[i] > 1e-6 * h) {
      put("dffits", dffits, unit);
      put("cooks_distance", Math.pow(deleted / s * dffits, 2) / p, 1);
    }
    if (fit.design.effects > 0) {
      put("cooks_partial", fit.distance(rest, true), 1);
    }
    for (int term : fit.terms()) {
      put(
          of("dfbetas", term),
          (fit.coefficient(term) - rest.coefficient(term)) / (deleted * fit.unitError(term)),
          unit);
    }
  }

  private void bonferroni(double t, double df) {
    if (Double.isFinite(tolerance) && Double.isFinite(t)) {
      double slack = 4 * tolerance * (1 + abs(t));
      values.put(
          "p_bonferroni",
          new Range(
              Math.min(1, n * Refit.twoSided(abs(t) + slack, df)) - 1e-290,
              Math.min(1, n * Refit.twoSided(Math.max(0, abs(t) - slack), df)) + 1e-290));
    }
  }

  /** These are one step by definition, so they are written from the manual's formulas. */
  private void generalized(double h, double free) {
    TextbookFamily family = fit.design.family;
    double y = fit.design.y[i], mean = fit.scoring.mean(i), side = Math.signum(y - mean);
    put("fitted", mean, s * sqrt(family.variance(mean) / fit.design.weight[i]));
    if (free < 1e-4 || fit.df() < 2) {
      return;
    }
    status = Double.isFinite(tolerance) ? "ok" : null;
    tolerance /= free;
    double pearson = side * abs(fit.residual(i));
    double deviance = side * sqrt(fit.design.weight[i] * family.deviance(y, mean));
    boolean byPearson = fit.design.data.settings().get("definition").equals("pearson");
    double own = byPearson ? pearson : deviance;
    double pull = Math.copySign(own, fit.residual(i)) / free;
    put("rstandard", deviance / (s * sqrt(free)), 1);
    put("rstandard_pearson", pearson / (s * sqrt(free)), 1);
    put("cooks_distance", Math.pow(pearson / free / s, 2) * h / p, 1);
    for (int term : fit.terms()) {
      put(of("dfbeta", term), fit.direction(term, i) * pull, s * fit.unitError(term));
    }
    double devianceLeft = fit.deviance() - deviance * deviance / free;
    double pearsonLeft = fit.step.rss - pearson * pearson / free;
    if (Math.min(devianceLeft / fit.deviance(), pearsonLeft / fit.step.rss) > 0.01) {
      boolean fixed = fit.hasUnitDispersion();
      double byDeviance = sqrt(devianceLeft / (fit.df() - 1));
      double deleted = !byPearson ? byDeviance : fixed ? 1 : sqrt(pearsonLeft / (fit.df() - 1));
      double williams =
          side
              * sqrt(deviance * deviance + h * pearson * pearson / free)
              / (fixed ? 1 : byDeviance);
      put("rstudent", byPearson ? pearson / (deleted * sqrt(free)) : williams, 1);
      put("dffits", (byPearson ? pull : own / free) * sqrt(h) / deleted, 1);
      bonferroni(williams, fixed ? Double.POSITIVE_INFINITY : fit.df() - 1);
    }
  }
}
