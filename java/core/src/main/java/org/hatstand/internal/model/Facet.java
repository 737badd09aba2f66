package org.hatstand.internal.model;

import java.io.Serializable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.step.StepFit;
import org.hatstand.internal.step.StepRows;

/**
 * What a model may offer beyond its {@link Estimate}. A measure or a query asks for the facets that
 * it uses, and never for a kind of model. Coefficients go by their position among the kept columns.
 */
public interface Facet {
  /** What a refusal calls a facet. */
  @Retention(RetentionPolicy.RUNTIME)
  @interface Called {
    String value();
  }

  /**
   * Real fits to changed rows, on which a conclusion can rest. The defaults refit literally, which
   * is right for any model, and a model overrides them only to be quicker.
   */
  @Called("real refits")
  interface Refits extends Facet {
    /** Returns the model to fit to changed rows, which may start from this estimate. */
    Model model();

    /** Returns the same for recombined columns, on which this estimate has other coefficients. */
    default Model modelAt(double[] coefficients) {
      return model();
    }

    /** Returns roughly the operations that a {@link #refit} takes. */
    double cost();

    /** Fits changed rows, for the coefficients and the model's statistics alone. */
    default Estimate refit(Rows changed) {
      return model().fit(changed);
    }

    /** Returns the best way to refit without single rows, under the model's own standard errors. */
    default RowDeleter rowDeleter(Analysis analysis, Followed followed) {
      return new Refitter(analysis, followed);
    }

    /** Returns the way to delete groups without refitting, where it can. */
    default GroupFits.Shortcut groups(Rows rows, Grouping groups) {
      return fit -> false;
    }

    /** Returns the fits without each group: exactly, or closely enough to rank the groups. */
    default List<GroupFit> roughGroups(Analysis analysis, int[] groupOfRow) {
      return GroupFits.of(analysis.estimate(), analysis.rows(), groupOfRow);
    }

    /** Tells whether the estimates of {@link #roughGroups} are known to be exact. */
    default boolean ranksGroupsExactly() {
      return false;
    }

    /** Returns the operations to spend on refits without groups, before only some are made. */
    default double groupBudget() {
      return RowDeleter.BUDGET;
    }

    /** Returns the operations of one least-squares fit of this size. */
    static double usualCost(long rows, int columns) {
      double width = columns + 1.0;
      return 2e5 + rows * width * (8 + width / 4) + 10 * width * width * width;
    }
  }

  /** A stand-in for refits, on which no conclusion can rest. */
  @Called("an approximation to refits")
  interface Approximation extends Facet {
    /** Takes one step from the fit towards that of changed rows. */
    Estimate oneStep(Rows changed);
  }

  /** Each row's fitted value. */
  @Called("fitted values")
  interface Predictions extends Facet {
    /** Returns it on the response's scale, the offset included. */
    double fitted(RowEffects rows, int i);
  }

  /**
   * The estimating equations, on which every sandwich is written. A row's score is x√w times its
   * residual, and the bread times the score is its influence on the coefficients.
   */
  @Called("scores")
  interface Scores extends Facet {
    /** Returns an entry of the inverse of the equations' slope: (X'WX)⁻¹ in least squares. */
    double bread(int j, int k);

    /** Returns the residuals of a tile's rows: √w(y − ŷ) in least squares. */
    double[] residuals(RowEffects rows);
  }

  /** The linear step that a fit is, or ends in, and so its leverages and studentized residuals. */
  @Called("leverages and studentized residuals")
  interface HatMatrix extends Facet {
    StepFit step();

    /** Makes one thread's residuals on top of an evaluator of that step. */
    RowResiduals newResiduals(StepRows step);

    /** Tells whether the outlier test's statistic is rstudent. */
    boolean testsRstudent();
  }

  /** Closed forms for the fit without a row or a group. */
  @Called("the exact deletion formulas of least squares")
  interface ExactDeletions extends Facet {
    /** Returns β − β₍ᵢ₎ for each row, with more digits than the difference would have. */
    double[] changes(RowEffects rows, int j);

