package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Words;

/**
 * A model fitted to some rows. Immutable. It holds nothing of the rows' size, so it can be sent to
 * a cluster. A method that belongs to a {@link Quantity} refuses unless the model offers that.
 */
public interface Estimate extends Serializable {
  /** Returns the model that was fitted. */
  Model model();

  /** Returns the columns, and which of them have a coefficient. */
  Terms terms();

  /** Returns the numbers of rows and of parameters. */
  Counts counts();

  /** Returns the coefficient at a position among the kept columns. */
  double coefficient(int position);

  /** Returns s, or the root of the dispersion. */
  double scale();

  /** Returns a coefficient's model-based standard error for a scale of one. */
  double unitError(int position);

  /** Makes one thread's workspace for evaluating rows. */
  RowEffects newWorkspace();

  /** Fits changed rows, for the coefficients and the model's statistics alone. */
  default Estimate refit(Rows changed) {
    return refitModel().fit(changed);
  }

  /** Returns the model to fit to changed rows, which may start from this estimate. */
  default Model refitModel() {
    return model();
  }

  /** Returns roughly the operations that a {@link #refit} takes. */
  default double refitCost() {
    double width = terms().width() + 1.0;
    return 2e5 + counts().rows() * width * (8 + width / 4) + 10 * width * width * width;
  }

  /** Returns the best way to refit without single rows, under the model's own standard errors. */
  default RowDeleter rowDeleter(Analysis analysis, int[] columns) {
    return new Refitter(analysis, columns);
  }

  /** Returns the effects that the fit has absorbed, if there are any. */
  default Optional<Effects> effects() {
    return Optional.empty();
  }

  /**
   * Returns the columns whose coefficient this refit to {@code rows} lacks, or has with another
   * meaning than in the full fit.
   */
  default BitSet unidentified(Rows rows, Terms full) {
    return terms().keepsTheSame(full) ? new BitSet() : solution().unidentified(rows, full);
  }

  /** Returns a way to delete groups that is quicker than refitting, if the model has one. */
  default GroupFits.Shortcut groupShortcut(Rows rows, int[] groupOfRow, int groups) {
    return fit -> false;
  }

  /** Returns the fits without each group: exactly, or closely enough to rank the groups. */
  default List<GroupFit> roughGroups(Rows rows, int[] groupOfRow) {
    return GroupFits.of(this, rows, groupOfRow);
  }

  /**
   * Returns the gradients of some log standard errors by the whitened coefficients; none if they
   * are flat.
   */
  default double[][] errorSlopes(Analysis analysis, int[] positions) {
    return new double[0][];
  }

  /** Returns the least-squares fit whose cross products are the observed information. */
  default Analysis newtonStep(Rows rows) {
    return new Analysis(rows, Classical.COVARIANCE, this, new Classical(this));
  }

  /** Returns the log-likelihood, with the criteria and figures that go with it. */
  default Map<String, Double> likelihood(Analysis analysis) {
    throw Quantity.LEAST_SQUARES.refusal("likelihood", model().kind());
  }

  /** Tells whether the fit has reached its optimum, or under separation its limit. */
  default boolean converged() {
    return true;
  }

  /** Returns the columns whose coefficient has no finite value, because the data separate. */
  default BitSet separated() {
    return new BitSet();
  }

  /** Tells whether some mean is at the limit of its range, where no standard error holds. */
  default boolean onBoundary() {
    return false;
  }

  /** Tells whether a column has a coefficient to show. */
  default boolean hasEstimate(int column) {
    return terms().position(column) >= 0;
  }

  /** Tells whether the model offers a quantity. */
  default boolean offers(Quantity quantity) {
    return model().offers().contains(quantity);
  }

  /** Returns the residual degrees of freedom, with each row counted as often as it occurs. */
  default double freedom() {
    return (double) counts().df();
  }

  /** Returns the degrees of freedom behind the scale, which are endless if it is known. */
  default double scaleDf() {
    return (double) counts().df();
  }

  /** Tells whether the residuals are nothing but the rounding of the input. */
  default boolean perfect() {
    return scale() == 0;
  }

  /** Returns the weighted least-squares problem that the fit is, or ends in. */
  default Solution solution() {
    throw Quantity.FACTOR.refusal("This", model().kind());
  }

  /** Returns the RSS, or the deviance, over the square of a scale. */
  default double misfit(double scale) {
    return Math.pow(scale() / scale, 2) * counts().df();
  }

  /** Tells whether the model can fit a constant. */
  default boolean hasConstant() {
    return terms().hasIntercept();
  }

  /** Returns the root of the explained sum of squares. */
  default double modelNorm() {
    return solution().modelNorm();
  }

  /** Returns Σw, if the model has a constant. */
  default double weightSum() {
    return solution().weightSum();
  }

  /** Returns √SST. */
  default double totalNorm() {
    return Math.hypot(modelNorm(), solution().residualNorm());
  }

  /** Returns R². */
  default double rSquared() {
    return Math.pow(modelNorm() / totalNorm(), 2);
  }

  /** Returns PRESS/RSS; NaN where that is undefined or was not computed. */
  default double pressRatio() {
    return Double.NaN;
  }

  /** Returns the statistics that belong to this kind of model, in the order to show them. */
  default Map<String, Double> statistics() {
    return Map.of();
  }

  /** Returns the figures that sum the fit up in a few words, such as "s = 2.59". */
  default List<String> figures() {
    return List.of();
  }

  /** Returns what the user should know about this kind of fit. */
  default List<String> notices() {
    return List.of();
  }

  /** Returns what the user should know about the columns without a coefficient. */
  default List<String> aliasNotices(List<String> aliased) {
    return List.of("Left out as aliased with earlier columns: " + Words.list(aliased, 10) + ".");
  }

  /**
   * Returns what the user should know about the rows of leverage one, given that there are some.
   */
  default List<String> leverageNotices() {
    return List.of(
        Words.count(counts().leverageOne(), "row")
            + " with leverage one: the model cannot be fitted without such a row, so its deletion"
            + " measures are undefined.");
  }

  /** Returns reasons to distrust this fit. */
  default List<String> warnings() {
    return List.of();
  }

  /** Returns a caution to go with a {@link #refit}, if that is not the real thing. */
  default Optional<String> refitCaution() {
    return Optional.empty();
  }

  /** Returns what to call the quantity that the coefficients predict. */
  default String predicted(String response) {
    return response;
  }

  /** Returns how far, as a norm of weighted predictions, another fitter may stop from this one. */
  default double stoppingDistance() {
    return counts().df() > 0 ? 1e-3 * scale() : 0;
  }
}
