package org.hatstand.measures;

import static java.lang.Math.log;
import static java.lang.Math.sqrt;
import static org.hatstand.internal.formulas.Formulas.dffits;
import static org.hatstand.internal.formulas.Formulas.logOnePlusSquare;
import static org.hatstand.internal.formulas.Formulas.reach;
import static org.hatstand.internal.formulas.Formulas.square;
import static org.hatstand.internal.formulas.Formulas.varianceDistance;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.formulas.Formulas;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Facet;
import org.hatstand.internal.model.Facet.AllCoefficients;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Facet.FamilyResiduals;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.Predictions;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.text.Choices;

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
  FITTED(Question.FIT, Needs.FITTED, "ŷ", "", rowwise((d, c, i) -> d.fitted(i))),

  /** The unweighted residual. Rows of weight zero have one too. */
  RESIDUAL(Question.FIT, Needs.FITTED, "y − ŷ", "", rowwise((d, c, i) -> d.plainResidual(i))),

  /** The residual standard error without the row. */
  SIGMA_DELETED(
      Question.FIT,
      Needs.HAT_MATRIX,
      "s₍ᵢ₎ = √[(RSS − e²/(1−h))/(n−p−1)]",
      Source.BKW,
      rowwise((d, c, i) -> c.s == 0 && c.df > 1 ? 0 * d.rootFree[i] : c.s * d.sigmaRatio(i))),

  /** The residual as a share of the residual vector's length. */
  RESID_NORMALIZED(
      Question.OUTLIER,
      Needs.LEAST_SQUARES,
      "e/√RSS",
      Source.CHATTERJEE_HADI,
      rowwise((d, c, i) -> d.residual[i] / c.residualNorm)),

  /** The residual in units of s: what SPSS, but not R, calls standardized. */
  RESID_STANDARDIZED(
      Question.OUTLIER,
      Needs.LEAST_SQUARES,
      "e/s",
      Source.CHATTERJEE_HADI,
      rowwise((d, c, i) -> d.residual[i] / c.s)),

  /** The internally studentized residual. */
  RSTANDARD(
      Question.OUTLIER,
      Needs.HAT_MATRIX,
      "r = e/(s√(1−h))",
      Source.COOK_WEISBERG,
      stored(d -> d.rstandard),
      Trait.DEFAULT),

  /** For a generalized linear model only, where {@link #RSTANDARD} is the deviance residual's. */
  RSTANDARD_PEARSON(
      Question.OUTLIER,
      Needs.PEARSON,
      "Pearson residual/√(φ(1−h))",
      "Pregibon 1981",
      stored(RowEffects::pearson),
      Trait.DEFAULT),

  /** The externally studentized residual; infinite if the other rows fit perfectly. */
  RSTUDENT(
      Question.OUTLIER,
      Needs.HAT_MATRIX,
      "t = e/(s₍ᵢ₎√(1−h))",
      Source.BKW,
      stored(d -> d.rstudent),
      Trait.DEFAULT,
      Trait.RECOMMENDED),

  /** The PRESS residual: the error in predicting the row from the others. */
  RESID_DELETED(
      Question.OUTLIER,
      Needs.LEAST_SQUARES,
      "e/(1−h)",
      "Allen 1974",
      rowwise((d, c, i) -> d.residual[i] / d.rootFree[i] / d.rootFree[i])),

  /** The p value of the outlier test, multiplied by the number of rows. */
  P_BONFERRONI(
      Question.OUTLIER,
      Needs.HAT_MATRIX,
      "min(1, 2n·P(T < −|t|)) on n−p−1 df",
      Source.COOK_WEISBERG,
      rowwise((d, c, i) -> c.bonferroni(d.outlierStatistic()[i])),
      Trait.SMALL_STANDS_OUT),

  /** The leverage: how much the row's own y decides its fitted value. */
  HAT(
      Question.LEVERAGE,
      Needs.HAT_MATRIX,
      "h = w·x'Cx",
      "Hoaglin and Welsch 1978",
      stored(d -> d.hat),
      Trait.UNSIGNED,
      Trait.DEFAULT,
      Trait.RECOMMENDED),

  /** The distance, not squared, from the predictors' mean. NaN without an intercept. */
  MAHALANOBIS(
      Question.LEVERAGE,
      Needs.LEAST_SQUARES,
      "√[(n−1)·w̄·(h/w − 1/Σw)]",
      "Mahalanobis 1936",
      rowwise(
          (d, c, i) ->
              sqrt((c.n - 1) / c.n * d.step().stage.centredHat(i) * (c.weightSum / d.weight(i)))),
      Trait.UNSIGNED),

  /** The distance from the predictors' mean, weighted by the slopes. NaN without an intercept. */
  WSSD(
      Question.LEVERAGE,
      Needs.EVERY_SLOPE,
      "Σⱼ[βⱼ(xⱼ − x̄ⱼ)]²/var(y), with var(y) = SST/((n−1)·w̄)",
      "Daniel and Wood 1980",
      Formulas::weightedSquaredDistance,
      Trait.UNSIGNED),

  /** Cook's distance: how far all the coefficients move together. */
  COOKS_DISTANCE(
      Question.COEFFICIENTS,
      Needs.HAT_MATRIX,
      "r²h/(p(1−h))",
      "Cook 1977",
      (d, c, term, out) -> d.residuals().cooksDistance(d, out),
      Trait.UNSIGNED,
      Trait.DEFAULT),

  /** The factor by which deleting the row changes the coefficients' generalized variance. */
  COVRATIO(
      Question.COEFFICIENTS,
      Needs.LEAST_SQUARES,
      "(s₍ᵢ₎/s)^(2p)/(1−h)",
      Source.BKW,
      Formulas::covratio,
      Trait.AROUND_ONE,
      Trait.DEFAULT,
      Trait.RECOMMENDED),

  /** The log of the change in the volume of the coefficients' confidence ellipsoid. */
  COOK_WEISBERG(
      Question.COEFFICIENTS,
      Needs.LEAST_SQUARES,
      "−½ log covratio + (p/2) log[F(1−α; p, n−p)/F(1−α; p, n−p−1)]",
      "Cook and Weisberg 1980",
      rowwise((d, c, i) -> log(d.rootFree[i]) - c.p * log(d.sigmaRatio(i)) + c.ellipsoidTerm())),

  /** The likelihood distance for the coefficients. */
  LD_BETA(
      Question.COEFFICIENTS,
      Needs.LEAST_SQUARES,
      "n log[b·h/(1−h) + 1]",
      Source.COOK_WEISBERG,
      rowwise((d, c, i) -> c.n * logOnePlusSquare(d.rstandard[i] * reach(d, i) / sqrt(c.df))),
      Trait.UNSIGNED),

  /** The likelihood distance for the error variance. */
  LD_SIGMA(
      Question.VARIANCE,
      Needs.LEAST_SQUARES,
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
      Needs.HAT_MATRIX,
      "t√(h/(1−h))",
      Source.BKW,
      (d, c, term, out) -> d.residuals().dffits(d, out),
      Trait.DEFAULT,
      Trait.RECOMMENDED),

  /** DFFITS with s in place of s₍ᵢ₎. */
  DFFITS_INTERNAL(
      Question.PREDICTIONS,
      Needs.LEAST_SQUARES,
      "r√(h/(1−h))",
      Source.BKW,
      (d, c, term, out) -> d.timesReach(d.rstandard, out)),

  /** The share of the volume of [X | y] that is left without the row. Small values stand out. */
  ANDREWS_PREGIBON(
      Question.JOINT,
      Needs.LEAST_SQUARES,
      "1 − h − e²/RSS",
      "Andrews and Pregibon 1978",
      rowwise((d, c, i) -> square(d.rootFree[i] * d.rootShare[i])),
      Trait.SMALL_STANDS_OUT),

  /** The likelihood distance for the coefficients and the variance together. */
  LD_JOINT(
      Question.JOINT,
      Needs.LEAST_SQUARES,
      "n log(n/(n−1)) + n log(1−b) + b(n−1)/((1−b)(1−h)) − 1",
      Source.COOK_WEISBERG,
      rowwise(
          (d, c, i) -> varianceDistance(d, c, i) + (c.n - 1) / (c.df - 1) * square(dffits(d, i))),
      Trait.UNSIGNED),

  /** Welsch's distance, signed as in Stata. */
  WELSCH(
      Question.JOINT,
      Needs.LEAST_SQUARES,
      "dffits·√((n−1)/(1−h))",
      "Welsch 1982",
      rowwise((d, c, i) -> dffits(d, i) * sqrt(c.n - 1) / d.rootFree[i])),

  /** The modified Cook statistic, signed. */
  ATKINSON(
      Question.JOINT,
      Needs.LEAST_SQUARES,
      "dffits·√((n−p)/p)",
      "Atkinson 1981",
      rowwise((d, c, i) -> dffits(d, i) * sqrt(c.df / c.p)),
      Trait.RECOMMENDED),

  /** Hadi's sum of a leverage part and a residual part. */
  HADI(
      Question.JOINT,
      Needs.LEAST_SQUARES,
      "h/(1−h) + p/(1−h)·d/(1−d), with d = e²/RSS",
      "Hadi 1992",
      rowwise(Formulas::hadi),
      Trait.UNSIGNED),

  /** The coefficient of determination ratio. NaN if R² is zero. */
  CDR(
      Question.R_SQUARED,
      Needs.LEAST_SQUARES,
      "R²₍ᵢ₎/R²",
      "Zakaria, Howard and Nkansah 2014",
      rowwise((d, c, i) -> d.step().stage.cdr(i)),
      Trait.RECOMMENDED,
      Trait.AROUND_ONE),

  /** The change in each coefficient. */
  DFBETA(
      Question.TERM,
      Needs.HAT_MATRIX,
      "β − β₍ᵢ₎ = Cx√w·e/(1−h)",
      Source.BKW,
      (d, c, term, out) -> System.arraycopy(d.dfbeta(term), 0, out, 0, d.size())),

  /** The change in each coefficient, in standard errors of the fit without the row. */
  DFBETAS(
      Question.TERM,
      Needs.HAT_MATRIX,
      "dfbetaⱼ/(s₍ᵢ₎√Cⱼⱼ)",
      Source.BKW,
      Formulas::dfbetas,
      Trait.DEFAULT,
      Trait.RECOMMENDED),

  /** DFBETAS with s in place of s₍ᵢ₎. */
  DFBETAS_INTERNAL(
      Question.TERM, Needs.HAT_MATRIX, "dfbetaⱼ/(s√Cⱼⱼ)", Source.BKW, Formulas::dfbetasInternal),

  /** The change in each coefficient, as a share of it. */
  DFBETA_RELATIVE(
      Question.TERM,
      Needs.HAT_MATRIX,
      "dfbetaⱼ/βⱼ",
      "",
      (d, c, term, out) ->
          Columns.multiple(1 / d.estimate.coefficient(term), d.dfbeta(term), out, d.size())),

  /** Each coefficient without the row. */
  COEF_DELETED(
      Question.TERM,
      Needs.HAT_MATRIX,
      "β₍ᵢ₎",
      "",
      (d, c, term, out) -> {
        for (int i = 0; i < d.size(); i++) {
          out[i] = d.coefficientWithout(term, i);
        }
      }),

  /** Cook's distance for the slopes alone, in a model with absorbed effects. */
  COOKS_PARTIAL(
      Question.COEFFICIENTS,
      Needs.EFFECTS,
      "r²h̃/(k(1−h)), with h̃ the leverage of the k slopes",
      "Cook and Weisberg 1980",
      rowwise((d, c, i) -> d.residuals().cooksPartial(d, i)),
      Trait.UNSIGNED,
      Trait.DEFAULT);

  private static final class Needs {
    static final Set<Class<? extends Facet>> FITTED = Set.of(Predictions.class),
        HAT_MATRIX = Set.of(HatMatrix.class),
        PEARSON = Set.of(HatMatrix.class, FamilyResiduals.class),
        EFFECTS = Set.of(HatMatrix.class, Effects.class),
        LEAST_SQUARES = Set.of(HatMatrix.class, ExactDeletions.class, SumsOfSquares.class),
        EVERY_SLOPE = Set.of(HatMatrix.class, SumsOfSquares.class, AllCoefficients.class);
  }

  private enum Trait {
    DEFAULT,
    RECOMMENDED,
    AROUND_ONE,
    SMALL_STANDS_OUT,
    UNSIGNED
  }

  private static final class Source {
    static final String BKW = "Belsley, Kuh and Welsch 1980";
    static final String COOK_WEISBERG = "Cook and Weisberg 1982";
    static final String CHATTERJEE_HADI = "Chatterjee and Hadi 1986";
  }

  /** Fills {@code out} for a tile; {@code term} is a kept coefficient's position, if it matters. */
  private interface TileFormula {
    void fill(RowEffects d, Constants c, int term, double[] out);
  }

  private interface RowFormula {
    double at(RowEffects d, Constants c, int i);
  }

  private final Question question;
  private final String definition;
  private final String source;

  @SuppressWarnings("ImmutableEnumChecker") // Formulas hold no state.
  private final TileFormula formula;

  @SuppressWarnings("ImmutableEnumChecker") // Set.of is immutable.
  private final Set<Trait> traits;

  @SuppressWarnings("ImmutableEnumChecker") // Set.of is immutable.
  private final Set<Class<? extends Facet>> needs;

  Measure(
      Question question,
      Set<Class<? extends Facet>> needs,
      String definition,
      String source,
      TileFormula formula,
      Trait... traits) {
    this.needs = needs;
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
        ? Set.of(Predictions.class, HatMatrix.class, FamilyResiduals.class).containsAll(needs)
        : !needs.contains(FamilyResiduals.class) && !needs.contains(Effects.class);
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
   * Tells whether a model has the facets that the measure needs.
   *
   * @hidden
   */
  public boolean isOfferedBy(Model model) {
    return model.facets().hasAll(needs);
  }

  /**
   * Tells whether "all" stands for the measure in a model.
   *
   * @hidden
   */
  public boolean isListedBy(Model model) {
    return isOfferedBy(model) && Collections.disjoint(needs, model.unlisted());
  }

  /**
   * Tells whether the measure is computed unless others are asked for.
   *
   * @hidden
   */
  public boolean isDefault() {
    return traits.contains(Trait.DEFAULT);
  }

  /**
   * Computes the measure for a tile of a model that offers it.
   *
   * @hidden
   */
  public void fill(RowEffects rows, Constants constants, int term, double[] out) {
    formula.fill(rows, constants, term, out);
  }

  private static TileFormula rowwise(RowFormula formula) {
    return (d, c, term, out) -> {
      for (int i = 0; i < d.size(); i++) {
        out[i] = formula.at(d, c, i);
      }
    };
  }

  private static TileFormula stored(Function<RowEffects, double[]> array) {
    return (d, c, term, out) -> System.arraycopy(array.apply(d), 0, out, 0, d.size());
  }
}
