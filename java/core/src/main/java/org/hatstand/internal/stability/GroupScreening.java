package org.hatstand.internal.stability;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToDoubleFunction;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.text.Lists;

/**
 * Deletes groups exactly where the errors have no closed form: all of them, or if they are too many
 * those that lead by what their deletion should do.
 */
final class GroupScreening {
  private static final int FIRST_RANKS = 2, MOST_RANKS = 30;

  private final Tracked tracked;
  private final Analysis analysis;
  private final int[] groupOfRow;
  private final Grouping.Members members;
  private final long affordable;
  private final Set<Long> done = new TreeSet<>();

  GroupScreening(Tracked tracked, int[] groupOfRow) {
    this.tracked = tracked;
    this.groupOfRow = groupOfRow;
    analysis = tracked.analysis();
    members = Grouping.of("", groupOfRow).members();
    double cost =
        analysis
            .inference()
            .updater(analysis, tracked.followed())
            .map(updater -> updater.cost(members.starts().length - 1))
            .orElseGet(tracked.refitter()::cost);
    affordable = (long) (analysis.refits().groupBudget() / cost);
  }

  void run() {
    List<GroupFit> fits =
        SingleDeletions.inUse(
            members.starts().length - 1 <= affordable
                ? GroupFits.measured(analysis.estimate(), analysis.rows(), groupOfRow)
                : analysis.refits().roughGroups(analysis, groupOfRow));
    if (fits.size() <= affordable) {
      delete(fits.stream().map(fit -> (long) fit.group).toList());
      return;
    }
    List<List<GroupFit>> ends = ends(fits);
    if (analysis.refits().ranksGroupsExactly()) {
      deleteByExactRanks(fits, ends);
    } else {
      // Where the estimates in the ranking are only guesses, its order says too little.
      List<List<GroupFit>> movers = List.of(leading(fits, fit -> -fit.cooksDistance));
      delete(chosen(Lists.concat(ends, movers), MOST_RANKS));
    }
    if (done.size() < fits.size()) {
      tracked.all().forEach(Sensitivity::markPartial);
    }
  }

  private void deleteByExactRanks(List<GroupFit> fits, List<List<GroupFit>> ends) {
    Disturbance disturbance = new Disturbance(tracked);
    Set<Long> next = chosen(ends, FIRST_RANKS);
    next.addAll(chosen(disturbing(fits, disturbance), 1));
    delete(next);
    next = tracked.holdsEasily() ? new TreeSet<>() : chosen(ends, MOST_RANKS);
    if (analysis.inference().isRobust()) {
      List<GroupFit> suspects =
          fits.stream()
              .filter(fit -> !done.contains((long) fit.group) && disturbance.mayChangeATest(fit))
              .toList();
      next.addAll(chosen(disturbing(suspects, disturbance), MOST_RANKS));
    }
    delete(next);
  }

  private static List<List<GroupFit>> disturbing(List<GroupFit> fits, Disturbance disturbance) {
    return disturbance.sources().stream()
        .map(source -> leading(fits, fit -> -source.applyAsDouble(fit)))
        .toList();
  }

  private void delete(Collection<Long> groups) {
    long[] fresh = groups.stream().filter(done::add).mapToLong(Long::longValue).toArray();
    if (fresh.length == 0) {
      return;
    }
    analysis
        .inference()
        .withoutGroups(
            analysis,
            tracked.followed(),
            fresh,
            group -> Arrays.stream(members.of((int) group)).asLongStream().toArray())
        .forEach(tracked::offer);
  }

  private Set<Long> chosen(List<List<GroupFit>> ends, int ranks) {
    Set<Long> chosen = new TreeSet<>();
    for (int rank = 0; rank == 0 || (rank < ranks && chosen.size() < affordable); rank++) {
      for (List<GroupFit> end : ends) {
        if (rank < end.size()) {
          chosen.add((long) end.get(rank).group);
        }
      }
    }
    return chosen;
  }

  /** Returns the groups at both ends of each estimate, and of what its t should become. */
  private List<List<GroupFit>> ends(List<GroupFit> fits) {
    List<List<GroupFit>> ends = new ArrayList<>();
    for (Sensitivity sensitivity : tracked.coefficients()) {
      int j = analysis.terms().position(sensitivity.column);
      double variance = Math.pow(sensitivity.full().error(), 2);
      ToDoubleFunction<GroupFit> t = fit -> fit.coefficients[j] / likelyError(fit, j, variance);
      for (ToDoubleFunction<GroupFit> score :
          List.of(t, fit -> fit.coefficients[j], fit -> Math.abs(t.applyAsDouble(fit)))) {
        // A group that takes the coefficient along scores NaN, and leads the second list.
        ends.add(leading(fits, score));
        ends.add(
            leading(
                fits,
                fit ->
                    Double.isNaN(score.applyAsDouble(fit))
                        ? Double.NEGATIVE_INFINITY
                        : -score.applyAsDouble(fit)));
      }
    }
    return ends;
  }

  /** Returns the groups with the lowest scores, in order. */
  private static List<GroupFit> leading(List<GroupFit> fits, ToDoubleFunction<GroupFit> score) {
    List<GroupFit> best = new ArrayList<>();
    double last = Double.NaN;
    for (GroupFit fit : fits) {
      if (best.size() < MOST_RANKS || Double.compare(score.applyAsDouble(fit), last) < 0) {
        best.add(fit);
        best.sort(Comparator.comparingDouble(score));
        best.subList(Math.min(MOST_RANKS, best.size()), best.size()).clear();
        last = score.applyAsDouble(best.get(best.size() - 1));
      }
    }
    return best;
  }

  /** Guesses a coefficient's error without a group, which serves only to rank the groups. */
  private double likelyError(GroupFit fit, int j, double variance) {
    if (!analysis.inference().isRobust()) {
      return fit.unitErrors[j] * (analysis.refits().ranksGroupsExactly() ? fit.scale : 1);
    }
    double kept = Double.isNaN(fit.leverage) ? 1 : 1 - fit.partialLeverage[j];
    double others =
        Math.sqrt(Math.max(variance / 100, variance - Math.pow(fit.dfbeta[j] * kept, 2)));
    // The other groups' scores grow as their share in the coefficient does.
    return others / Math.max(0.1, kept);
  }
}
