package org.hatstand.measures;

import static java.lang.Math.log;
import static java.lang.Math.sqrt;
import static org.hatstand.measures.Formulas.dffits;
import static org.hatstand.measures.Formulas.logOnePlusSquare;
import static org.hatstand.measures.Formulas.power;
import static org.hatstand.measures.Formulas.reach;
import static org.hatstand.measures.Formulas.square;
import static org.hatstand.measures.Formulas.timesReach;
import static org.hatstand.measures.Formulas.varianceDistance;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import org.hatstand.deletion.Deletions;
import org.hatstand.kernel.Columns;
import org.hatstand.rows.Choices;
import org.hatstand.rows.InputException;

/**
 * Every influence measure, declared once. Table columns, help, the wrappers' attributes and the
 * manual all come from here.
 *
 * <p>In the formulas n counts the rows used, p is the rank, w the weight, e = √w(y − ŷ), s² =
 * RSS/(n − p), h is {@link #HAT}, r is {@link #RSTANDARD}, t is {@link #RSTUDENT}, b = r²/(n − p),
 * C = (X'WX)⁻¹, and a subscript (i) means "without row i". A measure is NaN where it is undefined;
 * the row's {@link org.hatstand.deletion.Status} says why.
 */
public enum Measure {
  /** The fitted value, offset included. Rows of weight zero have one too. */
  FITTED(Question.FIT, "ŷ", "", rowwise((d, c, i) -> d.details.fitted(i)), Trait.GLM_BY_NAME),

  /** The unweighted residual. Rows of weight zero have one too. */
  RESIDUAL(
      Question.FIT, "y − ŷ", "", rowwise((d, c, i) -> d.details.residual(i)), Trait.GLM_BY_NAME),

  /** The residual standard error without the row. */
  SIGMA_DELETED(
      Question.FIT,
      "s₍ᵢ₎ = √[(RSS − e²/(1−h))/(n−p−1)]",
      Source.BKW,
      rowwise((d, c, i) -> c.s == 0 && c.df > 1 ? 0 * d.rootFree[i] : c.s * d.sigmaRatio(i)),
      Trait.GLM),

  /** The residual as a share of the residual vector's length. */
  RESID_NORMALIZED(
      Question.OUTLIER,
      "e/√RSS",
      Source.CHATTERJEE_HADI,
      rowwise((d, c, i) -> d.residual[i] / c.residualNorm)),

  /** The residual in units of s: what SPSS, but not R, calls standardized. */
  RESID_STANDARDIZED(
      Question.OUTLIER, "e/s", Source.CHATTERJEE_HADI, rowwise((d, c, i) -> d.residual[i] / c.s)),

  /** The internally studentized residual. */
  RSTANDARD(
      Question.OUTLIER,
      "r = e/(s√(1−h))",
      Source.COOK_WEISBERG,
      Formulas::rstandard,
      Trait.DEFAULT,
      Trait.GLM),

  /** For a generalized linear model only, where {@link #RSTANDARD} is the deviance residual's. */
  RSTANDARD_PEARSON(
      Question.OUTLIER,
      "Pearson residual/√(φ(1−h))",
      "Pregibon 1981",
      stored(d -> d.rstandard),
      Trait.DEFAULT,
      Trait.GLM,
      Trait.NOT_LINEAR),

  /** The externally studentized residual; infinite if the other rows fit perfectly. */
  RSTUDENT(
      Question.OUTLIER,
      "t = e/(s₍ᵢ₎√(1−h))",
      Source.BKW,
      stored(d -> d.rstudent),
      Trait.DEFAULT,
      Trait.GLM,
      Trait.RECOMMENDED),

  /** The PRESS residual: the error in predicting the row from the others. */
  RESID_DELETED(
      Question.OUTLIER,
      "e/(1−h)",
      "Allen 1974",
      rowwise((d, c, i) -> d.residual[i] / d.rootFree[i] / d.rootFree[i])),

  /** The p value of the outlier test, multiplied by the number of rows. */
  P_BONFERRONI(
      Question.OUTLIER,
      "min(1, 2n·P(T < −|t|)) on n−p−1 df",
      Source.COOK_WEISBERG,
      rowwise((d, c, i) -> c.bonferroni(d.outlierStatistic[i])),
      Trait.GLM,
      Trait.SMALL_STANDS_OUT),

