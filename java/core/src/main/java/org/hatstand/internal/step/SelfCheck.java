package org.hatstand.internal.step;

import java.io.Serializable;
import org.hatstand.internal.solver.Solution;

/**
 * What every fit must satisfy: its leverages sum to its rank, its squared residuals to its RSS, and
 * a variance is positive unless it is perfect. The sums come from the rows and the totals from the
 * solver, so a fault in either shows.
 */
public final class SelfCheck implements Serializable {
  private static final long serialVersionUID = 1;

  /** Far more than rounding, and far less than a lost row or column in all but huge data. */
  private static final double SLACK = 1e-4;

  private double leverages;

  /** Σe²/RSS, which cannot overflow. */
  private double shareOfRss;

  /** A fit that contradicts itself. It is no {@code InputException}, so no refit swallows it. */
  public static final class Failure extends IllegalStateException {
    private static final long serialVersionUID = 1;

    /** Takes what was found, as a clause. */
    public Failure(String finding) {
      super(
          "The fit failed Hatstand's check of its own answer: "
              + finding
              + ". No result is given. Unless the data changed while they were read, the fault is"
              + " ours: please report it.");
    }
  }

  /** Adds the rows of a tile that have a weight. Takes √RSS, which is zero for a perfect fit. */
  public void add(StepRows rows, double[] weights, double residualNorm) {
    double[] hat = rows.hat, residual = rows.residual;
    double perNorm = residualNorm == 0 ? 0 : 1 / residualNorm, hats = 0, squares = 0;
    for (int i = 0, size = rows.size(); i < size; i++) {
      if (weights[i] > 0) {
        double share = residual[i] * perNorm;
        hats += hat[i];
        squares += share * share;
      }
    }
    leverages += hats;
    shareOfRss += squares;
  }

  public void merge(SelfCheck other) {
    leverages += other.leverages;
    shareOfRss += other.shareOfRss;
  }

  /** Compares the sums of all rows with their fit. */
  public void confirm(StepFit fit) {
    long rank = fit.parameters;
    if (!(Math.abs(leverages - rank) <= SLACK * Math.sqrt((double) rank))) {
      throw new Failure("the leverages sum to " + leverages + ", and the rank is " + rank);
    }
    // Residuals that are tiny beside the data have few digits.
    double rounding = 100 * Solution.ROUNDOFF * fit.cancellation();
    if (!fit.perfect() && !(Math.abs(shareOfRss - 1) <= SLACK + rounding)) {
      throw new Failure("the squared residuals sum to " + shareOfRss + " times the RSS");
    }
  }
}
