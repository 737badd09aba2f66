package org.hatstand.rules;

import static java.lang.Math.sqrt;

import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.rules.DataThresholds;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.rows.InputException;
import org.hatstand.rules.Rule.Side;

/** The published rule sets: one line per measure, threshold and formula. */
final class Catalogue {
  static final List<String> NAMES =
      List.of(
          "default",
          "r",
          "belsley",
          "stat501",
          "cdr-study",
          "sahinler-bek",
          "sahinler-bek-upper",
          "percentile");

  private final Analysis analysis;
  private final double alpha;
  private final String origin;
  private final double n;
  private final double p;
  private final List<Rule> rules = new ArrayList<>();

  Catalogue(Analysis analysis, double alpha, String origin) {
    this.analysis = analysis;
    this.alpha = alpha;
    this.origin = origin;
    n = (double) analysis.counts().used();
    p = (double) analysis.counts().parameters();
  }

  static List<Rule> rules(String name, Analysis analysis, double alpha) {
    Function<String, Catalogue> from = origin -> new Catalogue(analysis, alpha, origin);
    return switch (name) {
      case "default" -> from.apply("Hatstand's default").standard().rules;
      case "r" -> from.apply("R's influence.measures").r().rules;
      case "belsley" -> from.apply("after Belsley, Kuh and Welsch 1980").belsley().rules;
      case "stat501" -> from.apply("Penn State STAT 501").stat501().rules;
      case "cdr-study" -> from.apply("Zakaria, Howard and Nkansah 2014").cdrStudy().rules;
      case "percentile" -> from.apply("from the data").percentile().rules;
      default -> from.apply("Sahinler and Bek").sahinlerBek(name.endsWith("upper")).rules;
    };
  }

  List<Rule> rules() {
    return rules;
  }

  private Catalogue standard() {
    add(Measure.P_BONFERRONI, alpha, "Bonferroni test at alpha")
        .add(Measure.HAT, Math.min(3 * p / n, 0.99), "min(3p/n, 0.99)");
    // Among many absorbed effects, no move of the slopes makes Cook's D large.
    return Measure.COOKS_PARTIAL.isOfferedBy(analysis.estimate().model())
        ? add(
            Measure.COOKS_PARTIAL,
            Distributions.criticalF(0.5, analysis.terms().rank(), n - p),
            "median of F(slopes, n-p)")
        : add(
            Measure.COOKS_DISTANCE, Distributions.criticalF(0.5, p, n - p), "median of F(p, n-p)");
  }

  /** R counts only the rows whose leverage is above zero. */
  private Catalogue r() {
    double m = n - analysis.counts().zeroLeverage();
    return add(Measure.DFBETAS, 1, "")
        .add(Measure.DFFITS, 3 * sqrt(p / (m - p)), "3 sqrt(p/(n-p))")
        .add(Measure.COVRATIO, 3 * p / (m - p), "3p/(n-p)")
        .add(Measure.COOKS_DISTANCE, Distributions.criticalF(0.5, p, m - p), "median of F(p, n-p)")
        .add(Measure.HAT, 3 * p / m, "3p/n");
  }

  private Catalogue belsley() {
    return add(Measure.HAT, 2 * p / n, "2p/n")
        .add(Measure.RSTUDENT, 2, "")
        .add(Measure.COOKS_DISTANCE, 4 / n, "4/n")
        .add(Measure.DFFITS, 2 * sqrt(p / n), "2 sqrt(p/n)")
        .add(Measure.DFBETAS, 2 / sqrt(n), "2/sqrt(n)")
        .add(Measure.COVRATIO, Side.AT_LEAST, 3 * p / n, "3p/n", true);
  }

  private Catalogue stat501() {
    return add(Measure.HAT, 3 * p / n, "3p/n")
        .add(Measure.RSTUDENT, 3, "")
        .add(Measure.DFFITS, 2 * sqrt((p + 1) / (n - p - 1)), "2 sqrt((p+1)/(n-p-1))")
        .add(Measure.COOKS_DISTANCE, Side.ABOVE, 0.5, "look at it", false)
        .add(Measure.COOKS_DISTANCE, 1, "likely influential");
  }

  private Catalogue cdrStudy() {
    return add(Measure.HAT, 2 * p / n, "2p/n")
        .add(Measure.P_BONFERRONI, alpha, "Bonferroni test at alpha")
        .add(Measure.COOKS_DISTANCE, Side.AT_LEAST, 4 / (n - p), "4/(n-p)", true)
        .add(Measure.DFFITS, 2 * sqrt(p / n), "2 sqrt(p/n)")
        .add(Measure.COVRATIO, 3 * p / n, "3p/n");
  }