  /** The leverage: how much the row's own y decides its fitted value. */
  HAT(
      Question.LEVERAGE,
      "h = w·x'Cx",
      "Hoaglin and Welsch 1978",
      stored(d -> d.hat),
      Trait.UNSIGNED,
      Trait.GLM,
      Trait.DEFAULT,
      Trait.RECOMMENDED),

  /** The distance, not squared, from the predictors' mean. NaN without an intercept. */
  MAHALANOBIS(
      Question.LEVERAGE,
      "√[(n−1)·w̄·(h/w − 1/Σw)]",
      "Mahalanobis 1936",
      rowwise(
          (d, c, i) ->
              sqrt((c.n - 1) / c.n * d.details.centredHat(i) * (d.fit.weightSum / d.weight(i)))),
      Trait.UNSIGNED),

  /** The distance from the predictors' mean, weighted by the slopes. NaN without an intercept. */
  WSSD(
      Question.LEVERAGE,
      "Σⱼ[βⱼ(xⱼ − x̄ⱼ)]²/var(y), with var(y) = SST/((n−1)·w̄)",
      "Daniel and Wood 1980",
      rowwise(Formulas::weightedSquaredDistance),
      Trait.UNSIGNED),

  /** Cook's distance: how far all the coefficients move together. */
  COOKS_DISTANCE(
      Question.COEFFICIENTS,
      "r²h/(p(1−h))",
      "Cook 1977",
      Formulas::cooksDistance,
      Trait.UNSIGNED,
      Trait.DEFAULT,
      Trait.GLM),

  /** The factor by which deleting the row changes the coefficients' generalized variance. */
  COVRATIO(
      Question.COEFFICIENTS,
      "(s₍ᵢ₎/s)^(2p)/(1−h)",
      Source.BKW,
      rowwise((d, c, i) -> square(power(d.sigmaRatio(i), d.fit.rank()) / d.rootFree[i])),
      Trait.AROUND_ONE,
      Trait.DEFAULT,
      Trait.RECOMMENDED),

  /** The log of the change in the volume of the coefficients' confidence ellipsoid. */
  COOK_WEISBERG(
      Question.COEFFICIENTS,
      "−½ log covratio + (p/2) log[F(1−α; p, n−p)/F(1−α; p, n−p−1)]",
      "Cook and Weisberg 1980",
      rowwise((d, c, i) -> log(d.rootFree[i]) - c.p * log(d.sigmaRatio(i)) + c.ellipsoidTerm())),

  /** The likelihood distance for the coefficients. */
  LD_BETA(
      Question.COEFFICIENTS,
      "n log[b·h/(1−h) + 1]",
      Source.COOK_WEISBERG,
      rowwise((d, c, i) -> c.n * logOnePlusSquare(d.rstandard[i] * reach(d, i) / sqrt(c.df))),
      Trait.UNSIGNED),

  /** The likelihood distance for the error variance. */
  LD_SIGMA(
      Question.VARIANCE,
      "n log(n/(n−1)) + n log(1−b) + b(n−1)/(1−b) − 1",
      Source.COOK_WEISBERG,
      rowwise(Formulas::varianceDistance),
      Trait.UNSIGNED,
      Trait.RECOMMENDED),

  /**
   * The change in the row's fitted value, in standard errors. Its size is the Welsch–Kuh distance.
   */
  DFFITS(
      Question.PREDICTIONS,
      "t√(h/(1−h))",
      Source.BKW,
      Formulas::dffitsColumn,
      Trait.DEFAULT,
      Trait.GLM,
      Trait.RECOMMENDED),

  /** DFFITS with s in place of s₍ᵢ₎. */
  DFFITS_INTERNAL(
      Question.PREDICTIONS,
      "r√(h/(1−h))",
      Source.BKW,
      (d, c, term, out) -> timesReach(d, d.rstandard, out)),

  /** The share of the volume of [X | y] that is left without the row. Small values stand out. */
  ANDREWS_PREGIBON(
      Question.JOINT,
      "1 − h − e²/RSS",
      "Andrews and Pregibon 1978",
      rowwise((d, c, i) -> square(d.rootFree[i] * d.rootShare[i])),
      Trait.SMALL_STANDS_OUT),

