package org.hatstand.internal.stability;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFit;

/**
 * How far deleting a group can move a robust error, even if it leaves the estimate alone. A row's
 * score is a·e, its share of the coefficient times its residual. The group takes its own scores
 * away, and changes the others' a and e: one that distorts a control's coefficient does so in every
 * residual. However the scores are clustered, their norm moves by no more than the sum of all those
 * changes, which Cauchy and Schwarz bound.
 */
final class Disturbance {
  /** For the small-sample factors and the degrees of freedom, which the bound leaves out. */
  private static final double SLACK = 0.02;

  private final Tracked tracked;
  private final Analysis analysis;
  private final Estimate full;

  Disturbance(Tracked tracked) {
    this.tracked = tracked;
    analysis = tracked.analysis();
    full = analysis.estimate();
  }

  /** Returns a score for each source of change, so that no kind of group can crowd out another. */
  List<ToDoubleFunction<GroupFit>> sources() {
    List<ToDoubleFunction<GroupFit>> sources =
        new ArrayList<>(List.of(this::ofResiduals, fit -> -fit.scale));
    for (int column : tracked.followed().columns()) {
      int j = analysis.terms().position(column);
      sources.add(fit -> ofShares(fit, j));
      sources.add(fit -> ofOwnScores(fit, j));
    }
    return sources;
  }

  /** Tells whether a test could change without a group, given the exact least squares fit then. */
  boolean mayChangeATest(GroupFit fit) {
    for (Sensitivity test : tracked.all()) {
      double shift = 0, share = 0;
      for (int column : test.hypothesis.columns) {
        int j = analysis.terms().position(column);
        double error = analysis.inference().error(j);
        double scores =
            ofOwnScores(fit, j)
                + ofShares(fit, j) * Math.sqrt((double) full.counts().df())
                + ofResiduals(fit) * fit.unitErrors[j] / full.unitError(j);
        shift += Math.abs(fit.dfbeta[j]) / error;
        share = Math.max(share, scores * full.scale() * full.unitError(j) / error);
      }
      if (test.mayChangeWithin(shift, share + SLACK)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Returns the fall in the RSS, in units of s². It holds the group's e² and the others' change.
   */
  private double lostSquares(GroupFit fit) {
    double left = Math.pow(fit.scale / full.scale(), 2) * (double) fit.df(full);
    return Math.max(0, (double) full.counts().df() - left);
  }

  private double ofOwnScores(GroupFit fit, int j) {
    return Math.sqrt(fit.partialLeverage[j] * lostSquares(fit));
  }

  /** Returns the norm of the change in the other rows' a, whose own norm was one. */
  private double ofShares(GroupFit fit, int j) {
    double inflation = Math.pow(fit.unitErrors[j] / full.unitError(j), 2);
    return Math.sqrt(Math.max(0, inflation - 1 - fit.partialLeverage[j]));
  }

  /** Returns at least the norm of the change in the other rows' e, in units of s. */
  private double ofResiduals(GroupFit fit) {
    double move = fit.cooksDistance * (double) full.counts().parameters();
    return Math.sqrt(Double.isNaN(move) ? lostSquares(fit) : Math.max(0, move));
  }
}
