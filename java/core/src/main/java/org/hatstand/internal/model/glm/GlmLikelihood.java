package org.hatstand.internal.model.glm;

import static org.apache.commons.math3.special.Gamma.logGamma;

import java.util.Map;
import java.util.function.IntToDoubleFunction;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.Likelihood;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.model.plain.Plain;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.step.Predictor;

/** The log-likelihood and the null deviance, as R's glm has them. */
final class GlmLikelihood {
  private GlmLikelihood() {}

  static Map<String, Double> of(GlmEstimate fit, Analysis analysis) {
    Family family = fit.glm.family();
    double n = (double) fit.counts().used();
    double dispersion =
        fit.sums.deviance / (family.kind() == Family.Distribution.GAUSSIAN ? n : fit.sums.priorSum);
    boolean failures = fit.glm.layout().failures();
    double log =
        analysis.sum(
            tile -> {
              Working data = GlmResiduals.of(tile).data();
              IntToDoubleFunction trials =
                  i -> tile.input(Role.RESPONSE, i) + tile.input(ResponseColumns.FAILURES, i);
              return i ->
                  logDensity(
                      family,
                      data,
                      i,
                      failures ? trials.applyAsDouble(i) : data.prior[i],
                      dispersion);
            });
    double spent = (double) fit.counts().parameters() + (family.hasUnitDispersion() ? 0 : 1);
    Map<String, Double> all = Likelihood.criteria(log, spent, n);
    all.put("null_deviance", nullDeviance(fit, analysis.rows()));
    all.put("df_null", n - (fit.step().hasConstant() ? 1 : 0));
    return all;
  }

  private static double logDensity(
      Family family, Working data, int i, double trials, double dispersion) {

    return saturated(family, data.y[i], data.prior[i], trials, dispersion)
        - data.deviance(i) / (2 * (family.hasUnitDispersion() ? 1 : dispersion));
  }

  /** Returns the log density of a row whose mean equals its response. */
  private static double saturated(
      Family family, double y, double weight, double trials, double dispersion) {
    double theta = family.theta(), shape = 1 / dispersion;
    return switch (family.kind()) {
      case GAUSSIAN -> -Math.log(2 * Math.PI * dispersion / weight) / 2;
      case BINOMIAL -> {
        double counts = logGamma(trials + 1) + poisson(trials * y) + poisson(trials * (1 - y));
        yield weight / trials * (counts + trials - timesLog(trials));
      }
      case POISSON -> weight * poisson(y);
      case GAMMA -> weight * (timesLog(shape) - shape - logGamma(shape) - Math.log(y));
      case INVERSE_GAUSSIAN -> -weight * Math.log(2 * Math.PI * dispersion * y * y * y) / 2;
      case NEGATIVE_BINOMIAL -> {
        double ways = logGamma(theta + y) - logGamma(theta) + poisson(y) + y;
        yield weight * (ways + timesLog(theta) - timesLog(theta + y));
      }
      case QUASIBINOMIAL, QUASIPOISSON -> Double.NaN;
    };
  }

  /** Returns the log of the Poisson probability of a count that equals its mean. */
  private static double poisson(double count) {
    return timesLog(count) - count - logGamma(count + 1);
  }

  private static double timesLog(double x) {
    return x == 0 ? 0 : x * Math.log(x);
  }

  private static double nullDeviance(GlmEstimate fit, Rows rows) {
    int constant = fit.terms().intercept();
    if (!fit.step().hasConstant()) {
      Predictor zero = new Predictor(new double[fit.terms().width()]);
      WorkingRows none = new WorkingRows(rows, fit.glm, zero, Working.Weights.EXPECTED);
      none.stream(block -> true, done -> {});
      return none.sums().invalid > 0 ? Double.NaN : none.sums().deviance;
    }
    // Zero times a missing value is still missing, so the same rows are used.
    Rows flat =
        rows.changed(
            block -> {
              for (int j = 0; j < block.columns(); j++) {
                double[] column = new double[block.size()];
                for (int i = 0; i < column.length; i++) {
                  column[i] = (j == Math.max(0, constant) ? 1 : 0) * block.get(j, i);
                }
                block.view(j, column, 0);
              }
            });
    LinearStep plain = new Plain(fit.glm.step().options());
    Glm glm = new Glm(fit.glm.family(), plain, fit.definition, fit.glm.layout(), null);
    return glm.solve(flat).sums.deviance;
  }
}
