package org.hatstand.internal.stability;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToDoubleFunction;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;

/** Follows some coefficients through the deletion of each row, or of each group. */
public final class SingleDeletions {
  private final Analysis analysis;
  private final List<Sensitivity> sensitivities;

  /** Takes the columns of the coefficients to follow. */
  public SingleDeletions(Analysis analysis, int[] columns, double alpha) {
    this.analysis = analysis;
    Criticals criticals = new Criticals(alpha);
    sensitivities =
        Arrays.stream(columns).mapToObj(j -> new Sensitivity(analysis, j, criticals)).toList();
  }

  /** Deletes each row. */
  public List<Sensitivity> ofRows() {
    long[] aliasing = AliasingRows.of(analysis.estimate(), analysis.rows());
    List<RowDeleter.Deletion> refitted =
        aliasing.length == 0 ? List.of() : refitter().delete(aliasing);
    if (!analysis.hasClosedForms()) {
      return new Screening(analysis, sensitivities).run(refitted);
    }
    List<Sensitivity> found = analysis.scan(closedForm(sensitivities, aliasing));
    refitted.forEach(outcome -> offer(outcome, found));
    return found;
  }

  private Refitter refitter() {
    return new Refitter(
        analysis, sensitivities.stream().mapToInt(sensitivity -> sensitivity.column).toArray());
  }

  static void offer(RowDeleter.Deletion outcome, List<Sensitivity> sensitivities) {
    for (int k = 0; k < sensitivities.size(); k++) {
      sensitivities.get(k).offer(outcome, k);
    }
  }

  /** Deletes each group. Takes each row's group, numbered from 0. */
  public List<Sensitivity> ofGroups(int[] groupOfRow) {
    return analysis.hasClosedForms() ? byFormulas(groupOfRow) : byRefits(groupOfRow);
  }

  private List<Sensitivity> byFormulas(int[] groupOfRow) {
    Estimate full = analysis.estimate();
    for (GroupFit fit : inUse(GroupFits.of(full, analysis.rows(), groupOfRow))) {
      for (Sensitivity sensitivity : sensitivities) {
        int j = full.terms().position(sensitivity.column);
        sensitivity.offer(
            fit.group, fit.coefficients[j], fit.scale * fit.unitErrors[j], (double) fit.df(full));
      }
    }
    return sensitivities;
  }

  private static List<GroupFit> inUse(List<GroupFit> fits) {
    return fits.stream().filter(fit -> fit.size > 0).toList();
  }

  /** Groups are ranked only if there may be too many to refit without each. */
  private List<Sensitivity> byRefits(int[] groupOfRow) {
    Refitter refitter = refitter();
    long affordable = (long) (RowDeleter.BUDGET / refitter.cost());
    List<GroupFit> fits =
        inUse(
            Arrays.stream(groupOfRow).allMatch(group -> group < affordable)
                ? GroupFits.measured(analysis.estimate(), analysis.rows(), groupOfRow)
                : analysis.refits().roughGroups(analysis, groupOfRow));
    long[] groups = leading(fits, affordable);
    refitter
        .delete(groups, group -> GroupFits.members(groupOfRow, (int) group))
        .forEach(outcome -> offer(outcome, sensitivities));
    if (groups.length < fits.size()) {
      sensitivities.forEach(Sensitivity::markPartial);
    }
    return sensitivities;
  }

  /** Returns all groups, or those at both ends of each estimate and of what its t should become. */
  private long[] leading(List<GroupFit> fits, long affordable) {
    if (fits.size() <= affordable) {
      return fits.stream().mapToLong(fit -> fit.group).toArray();
    }
    List<List<GroupFit>> orders = new ArrayList<>();
    for (Sensitivity sensitivity : sensitivities) {
      int j = analysis.terms().position(sensitivity.column);
      double variance = Math.pow(sensitivity.full().error(), 2);
      ToDoubleFunction<GroupFit> t = fit -> fit.coefficients[j] / likelyError(fit, j, variance);
      for (ToDoubleFunction<GroupFit> score :
          List.of(t, fit -> fit.coefficients[j], fit -> Math.abs(t.applyAsDouble(fit)))) {
        // A group that takes the coefficient along scores NaN, which sorts last.
        orders.add(fits.stream().sorted(Comparator.comparingDouble(score)).toList());
      }
    }
    Set<Long> chosen = new TreeSet<>();
    for (int rank = 0;
        rank == 0 || (rank < 30 && 2 * rank < fits.size() && chosen.size() < affordable);
        rank++) {
      for (List<GroupFit> order : orders) {
        chosen.add((long) order.get(rank).group);
        chosen.add((long) order.get(order.size() - 1 - rank).group);
      }
    }
    return chosen.stream().mapToLong(Long::longValue).toArray();
  }

  /** Guesses a coefficient's error without a group, which serves only to rank the groups. */
  private double likelyError(GroupFit fit, int j, double variance) {
    if (!analysis.inference().isRobust()) {
      return fit.unitErrors[j];
    }
    double score = fit.dfbeta[j] * (Double.isNaN(fit.leverage) ? 1 : 1 - fit.partialLeverage[j]);
    return Math.sqrt(Math.max(variance / 100, variance - Math.pow(score, 2)));
  }

  /** Least squares with classical errors needs no refit, but of the rows that it skips. */
  private static Scan<List<Sensitivity>> closedForm(List<Sensitivity> blank, long[] skipped) {
    return Scan.several(
        () -> blank.stream().map(Sensitivity::new).toList(),
        (found, rows) -> offerEach(found, rows, skipped),
        Sensitivity::merge);
  }

  private static void offerEach(List<Sensitivity> sensitivities, RowEffects rows, long[] skipped) {
    Classical errors = new Classical(rows.estimate);
    double df = rows.estimate.scaleDf() - 1;
    for (Sensitivity sensitivity : sensitivities) {
      int j = rows.estimate.terms().position(sensitivity.column);
      for (int i = 0; i < rows.size(); i++) {
        if (skipped.length > 0 && Arrays.binarySearch(skipped, rows.position(i)) >= 0) {
          continue;
        }
        if (rows.rootFree[i] > 0) {
          sensitivity.offer(
              rows.position(i), rows.coefficientWithout(j, i), errors.errorWithout(rows, j, i), df);
        } else if (rows.weight(i) > 0 && rows.survives(j, i)) {
          sensitivity.offerUnchanged(rows.position(i));
        } else if (rows.weight(i) > 0) {
          sensitivity.offer(rows.position(i), Double.NaN, Double.NaN, df);
        }
      }
    }
  }
}
