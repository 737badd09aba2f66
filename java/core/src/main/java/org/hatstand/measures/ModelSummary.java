package org.hatstand.measures;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.internal.covariance.NoTest;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.FitText;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.text.Words;

/** The statistics of a fitted model. Without an intercept, sums of squares and R² are uncentred. */
public final class ModelSummary {
  /** A notice is given when rounding the input to doubles leaves fewer good digits than this. */
  private static final int FEW_DIGITS = 7;

  private final Estimate fit;
  private final SumsOfSquares squares;
  private final Inference inference;
  private final List<String> errorWarnings;
  private final BitSet unidentified;
  private double conditionNumber = Double.NaN;

  /**
   * Summarizes a fit, without keeping its rows.
   *
   * @hidden
   */
  public ModelSummary(Analysis analysis) {
    this(analysis, List.of(), new BitSet());
  }

  /**
   * Takes warnings about the standard errors too, and the columns that have lost their meaning.
   *
   * @hidden
   */
  public ModelSummary(Analysis analysis, List<String> errorWarnings, BitSet unidentified) {
    this.unidentified = unidentified;
    this.errorWarnings = errorWarnings;
    fit = analysis.estimate();
    squares = SumsOfSquares.of(fit);
    inference = analysis.inference();
  }

  /** One line of the analysis of variance. F and p are NaN except on the regression's line. */
  public record AnovaLine(
      String source,
      long df,
      double sumSquares,
      double meanSquare,
      double statistic,
      double pValue) {}

  /**
   * Returns the fit that this describes.
   *
   * @hidden
   */
  public Estimate estimate() {
    return fit;
  }

  /**
   * Returns the degrees of freedom of a kept column's test.
   *
   * @hidden
   */
  public double testDf(int column) {
    return inference.df(Math.max(0, fit.terms().position(column)));
  }

  /**
   * Returns why a column has no p value, given that it has none.
   *
   * @hidden
   */
  public String whyNoTest(int column) {
    return NoTest.why(fit, inference, column);
  }

  /** Returns the coefficient table, one line per column of the model matrix. */
  public List<Coefficient> coefficients() {
    return IntStream.range(0, fit.terms().names().size()).mapToObj(this::coefficient).toList();
  }

  private Coefficient coefficient(int column) {
    if (unidentified.get(column)) {
      String term = fit.terms().names().get(column);
      return new Coefficient(term, Double.NaN, Double.NaN, Double.NaN, Double.NaN);
    }
    return Coefficient.of(fit, inference, column);
  }

  /** Returns what the standard errors are, such as "classical" or "HC1". */
  public String vcov() {
    return inference.name().orElse("classical");
  }

  /** Returns the names of the columns that were left out as aliased. */
  public List<String> aliased() {
    return IntStream.range(0, fit.terms().names().size())
        .filter(j -> fit.terms().position(j) < 0)
        .mapToObj(fit.terms().names()::get)
        .toList();
  }

  /** Returns n, the number of rows that have no missing value and a positive weight. */
  public long rowsUsed() {
    return fit.counts().used();
  }

  /** Returns p, the number of estimated coefficients and absorbed effects. */
  public int rank() {
    return (int) fit.counts().parameters();
  }

  /** Returns s; NaN if n = p. */
  public double sigma() {
    return fit.scale();
  }

  /** Returns R²; NaN if the response does not vary, and in a generalized linear model. */
  public double rSquared() {
    return statistic("r_squared");
  }

  /** Returns R² adjusted for the degrees of freedom. */
  public double adjustedRSquared() {
    return statistic("adj_r_squared");
  }

  /** Returns the sum of the squared deleted residuals; NaN if a row has leverage one. */
  public double press() {
    return statistic("press");
  }

  /** Returns 1 − PRESS/SST. */
  public double predictedRSquared() {
    return statistic("predicted_r_squared");
  }

  /** Returns the condition number of √w·X with unit-length columns (Belsley, Kuh and Welsch). */
  public synchronized double conditionNumber() {
    if (Double.isNaN(conditionNumber)) {
      fit.facet(HatMatrix.class)
          .ifPresent(linear -> conditionNumber = linear.step().solution.conditionNumber());
    }
    return conditionNumber;
  }

  /** Returns the lines "regression", "residual" and "total". */
  public List<AnovaLine> anova() {
    long df = fit.counts().df();
    double f =
        fit.perfect() ? Double.NaN : Math.pow(squares.modelNorm() / fit.scale(), 2) / modelDf();
    return List.of(
        line("regression", modelDf(), squares.modelNorm(), f),
        line("residual", df, squares.residualNorm(), Double.NaN),
        line("total", modelDf() + df, squares.totalNorm(), Double.NaN));
  }

  /** Returns the single numbers above under the names that every front end uses. */
  public Map<String, Double> statistics() {
    Map<String, Double> all = new LinkedHashMap<>();
    all.put("n", (double) rowsUsed());
    all.put("rank", (double) rank());
    all.put("df_residual", (double) fit.counts().df());

    all.putAll(fit.statistics());
    fit.facet(HatMatrix.class).ifPresent(linear -> all.put("condition_number", conditionNumber()));
    return Collections.unmodifiableMap(all);
  }

  /** Returns what the user should know about the rows and columns that were fitted. */
  public List<String> notices() {
    List<String> notices = new ArrayList<>(FitText.ofModel(fit));
    inference.name().ifPresent(name -> notices.add("The standard errors are " + name + "."));
    if (fit.counts().missing() > 0) {
      notices.add(Words.count(fit.counts().missing(), "row") + " left out for missing values.");
    }
    long unweighted = fit.counts().rows() - fit.counts().used() - fit.counts().missing();
    if (unweighted > 0) {
      notices.add(Words.count(unweighted, "row") + " left out for a weight of zero.");
    }
    notices.addAll(FitText.ofAliases(fit));
    if (fit.counts().df() == 0) {
      notices.add("There are as many coefficients as rows, so no deletion measure is defined.");
    } else if (fit.perfect()) {
      notices.add("The fit is perfect up to rounding, so measures that divide by s are undefined.");
    } else if (fit.counts().df() == 1) {
      notices.add(
          "Deleting a row leaves no degree of freedom, so rstudent and the measures built on it are"
              + " undefined.");
    }
    if (fit.counts().leverageOne() > 0 && fit.counts().df() > 0) {
      notices.addAll(FitText.ofLeverageOne(fit));
    }
    return notices;
  }

  /** Returns reasons to distrust digits of the result. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(FitText.warnings(fit));
    warnings.addAll(errorWarnings);
    long digits = Solution.goodDigits(conditionNumber());
    if (digits < FEW_DIGITS && !Double.isNaN(conditionNumber())) {
      String warning =
          "The predictors are nearly collinear (condition number %s), so the rounding of the input"
              + " leaves about %s. Centre the predictors, or use orthogonal polynomials.";
      String condition = Words.significant(conditionNumber(), 2);
      warnings.add(warning.formatted(condition, Words.count(digits, "good digit")));
    }
    return warnings;
  }

  private AnovaLine line(String source, long df, double norm, double f) {
    double p = Distributions.upperF(f, (double) df, (double) fit.counts().df());
    return new AnovaLine(source, df, norm * norm, norm * norm / df, f, p);
  }

  private long modelDf() {
    return fit.counts().parameters() - (squares.hasConstant() ? 1L : 0L);
  }

  private double statistic(String name) {
    return fit.statistics().getOrDefault(name, Double.NaN);
  }

  /** Returns the statistics and the coefficients. */
  @Override
  public String toString() {
    return statistics() + " " + coefficients();
  }
}