    /** Returns y less what the other rows predict. */
    double predictionError(RowEffects rows, int i);
  }

  /**
   * The analysis of variance, as norms.
   *
   * @param weightSum Σw, if the model has a constant
   */
  @Called("the sums of squares of least squares")
  record SumsOfSquares(double residualNorm, double modelNorm, boolean hasConstant, double weightSum)
      implements Facet {
    /** Returns a fit's sums, or undefined ones. */
    public static SumsOfSquares of(Estimate fit) {
      return fit.facet(SumsOfSquares.class)
          .orElseGet(
              () ->
                  new SumsOfSquares(
                      Double.NaN, Double.NaN, fit.terms().hasIntercept(), Double.NaN));
    }

    /** Returns √SST. */
    public double totalNorm() {
      return Math.hypot(modelNorm, residualNorm);
    }

    public double rSquared() {
      return Math.pow(modelNorm / totalNorm(), 2);
    }
  }

  /** That the columns are the whole model, so that they place a row among the others. */
  @Called("a coefficient for every parameter")
  interface AllCoefficients extends Facet {
    /** Returns √w times row i's distance from the weighted mean of column j. */
    double centred(RowEffects rows, int j, int i);
  }

  /**
   * The effects that a fit has absorbed. Rows go by their position, and vectors are scaled by √w.
   */
  @Called("absorbed effects")
  interface Effects extends Facet {

    /** Returns the number of rows in the fit at each level of a factor. */
    int[] sizes(Grouping factor);

    /** Returns the rows that the effects alone fit exactly. */
    int[] rowsFittedExactly();

    /** Returns the columns that the effects explain wholly. */
    BitSet absorbedColumns();

    /** Returns a coefficient's column's norm before the effects are taken out. */
    double plainNorm(int position);

    /** Returns the share of what the effects leave that the slopes explain. */
    double withinRSquared();

    /** Returns the part of a vector, with a value for every input row, that the effects explain. */
    double[] project(double[] vector);

    /** Does the same for a vector that is zero but in some rows of the fit, and omits √w. */
    Explained project(int[] rows, double[] values);

    /** A value for each level, from which any row's can be added up. */
    interface Explained {
      /** Adds the values of some consecutive rows to an array. */
      void addTo(double[] out, int firstRow, int size);
    }

    /** Returns the weight of the fit's rows at each level of a factor. */
    double[] weights(Grouping factor);

    /** Returns the lower triangle of the effects' own hat matrix among some rows in the fit. */
    double[][] hatAmong(int[] rows);

    /** Returns the effects as they are without some rows in the fit, which come in order. */
    Remaining without(int[] rows);

    /** Works on vectors that the effects of all rows have been taken out of. For one thread. */
    interface Remaining {
      /** Returns what the deletion takes from such vectors' cross products. */
      Loss loss(double[][] vectors);

      /** Takes the remaining rows' own effects out of one. Its deleted rows mean nothing then. */
      void clear(double[] vector);
    }

    /**
     * What goes with some rows.
     *
     * @param products a lower triangle
     * @param rank the number of effects
     * @param pivot what rounding errors have been divided by
     */
    record Loss(double[][] products, int rank, double pivot) {}
  }

  /**
   * The least-squares fits that stand behind instrumental variables. Their columns are the
   * exogenous ones, and then the excluded instruments.
   */
  @Called("instruments")
  interface Instruments extends Facet {
    /** Returns the endogenous columns that have a coefficient. Callers must not change them. */
    int[] endogenous();

    /** Returns the instruments that are not aliased, as columns of the fits below. */
    int[] excluded();

    /** Returns the same for a refit of one of them. */
    int[] excluded(Estimate stage);

    /** Returns the fit of a weighted sum of the {@link #endogenous} columns. */
    Analysis firstStage(double[] weights, Covariance covariance);

    /** Returns the fit of the response. */
    Analysis reducedForm(Covariance covariance);

    /** Returns the rows for which only a refit tells what is left of the first stage. */
    List<Long> delicateRows();
  }

