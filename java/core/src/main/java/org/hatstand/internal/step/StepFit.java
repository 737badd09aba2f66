package org.hatstand.internal.step;

import java.io.Serializable;
import java.util.BitSet;
import java.util.Optional;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;

/**
 * One weighted linear problem, solved. Immutable. It knows no family and no covariance. Sums of
 * squares are kept as norms, which cannot overflow.
 */
public abstract class StepFit implements Serializable {
  private static final long serialVersionUID = 1;

  /** The coefficients and their factor, from the columns as the innermost step saw them. */
  public final Solution solution;

  /** The degrees of freedom that the fit spends. */
  public final long parameters;

  private transient CodedRows.Combinations combinations;

  protected StepFit(Solution solution, long parameters) {
    this.parameters = parameters;
    this.solution = solution;
  }

  /** Returns √RSS; zero if that is only rounding. */
  public abstract double residualNorm();

  /** Returns the root of the explained sum of squares. */
  public abstract double modelNorm();

  /** Returns Σw, if the fit has a constant. */
  public abstract double weightSum();

  public abstract boolean hasConstant();

  /** Returns the size of the numbers that cancel to give a residual, in units of s. */
  public abstract double cancellation();

  /** Returns roughly the operations that solving took. */
  public abstract double cost();

  /** Returns the linear predictor of the rows that were fitted. */
  public abstract Predictor predictor(Rows rows);

  /** Returns the weighted norm of the change in those rows' predictions between two predictors. */
  public abstract double distance(Predictor from, Predictor to, Rows rows);

  /** Returns the columns that these rows leave without the meaning that they have in a full fit. */
  public abstract BitSet unidentified(Rows rows, Terms full);

  /** Returns this fit with whatever its doubtful rows need. Repeating that leaves no doubt. */
  public abstract StepFit resolving(RowTotals found, Rows rows);

  /** Does, on all threads, any work that evaluating rows needs first. */
  public void prepareRows() {}

  /** Returns what this step put in place of the rows' values before it called another. */
  public Optional<Rows.Edit> replacement() {
    return Optional.empty();
  }

  /** Makes this step's part in one thread's evaluator. It gets the rows after that replacement. */
  public abstract StepRows.Stage newStage(StepRows rows);

  public final long df() {
    return solution.used() - parameters;
  }

  /** Tells whether the residuals are nothing but the rounding of the input. */
  public final boolean perfect() {
    return residualNorm() == 0;
  }

  /** Returns s. */
  public final double scale() {
    return residualNorm() / Math.sqrt((double) df());
  }

  final synchronized CodedRows.Combinations combinations() {
    combinations = combinations == null ? CodedRows.Combinations.of(solution) : combinations;
    return combinations;
  }
}
