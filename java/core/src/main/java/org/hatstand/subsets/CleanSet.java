package org.hatstand.subsets;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.hatstand.deletion.Analysis;
import org.hatstand.deletion.Deletions;
import org.hatstand.deletion.Scan;
import org.hatstand.fit.Fit;
import org.hatstand.measures.Distributions;
import org.hatstand.rows.Rows;
import org.hatstand.rows.Slot;

/**
 * Grows the clean rows from a robust start, until each row left outside fails the Bonferroni test
 * against the fit to those inside. For a row inside, that same test is its rstudent.
 */
final class CleanSet {
  /** Rows inside are expelled in the first rounds only, so the search cannot cycle. */
  private static final int EXPELLING_ROUNDS = 20;

  private final Analysis full;
  private final double alpha;
  private final double n;

  /** No row inside is significant below this, whatever the degrees of freedom. */
  private final double normalCritical;

  CleanSet(Analysis full, double alpha) {
    this.full = full;
    this.alpha = alpha;
    n = (double) full.fit().used;
    normalCritical = critical(Distributions.NORMAL_DF);
  }

  private record Tested(long row, double residual, double t, boolean outside) {}

  List<MaskedOutlier> outliers() {
    Set<Long> outside = new HashSet<>(RobustStart.suspects(full));
    for (int round = 0; ; round++) {
      Rows rows = full.rows().without(outside.stream().mapToLong(Long::longValue).toArray());
      Analysis.WithResult<List<Tested>> clean =
          Analysis.scanning(rows, full.options(), Scan.collect(this::test));
      Fit fit = clean.analysis().fit();
      if (fit.rank() < full.fit().rank() && outside.removeAll(untestable(rows, fit))) {
        continue;
      }
      boolean changed = false;
      double critical = critical((double) fit.df());
      for (Tested row : clean.result()) {
        if (row.outside && !(Math.abs(row.t) > critical)) {
          changed |= outside.remove(row.row);
        }
      }
      // Only once the clean set has stopped growing is its s large enough to judge those inside.
      if (!changed && round < EXPELLING_ROUNDS) {
        critical = critical(fit.df() - 1.0);
        for (Tested row : clean.result()) {
          if (!row.outside && Math.abs(row.t) > critical) {
            changed |= outside.add(row.row);
          }
        }
      }
      if (!changed) {
        return describe(clean.result(), (double) fit.df());
      }
    }
  }

  private double critical(double df) {
    return Distributions.criticalT(alpha / n, df);
  }

  private void test(Deletions rows, List<Tested> tested) {
    for (int i = 0; i < rows.size; i++) {
      double weight = rows.weight(i) == 0 ? rows.input(Slot.HELD_OUT, i) : 0;
      if (weight > 0) {
        double spread = 1 / Math.sqrt(weight);
        for (int j = 0; j < rows.fit.rank(); j++) {
          spread = Math.hypot(spread, rows.whitened(j, i));
        }
        double t = isRounding(rows, i) ? 0 : rows.details.residual(i) / rows.fit.sigma() / spread;
        tested.add(new Tested(rows.position(i), rows.details.residual(i), t, true));
      } else if (Math.abs(rows.rstudent[i]) > normalCritical) {
        tested.add(new Tested(rows.position(i), rows.details.residual(i), rows.rstudent[i], false));
      }
    }
  }

  /** Against a perfect fit, a held-out row's rounding error would be infinitely significant. */
  private static boolean isRounding(Deletions rows, int i) {
    if (!rows.fit.perfect()) {
      return false;
    }
    double terms = Math.abs(rows.input(Slot.RESPONSE, i));
    for (int j = 0; j < rows.fit.rank(); j++) {
      terms += Math.abs(rows.fit.coefficients[j] * rows.input(rows.fit.kept[j], i));
    }
    return Math.abs(rows.details.residual(i)) <= 1e-12 * terms;
  }

  /**
   * Returns the held-out rows that the clean rows cannot predict, such as all rows of one factor
   * level: those that break the relation by which a column became aliased.
   */
  private Set<Long> untestable(Rows rows, Fit clean) {
    int lost =
        Arrays.stream(full.fit().kept).filter(j -> clean.position(j) < 0).findFirst().orElseThrow();
    Scan<List<Long>> breaking =
        Scan.where(
            (panel, i) ->
                panel.input(Slot.HELD_OUT, i) > 0
                    && Math.abs(panel.details.residual(i)) > 1e-7 * Math.abs(panel.input(lost, i)));
    return new HashSet<>(
        Analysis.scanning(rows.predicting(lost), full.options(), breaking).result());
  }

  private List<MaskedOutlier> describe(List<Tested> tested, double df) {
    List<Tested> outside = tested.stream().filter(Tested::outside).toList();
    if (outside.isEmpty()) {
      return List.of();
    }
    double critical = critical(full.fit().df() - 1.0);
    Set<Long> singly =
        new HashSet<>(full.scan(Scan.where((rows, i) -> Math.abs(rows.rstudent[i]) > critical)));
    return outside.stream()
        .map(
            row ->
                new MaskedOutlier(
                    row.row,
                    row.residual,
                    row.t,
                    n * Distributions.twoSidedT(row.t, df),
                    !singly.contains(row.row)))
        .toList();
  }
}
