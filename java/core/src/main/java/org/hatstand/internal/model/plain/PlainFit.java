package org.hatstand.internal.model.plain;

import java.util.BitSet;
import java.util.List;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.SolverMethod;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.Predictor;
import org.hatstand.internal.step.RowTotals;
import org.hatstand.internal.step.StepFit;
import org.hatstand.internal.step.StepRows;

/** A {@link Plain} step, solved. */
final class PlainFit extends StepFit {
  private static final long serialVersionUID = 1;

  /** Combinations of the kept columns that are proven to be zero in all rows in use but one. */
  final List<double[]> loneCombinations;

  private final Plain step;

  PlainFit(Plain step, Solution solution, List<double[]> loneCombinations) {
    super(solution, solution.terms().rank());
    this.step = step;
    this.loneCombinations = loneCombinations;
  }

  @Override
  public double residualNorm() {
    return solution.residualNorm();
  }

  @Override
  public double modelNorm() {
    return solution.modelNorm();
  }

  @Override
  public double weightSum() {
    return solution.weightSum();
  }

  @Override
  public boolean hasConstant() {
    return solution.terms().hasIntercept();
  }

  @Override
  public double cancellation() {
    return solution.cancellation();
  }

  @Override
  public double cost() {
    return Refits.usualCost(solution.rows(), solution.terms().width());
  }

  @Override
  public Predictor predictor(Rows rows) {
    return Predictor.of(solution);
  }

  @Override
  public double distance(Predictor from, Predictor to, Rows rows) {
    return Columns.norm(from.change(to, solution));
  }

  @Override
  public BitSet unidentified(Rows rows, Terms full) {
    return solution.unidentified(rows, full);
  }

  /** If every doubtful row is proven to have leverage one, the exact method is needless. */
  @Override
  public StepFit resolving(RowTotals found, Rows rows) {
    return loneCombinations.isEmpty()
            && found.guesses.size() == found.doubtful.size()
            && LoneRows.allHold(rows, solution.terms(), found.guesses)
        ? new PlainFit(step, solution, found.guesses)
        : step.with(step.options().startingFrom(SolverMethod.EXACT)).solve(rows);
  }

  @Override
  public StepRows.Stage newStage(StepRows rows) {
    return new PlainStage(this, rows);
  }
}