  /** Fits without some rows that are exact, and much quicker than refits. */
  @Called("updates in place of refits")
  interface Updates extends Facet {
    /** Returns the operations for a deletion of so many rows, and so many vectors after it. */
    double cost(double rows, int vectors);

    /** Takes rows in order. Returns nothing where only a refit will do. Any thread may call it. */
    Optional<Updated> without(long[] rows);
  }

  /** One such fit. Its vectors have a value for every input row, and are scaled by √w. */
  interface Updated {
    /** Returns the deleted rows that were in the fit. */
    long[] rows();

    /** Returns the number of parameters that went with them. */
    int lost();

    /** Returns a coefficient, or NaN if it went with them. */
    double coefficient(int position);

    double scale();

    /** Returns two coefficients' covariance for a scale of one, in the full fit's unit errors. */
    double inflation(int j, int k);

    /** Returns the residuals, in units of the full fit's s. */
    double[] residuals();

    /** Returns the rows' directions for a coefficient, in the full fit's unit error. */
    double[] directions(int position);

    /** Returns each row's 1 − h, if a single row was deleted. */
    double[] freedoms();
  }

  /** The residuals of a response that the step sees only through a working one. */
  @Called("Pearson residuals of its own")
  interface FamilyResiduals extends Facet {
    /** Returns each kind of residual and prediction for a tile's rows, by name. */
    Map<String, double[]> of(RowEffects rows);
  }

  /** Weights that follow the fit, so that one step only approximates a deletion. */
  @Called("weights that follow the fit")
  interface Reweighting extends Facet {
    /** Returns the gradients of some log standard errors by the whitened coefficients. */
    double[][] errorSlopes(Analysis analysis, int[] positions);

    /** Returns from 0 to 1 how likely one step is to be far off for a row, or NaN if it is not. */
    double strain(RowEffects rows, int i);
  }

  /** The curvature of the likelihood at the estimate. */
  @Called("the observed information")
  interface ObservedInformation extends Facet {
    /** Returns the least-squares fit whose cross products it is. */
    Analysis newtonStep(Rows rows);
  }

  /**
   * Where the likelihood is greatest only in a limit. Callers must not change the columns.
   *
   * @param columns those whose coefficient has no finite value, because the data separate
   * @param onBoundary whether some mean is at the limit of its range, where no standard error holds
   */
  @Called("a likelihood that can run to a limit")
  record Separation(BitSet columns, boolean onBoundary) implements Facet, Serializable {
    /** For an optimum in the interior. */
    public static final Separation NONE = new Separation(new BitSet(), false);

    /** Returns a fit's separation, which is none if its data cannot separate. */
    public static Separation of(Estimate fit) {
      return fit.facet(Separation.class).orElse(NONE);
    }

    /** Tells whether a column's coefficient runs off. */
    public boolean has(int column) {
      return columns.get(column);
    }
  }

  @Called("a likelihood")
  interface Likelihood extends Facet {
    /** Returns it, with the criteria and figures that go with it. */
    Map<String, Double> figures(Analysis analysis);

    /** Returns the figures for a log-likelihood that spends some parameters on n rows. */
    static Map<String, Double> criteria(double log, double spent, double n) {
      Map<String, Double> all = new LinkedHashMap<>();
      all.put("log_likelihood", log);
      all.put("aic", 2 * (spent - log));
      all.put("bic", Math.log(n) * spent - 2 * log);
      return all;
    }
  }

  /** The misfit by which nested fits are tested against each other. */
  @Called("a deviance")
  interface Deviance extends Facet {
    /** Returns the RSS, or the deviance, over the square of a scale. */
    double over(double scale);
  }

  /**
   * How far another program's fit of the same model may be from this one.
   *
   * @param coefficients in units of √Cⱼⱼ, before the predictions need comparing
   * @param predictions as a norm of weighted predictions
   * @param errors as a share of a standard error
   */
  @Called("a comparison with another program's fit")
  record Reproducibility(double coefficients, double predictions, double errors) implements Facet {}
}
