package org.hatstand.internal.model.linear;

import java.util.List;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Fitter;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Words;

/** A least-squares fit, with what its second pass found if there was one. */
public final class LinearEstimate implements Estimate {
  private static final long serialVersionUID = 1;

  /** A warning is given when rounding the input leaves the residuals fewer good digits. */
  private static final int FEW_DIGITS = 5;

  /** Combinations of the kept columns that are proven to be zero in all rows in use but one. */
  final List<double[]> loneCombinations;

  private final LeastSquares model;
  private final Solution solution;
  private final Counts counts;
  private final double pressRatio;
  private transient CodedRows.Combinations combinations;

  LinearEstimate(LeastSquares model, Solution solution) {
    this(model, solution, List.of(), new Totals(), Double.NaN);
  }

  private LinearEstimate(
      LeastSquares model,
      Solution solution,
      List<double[]> loneCombinations,
      Totals totals,
      double pressRatio) {
    this.model = model;
    this.solution = solution;
    this.loneCombinations = loneCombinations;
    this.pressRatio = pressRatio;
    counts =
        new Counts(
            solution.rows(),
            solution.used(),
            solution.missing(),
            solution.terms().rank(),
            totals.leverageOne,
            totals.zeroLeverage);
  }

  synchronized CodedRows.Combinations combinations() {
    combinations = combinations == null ? CodedRows.Combinations.of(solution) : combinations;
    return combinations;
  }

  LinearEstimate withLoneRows(List<double[]> proven) {
    return new LinearEstimate(model, solution, proven, new Totals(), Double.NaN);
  }

  LinearEstimate withTotals(Totals totals) {
    double ratio = totals.leverageOne > 0 ? Double.NaN : perfect() ? 0 : totals.pressRatio;
    return new LinearEstimate(model, solution, loneCombinations, totals, ratio);
  }

  @Override
  public Model model() {
    return model;
  }

  @Override
  public Terms terms() {
    return solution.terms();
  }

  @Override
  public Counts counts() {
    return counts;
  }

  @Override
  public Solution solution() {
    return solution;
  }

  @Override
  public double coefficient(int position) {
    return solution.coefficient(position);
  }

  @Override
  public double scale() {
    return solution.residualNorm() / Math.sqrt((double) counts.df());
  }

  @Override
  public double unitError(int position) {
    return solution.unitError(position);
  }

  @Override
  public boolean perfect() {
    return solution.perfect();
  }

  @Override
  public double pressRatio() {
    return pressRatio;
  }

  @Override
  public LinearRows newWorkspace() {
    return new LinearRows(this);
  }

  @Override
  public LinearEstimate refit(Rows changed) {
    return new LinearEstimate(model, Fitter.fit(changed, model.options()));
  }

  @Override
  public GroupFits.Shortcut groupShortcut(Rows rows, int[] groupOfRow, int groups) {
    return new GroupDowndate(this, rows, groupOfRow, groups);
  }

  @Override
  public List<String> figures() {
    return List.of(
        "s = " + Words.significant(scale(), 4),
        "R-squared = " + Words.significant(solution.rSquared(), 4));
  }

  @Override
  public List<String> warnings() {
    long digits = Solution.goodDigits(solution.cancellation());
    return perfect() || digits >= FEW_DIGITS
        ? List.of()
        : List.of(
            "The residuals are tiny beside the data, so the rounding of the input leaves them about"
                + " "
                + Words.count(digits, "good digit")
                + ".");
  }
}
