package org.hatstand.measures;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.deletion.Totals;
import org.hatstand.fit.Fit;
import org.hatstand.rows.Words;

/** The statistics of a fitted model. Without an intercept, sums of squares and R² are uncentred. */
public final class ModelSummary {
  /** A notice is given when rounding the input to doubles leaves fewer good digits than this. */
  private static final int FEW_DIGITS = 7;

  private final Fit fit;
  private final Totals totals;
  private double conditionNumber = Double.NaN;

  /**
   * Summarizes a fit; {@code totals} is null if the second pass was not run.
   *
   * @hidden
   */
  public ModelSummary(Fit fit, Totals totals) {
    this.fit = fit;
    this.totals = totals;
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
   * Tells whether this is a generalized linear model.
   *
   * @hidden
   */
  public boolean isGeneralized() {
    return fit.glm != null;
  }

  /** Returns the coefficient table, one line per column of the model matrix. */
  public List<Coefficient> coefficients() {
    return IntStream.range(0, fit.names.size()).mapToObj(j -> Coefficient.of(fit, j)).toList();
  }

  /** Returns the names of the columns that were left out as aliased. */
  public List<String> aliased() {
    return IntStream.range(0, fit.names.size())
        .filter(j -> fit.position(j) < 0)
        .mapToObj(fit.names::get)
        .toList();
  }

  /** Returns n, the number of rows that have no missing value and a positive weight. */
  public long rowsUsed() {
    return fit.used;
  }

  /** Returns p, the number of estimated coefficients. */
  public int rank() {
    return fit.rank();
  }

  /** Returns s; NaN if n = p. */
  public double sigma() {
    return fit.sigma();
  }

  /** Returns R²; NaN if the response does not vary. */
  public double rSquared() {
    return fit.rSquared();
  }

  /** Returns R² adjusted for the degrees of freedom. */
  public double adjustedRSquared() {
    return modelDf() == 0 ? rSquared() : 1 - unexplained() * (modelDf() + fit.df()) / fit.df();
  }

  /** Returns the sum of the squared deleted residuals; NaN if a row has leverage one. */
  public double press() {
    return pressRatio() * fit.residualNorm * fit.residualNorm;
  }

  /** Returns 1 − PRESS/SST. */
  public double predictedRSquared() {
    return 1 - pressRatio() * unexplained();
  }

  /** Returns the condition number of √w·X with unit-length columns (Belsley, Kuh and Welsch). */
  public synchronized double conditionNumber() {
    if (Double.isNaN(conditionNumber)) {
      conditionNumber = ConditionNumber.of(fit);
    }
    return conditionNumber;
  }

  /** Returns the lines "regression", "residual" and "total". */
  public List<AnovaLine> anova() {
    long df = fit.df();
    double f = fit.perfect() ? Double.NaN : Math.pow(fit.modelNorm / fit.sigma(), 2) / modelDf();
    return List.of(
        line("regression", modelDf(), fit.modelNorm, f),
        line("residual", df, fit.residualNorm, Double.NaN),
        line("total", modelDf() + df, fit.totalNorm(), Double.NaN));
  }

  /** Returns the single numbers above under the names that every front end uses. */
  public Map<String, Double> statistics() {
    Map<String, Double> all = new LinkedHashMap<>();
    all.put("n", (double) rowsUsed());
    all.put("rank", (double) rank());
    all.put("df_residual", (double) fit.df());
    if (fit.glm == null) {
      all.put("sigma", sigma());
      all.put("r_squared", rSquared());
      all.put("adj_r_squared", adjustedRSquared());
      all.put("press", press());
      all.put("predicted_r_squared", predictedRSquared());
    } else {
      all.put("dispersion", fit.glm.dispersion());
      all.put("deviance", fit.glm.deviance());
    }
    all.put("condition_number", conditionNumber());
    return Collections.unmodifiableMap(all);
  }

  /** Returns what the user should know about the rows and columns that were fitted. */
  public List<String> notices() {
    List<String> notices = new ArrayList<>();
    if (fit.glm != null) {
      notices.add(
          "Generalized linear model: deletion measures are one-step approximations, built on "
              + (fit.glm.pearson() ? "Pearson" : "deviance")
              + " residuals.");
    }
    if (fit.missing > 0) {
      notices.add(Words.count(fit.missing, "row") + " left out for missing values.");
    }
    long unweighted = fit.rows - fit.used - fit.missing;
    if (unweighted > 0) {
      notices.add(Words.count(unweighted, "row") + " left out for a weight of zero.");
    }
    if (fit.rank() < fit.names.size()) {
      notices.add("Left out as aliased with earlier columns: " + Words.list(aliased(), 10) + ".");
    }
    if (fit.df() == 0) {
      notices.add("There are as many coefficients as rows, so no deletion measure is defined.");
    } else if (fit.perfect()) {
      notices.add("The fit is perfect up to rounding, so measures that divide by s are undefined.");
    } else if (fit.df() == 1) {
      notices.add(
          "Deleting a row leaves no degree of freedom, so rstudent and the measures built on it are"
              + " undefined.");
    }
    if (totals != null && totals.leverageOne > 0 && fit.df() > 0) {
      notices.add(
          Words.count(totals.leverageOne, "row")
              + " with leverage one: the model cannot be fitted without such a row, so its"
              + " deletion measures are undefined.");
    }
    return notices;
  }

  /** Returns reasons to distrust digits of the result. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    if (fit.glm != null && !fit.glm.converged()) {
      warnings.add("The model's fit did not converge, so these diagnostics cannot be trusted.");
    }
    if (totals != null && totals.pointsToSeparation()) {
      warnings.add(
          "The coefficients are still growing, which points to separation: some rows are predicted"
              + " perfectly, and estimates and diagnostics cannot be trusted.");
    }
    long digits = goodDigits(conditionNumber());
    if (digits < FEW_DIGITS) {
      warnings.add(
          "The predictors are nearly collinear (condition number "
              + Words.significant(conditionNumber(), 2)
              + "), so the rounding of the input leaves about "
              + Words.count(digits, "good digit")
              + ". Centre the predictors, or use orthogonal polynomials.");
    }
    digits = goodDigits(fit.cancellation);
    if (!fit.perfect() && fit.glm == null && digits < FEW_DIGITS - 2) {
      warnings.add(
          "The residuals are tiny beside the data, so the rounding of the input leaves them about "
              + Words.count(digits, "good digit")
              + ".");
    }
    return warnings;
  }

  private static long goodDigits(double amplification) {
    return Math.max(0, Math.round(-Math.log10(Fit.ROUNDOFF * amplification)));
  }

  private AnovaLine line(String source, long df, double norm, double f) {
    double p = Distributions.upperF(f, (double) df, (double) fit.df());
    return new AnovaLine(source, df, norm * norm, norm * norm / df, f, p);
  }

  private long modelDf() {
    return fit.rank() - (fit.hasIntercept() ? 1L : 0L);
  }

  private double unexplained() {
    return Math.pow(fit.residualNorm / fit.totalNorm(), 2);
  }

  private double pressRatio() {
    if (totals == null || totals.leverageOne > 0) {
      return Double.NaN;
    }
    return fit.perfect() ? 0 : totals.pressRatio;
  }

  /** Returns the statistics and the coefficients. */
  @Override
  public String toString() {
    return statistics() + " " + coefficients();
  }
}
