package org.hatstand.internal.subsets;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.subsets.MaskedOutlier;

/**
 * Grows the clean rows from a robust start, until each row left outside fails the Bonferroni test
 * against the fit to those inside. For a row inside, that same test is its rstudent.
 */
public final class CleanSet {
  /** Rows inside are expelled in the first rounds only, so the search cannot cycle. */
  private static final int EXPELLING_ROUNDS = 20;

  private final Analysis full;
  private final double alpha;
  private final double n;

  /** No row inside is significant below this, whatever the degrees of freedom. */
  private final double normalCritical;

  private CleanSet(Analysis full, double alpha) {
    this.full = full;
    this.alpha = alpha;
    n = (double) full.counts().used();
    normalCritical = critical(Distributions.NORMAL_DF);
  }

  private record Tested(long row, double residual, double t, boolean outside) {}

  /** Finds the outliers, in row order. */
  public static RobustOutliers outliers(Analysis analysis, double alpha) {
    long parameters = analysis.counts().parameters();
    long used = analysis.counts().used();
    if (used <= 2 * parameters + 2) {
      throw new InputException(
          "masked_outliers needs more than %s rows for %s, and the fit has %s."
              .formatted(2 * parameters + 2, Words.count(parameters, "coefficient"), used));
    }
    return analysis.estimate().perfect()
        ? RobustOutliers.NONE
        : new CleanSet(analysis, Constants.checkAlpha(alpha)).outliers();
  }

  private RobustOutliers outliers() {
    Set<Long> outside = new HashSet<>(RobustStart.suspects(full));
    for (int round = 0; ; round++) {
      Rows rows = full.rows().without(outside.stream().mapToLong(Long::longValue).toArray());
      Analysis.WithResult<List<Tested>> clean = full.rescan(rows, Scan.collect(this::test));
      Estimate fit = clean.analysis().estimate();
      if (fit.terms().rank() < full.terms().rank() && outside.removeAll(untestable(rows, fit))) {
        continue;
      }
      boolean changed = false;
      double critical = critical((double) fit.counts().df());
      for (Tested row : clean.result()) {
        if (row.outside && !(Math.abs(row.t) > critical)) {
          changed |= outside.remove(row.row);
        }
      }
      // Only once the clean set has stopped growing is its s large enough to judge those inside.
      if (!changed && round < EXPELLING_ROUNDS) {
        critical = critical(fit.counts().df() - 1.0);
        for (Tested row : clean.result()) {
          if (!row.outside && Math.abs(row.t) > critical) {
            changed |= outside.add(row.row);
          }
        }
      }
      if (!changed) {
        Scan<TopRows> largest = Scan.top(1, false, (tile, i) -> Math.abs(tile.rstudent[i]));
        List<TopRows.Entry> furthest = clean.analysis().scan(largest).best();
        double edge = furthest.isEmpty() ? 0 : furthest.get(0).score;
        return RobustOutliers.of(describe(clean.result(), (double) fit.counts().df()), edge, n);
      }
    }
  }

  private double critical(double df) {
    return Distributions.criticalT(alpha / n, df);
  }

  private void test(RowEffects rows, List<Tested> tested) {
    for (int i = 0; i < rows.size(); i++) {
      double weight = rows.weight(i) == 0 ? rows.input(Role.HELD_OUT, i) : 0;
      if (weight > 0) {
        double spread = 1 / Math.sqrt(weight);
        for (int j = 0; j < rows.estimate.terms().rank(); j++) {
          spread = Math.hypot(spread, rows.whitened(j, i));
        }
        double t = isRounding(rows, i) ? 0 : rows.plainResidual(i) / rows.estimate.scale() / spread;
        tested.add(new Tested(rows.position(i), rows.plainResidual(i), t, true));
      } else if (Math.abs(rows.rstudent[i]) > normalCritical) {
        tested.add(new Tested(rows.position(i), rows.plainResidual(i), rows.rstudent[i], false));
      }
    }
  }

  /** Against a perfect fit, a held-out row's rounding error would be infinitely significant. */
  private static boolean isRounding(RowEffects rows, int i) {
    if (!rows.estimate.perfect()) {
      return false;
    }
    double terms = Math.abs(rows.input(Role.RESPONSE, i));
    for (int j = 0; j < rows.estimate.terms().rank(); j++) {
      terms +=
          Math.abs(rows.estimate.coefficient(j) * rows.input(rows.estimate.terms().column(j), i));
    }
    return Math.abs(rows.plainResidual(i)) <= 1e-12 * terms;
  }

  /**
   * Returns the held-out rows that the clean rows cannot predict, such as all rows of one factor
   * level: those that break the relation by which a column became aliased.
   */
  private Set<Long> untestable(Rows rows, Estimate clean) {
    int lost =
        full.terms().kept().filter(j -> clean.terms().position(j) < 0).findFirst().orElseThrow();
    Scan<List<Long>> breaking =
        Scan.where(
            (tile, i) ->
                tile.input(Role.HELD_OUT, i) > 0
                    && Math.abs(tile.plainResidual(i)) > 1e-7 * Math.abs(tile.input(lost, i)));
    return new HashSet<>(full.rescan(rows.predicting(lost), breaking).result());
  }

  private List<MaskedOutlier> describe(List<Tested> tested, double df) {
    List<Tested> outside = tested.stream().filter(Tested::outside).toList();
    if (outside.isEmpty()) {
      return List.of();
    }
    double critical = critical(full.counts().df() - 1.0);
    Set<Long> singly =
        new HashSet<>(full.scan(Scan.where((rows, i) -> Math.abs(rows.rstudent[i]) > critical)));
    List<MaskedOutlier> outliers = new ArrayList<>();
    for (Tested row : outside) {
      double p = n * Distributions.twoSidedT(row.t, df);
      outliers.add(new MaskedOutlier(row.row, row.residual, row.t, p, !singly.contains(row.row)));
    }
    return List.copyOf(outliers);
  }
}