  /** The paper's table uses the lower χ² quantile; its text gives the conventional upper one. */
  private Catalogue sahinlerBek(boolean upper) {
    // The paper's ranges for p overlap. This reading gives its worked example.
    double multiple = n - p <= 30 ? 3 : p > 15 ? 1.5 : p >= 6 ? 2 : 2.5;
    double hat = multiple * p / n;
    DoubleUnaryOperator chiSquared =
        df ->
            upper
                ? Distributions.upperChiSquaredQuantile(alpha, df)
                : Distributions.lowerChiSquaredQuantile(alpha, df);
    String quantile = (upper ? "upper" : "lower") + " chi-squared quantile on ";
    add(Measure.RESID_STANDARDIZED, 3, "")
        .add(Measure.RESID_NORMALIZED, 3 / sqrt(n - p), "3/sqrt(n-p)")
        .add(Measure.RSTANDARD, Distributions.criticalT(alpha, n - p), "t on n-p df")
        .add(Measure.RSTUDENT, Distributions.criticalT(alpha, n - p - 1), "t on n-p-1 df")
        .add(Measure.HAT, hat, Words.number(multiple) + "p/n");
    if (analysis.terms().hasIntercept() && p > 1) {
      String likeHat = "the hat threshold, rescaled";
      double squared = upper ? chiSquared.applyAsDouble(p - 1) : (n - 1) * (hat - 1 / n);
      String formula = upper ? "root of the " + quantile + "p-1 df" : likeHat;
      add(Measure.MAHALANOBIS, sqrt(squared), formula);
      double total = DataThresholds.sum(analysis, Column.of(Measure.WSSD));
      add(Measure.WSSD, (hat - 1 / n) * total / (p - 1), likeHat);
    }
    double cook = 1 / Distributions.criticalF(alpha, n - p, p);
    return add(Measure.LD_BETA, chiSquared.applyAsDouble(p), quantile + "p df")
        .add(Measure.LD_SIGMA, chiSquared.applyAsDouble(p), quantile + "p df")
        .add(Measure.LD_JOINT, chiSquared.applyAsDouble(p + 1), quantile + "p+1 df")
        .add(Measure.COOKS_DISTANCE, cook, "1/F(1-alpha; n-p, p)")
        .add(Measure.COVRATIO, 3 * p / n, "3p/n")
        .add(Measure.DFFITS, 2 * sqrt(p / n), "2 sqrt(p/n)")
        .add(Measure.ANDREWS_PREGIBON, 1 - 2 * (p + 1) / n, "1 - 2(p+1)/n")
        .add(Measure.WELSCH, 3 * sqrt(p), "3 sqrt(p)")
        .add(Measure.ATKINSON, 2 * sqrt((n - p) / n), "2 sqrt((n-p)/n)")
        .add(Measure.DFBETAS, 2 / sqrt(n), "2/sqrt(n)");
  }

  private Catalogue percentile() {
    if (n < 20) {
      String fault = "The percentile rules need at least 20 rows, and the fit has ";
      throw new InputException(fault + analysis.counts().used() + ". Use another rule set.");
    }
    for (Measure measure :
        List.of(
            Measure.HAT,
            Measure.RSTUDENT,
            Measure.COOKS_DISTANCE,
            Measure.DFFITS,
            Measure.COVRATIO,
            Measure.DFBETAS)) {
      if (measure.isOfferedBy(analysis.estimate().model())) {
        for (Column column : columns(measure)) {
          double threshold = DataThresholds.percentile(analysis, column);
          add(column, Side.ABOVE, threshold, "smoothed 95th percentile", true);
        }
      }
    }
    return this;
  }

  Catalogue add(Measure measure, double threshold, String formula) {
    Side side = measure.smallStandsOut() ? Side.BELOW : Side.ABOVE;
    return add(measure, side, threshold, formula, true);
  }

  private Catalogue add(
      Measure measure, Side side, double threshold, String formula, boolean decisive) {
    columns(measure).forEach(column -> add(column, side, threshold, formula, decisive));
    return this;
  }

  private void add(Column column, Side side, double threshold, String formula, boolean decisive) {
    String source = formula.isEmpty() ? origin : formula + "; " + origin;
    rules.add(new Rule(column, analysis.terms().names(), side, threshold, source, decisive));
  }

  private List<Column> columns(Measure measure) {
    return measure.isPerTerm()
        ? analysis.terms().kept().mapToObj(term -> new Column(measure, term)).toList()
        : List.of(Column.of(measure));
  }
}