  /** The likelihood distance for the coefficients and the variance together. */
  LD_JOINT(
      Question.JOINT,
      "n log(n/(n−1)) + n log(1−b) + b(n−1)/((1−b)(1−h)) − 1",
      Source.COOK_WEISBERG,
      rowwise(
          (d, c, i) -> varianceDistance(d, c, i) + (c.n - 1) / (c.df - 1) * square(dffits(d, i))),
      Trait.UNSIGNED),

  /** Welsch's distance, signed as in Stata. */
  WELSCH(
      Question.JOINT,
      "dffits·√((n−1)/(1−h))",
      "Welsch 1982",
      rowwise((d, c, i) -> dffits(d, i) * sqrt(c.n - 1) / d.rootFree[i])),

  /** The modified Cook statistic, signed. */
  ATKINSON(
      Question.JOINT,
      "dffits·√((n−p)/p)",
      "Atkinson 1981",
      rowwise((d, c, i) -> dffits(d, i) * sqrt(c.df / c.p)),
      Trait.RECOMMENDED),

  /** Hadi's sum of a leverage part and a residual part. */
  HADI(
      Question.JOINT,
      "h/(1−h) + p/(1−h)·d/(1−d), with d = e²/RSS",
      "Hadi 1992",
      rowwise(Formulas::hadi),
      Trait.UNSIGNED),

  /** The coefficient of determination ratio. NaN if R² is zero. */
  CDR(
      Question.R_SQUARED,
      "R²₍ᵢ₎/R²",
      "Zakaria, Howard and Nkansah 2014",
      rowwise((d, c, i) -> d.details.cdr(i)),
      Trait.RECOMMENDED,
      Trait.AROUND_ONE),

  /** The change in each coefficient. */
  DFBETA(
      Question.TERM,
      "β − β₍ᵢ₎ = Cx√w·e/(1−h)",
      Source.BKW,
      (d, c, term, out) -> System.arraycopy(d.details.dfbeta(term), 0, out, 0, d.size),
      Trait.GLM),

  /** The change in each coefficient, in standard errors of the fit without the row. */
  DFBETAS(
      Question.TERM,
      "dfbetaⱼ/(s₍ᵢ₎√Cⱼⱼ)",
      Source.BKW,
      Formulas::dfbetas,
      Trait.DEFAULT,
      Trait.GLM,
      Trait.RECOMMENDED),

  /** DFBETAS with s in place of s₍ᵢ₎. */
  DFBETAS_INTERNAL(
      Question.TERM, "dfbetaⱼ/(s√Cⱼⱼ)", Source.BKW, Formulas::dfbetasInternal, Trait.GLM),

  /** The change in each coefficient, as a share of it. */
  DFBETA_RELATIVE(
      Question.TERM,
      "dfbetaⱼ/βⱼ",
      "",
      (d, c, term, out) ->
          Columns.multiple(1 / d.fit.coefficients[term], d.details.dfbeta(term), out, d.size),
      Trait.GLM),

  /** Each coefficient without the row. */
  COEF_DELETED(
      Question.TERM,
      "β₍ᵢ₎",
      "",
      (d, c, term, out) -> {
        for (int i = 0; i < d.size; i++) {
          out[i] = d.details.coefficientWithout(term, i);
        }
      },
      Trait.GLM);

  private enum Trait {
    DEFAULT,
    RECOMMENDED,
    AROUND_ONE,
    SMALL_STANDS_OUT,
    UNSIGNED,
    GLM,
    /** Offered for a generalized linear model, but not among its "all". */
    GLM_BY_NAME,
    NOT_LINEAR
  }

  private static final class Source {
    static final String BKW = "Belsley, Kuh and Welsch 1980";
    static final String COOK_WEISBERG = "Cook and Weisberg 1982";
    static final String CHATTERJEE_HADI = "Chatterjee and Hadi 1986";
  }

  /**
   * Fills {@code out} for a panel; {@code term} is a kept coefficient's position, if it matters.
   */
  private interface Formula {
    void fill(Deletions d, Constants c, int term, double[] out);
  }

  private interface RowFormula {
    double at(Deletions d, Constants c, int i);
  }

  private final Question question;
  private final String definition;
  private final String source;

  @SuppressWarnings("ImmutableEnumChecker") // Formulas hold no state.
  private final Formula formula;

  @SuppressWarnings("ImmutableEnumChecker") // Set.of is immutable.
  private final Set<Trait> traits;

  Measure(Question question, String definition, String source, Formula formula, Trait... traits) {
    this.question = question;
    this.definition = definition;
    this.source = source;
    this.formula = formula;
    this.traits = Set.of(traits);
  }

  /** Returns the name used in every language, such as {@code cooks_distance}. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Returns the question that the measure answers. */
  public Question question() {
    return question;
  }

  /** Returns the formula. */
  public String definition() {
    return definition;
  }

  /** Returns the publication that the measure is known from; empty for plain arithmetic. */
  public String source() {
    return source;
  }

  /** Tells whether this is the measure to lead with for its question. */
  public boolean isRecommended() {
    return traits.contains(Trait.RECOMMENDED);
  }

  /** Tells whether the measure has one column per coefficient. */
  public boolean isPerTerm() {
    return question == Question.TERM;
  }

  /** Tells whether the measure is defined for a generalized linear model, or for a linear one. */
  public boolean appliesTo(boolean generalized) {
    return generalized
        ? traits.contains(Trait.GLM) || traits.contains(Trait.GLM_BY_NAME)
        : !traits.contains(Trait.NOT_LINEAR);
  }

  /**
   * Returns what rules compare: the distance from one for a ratio, otherwise the absolute value.
   *
   * @hidden
   */
  public double size(double value) {
    return Math.abs(isAroundOne() ? value - 1 : value);
  }

  /**
   * Tells whether the measure is one for a row without influence.
   *
   * @hidden
   */
  public boolean isAroundOne() {
    return traits.contains(Trait.AROUND_ONE);
  }

  /**
   * Tells whether the measure can be negative.
   *
   * @hidden
   */
  public boolean isSigned() {
    return !traits.contains(Trait.UNSIGNED) && !smallStandsOut() && !isAroundOne();
  }

  /**
   * Tells whether it is the small values that are unusual.
   *
   * @hidden
   */
  public boolean smallStandsOut() {
    return traits.contains(Trait.SMALL_STANDS_OUT);
  }

  /** Returns the measure with this label. */
  public static Measure named(String label) {
    return Choices.find("measure", label, List.of(values()), Measure::label);
  }

  /**
   * Returns the measures with these labels. "all" stands for those that apply to the kind of model,
   * and "default" for those of R's {@code influence.measures} and the studentized residuals.
   *
   * @hidden
   */
  public static List<Measure> named(List<String> labels, boolean generalized) {
    List<Measure> measures = new ArrayList<>();
    for (String label : labels) {
      if (label.equals("all") || label.equals("default")) {
        Arrays.stream(values())
            .filter(measure -> measure.appliesTo(generalized))
            .filter(measure -> !generalized || !measure.traits.contains(Trait.GLM_BY_NAME))
            .filter(measure -> label.equals("all") || measure.traits.contains(Trait.DEFAULT))
            .forEach(measures::add);
      } else {
        measures.add(named(label).require(generalized));
      }
    }
    return measures;
  }

  private Measure require(boolean generalized) {
    if (!appliesTo(generalized)) {
      throw new InputException(
          label()
              + (generalized
                  ? " has no meaning for a generalized linear model. Choose from: "
                      + String.join(
                          ", ", named(List.of("all"), true).stream().map(Measure::label).toList())
                      + "."
                  : " is for generalized linear models. For a linear model it equals rstandard."));
    }
    return this;
  }

  void fill(Deletions rows, Constants constants, int term, double[] out) {
    require(rows.fit.glm != null).formula.fill(rows, constants, term, out);
  }

  private static Formula rowwise(RowFormula formula) {
    return (d, c, term, out) -> {
      for (int i = 0; i < d.size; i++) {
        out[i] = formula.at(d, c, i);
      }
    };
  }

  private static Formula stored(Function<Deletions, double[]> array) {
    return (d, c, term, out) -> System.arraycopy(array.apply(d), 0, out, 0, d.size);
  }
}
