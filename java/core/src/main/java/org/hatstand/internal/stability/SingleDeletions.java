package org.hatstand.internal.stability;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.rows.Rows;

/** Follows some hypotheses through the deletion of each row, or of each group. */
public final class SingleDeletions {
  /** Up to this many groups, every deletion is kept, so that a plot can show them all. */
  private static final int MOST_KEPT = 2000;

  private final Analysis analysis;
  private final List<Sensitivity> sensitivities;
  private final Criticals criticals;

  private SingleDeletions(List<Sensitivity> sensitivities, Criticals criticals) {
    analysis = sensitivities.get(0).hypothesis.analysis();
    this.sensitivities = sensitivities;
    this.criticals = criticals;
  }

  /** Deletes each row. */
  public static List<Sensitivity> ofRows(List<Hypothesis> hypotheses, double alpha) {
    return of(hypotheses, Optional.empty(), new Criticals(alpha));
  }

  /** Deletes each group. Takes each row's group, numbered from 0. */
  public static List<Sensitivity> ofGroups(
      List<Hypothesis> hypotheses, int[] groupOfRow, double alpha) {
    return of(hypotheses, Optional.of(groupOfRow), new Criticals(alpha));
  }

  private static List<Sensitivity> of(
      List<Hypothesis> hypotheses, Optional<int[]> groups, Criticals criticals) {
    List<Sensitivity> all = new ArrayList<>(), open = new ArrayList<>();
    for (Hypothesis one : hypotheses) {
      boolean shortcut = one.isRecombined() && !one.joint && groups.isEmpty();
      Optional<Sensitivity> done =
          (shortcut ? ClosedForms.ofCombination(one, criticals) : Optional.<Sensitivity>empty())
              .or(
                  () ->
                      one.isDelicate()
                          ? Optional.of(new LiteralDeletions(one, groups, criticals).run())
                          : Optional.empty());
      all.add(done.orElseGet(() -> Sensitivity.of(one, criticals)));
      if (done.isEmpty()) {
        open.add(all.get(all.size() - 1));
      }
    }
    if (groups.filter(of -> Arrays.stream(of).allMatch(group -> group < MOST_KEPT)).isPresent()) {
      open.forEach(Sensitivity::keepEvery);
    }
    for (List<Sensitivity> some : byModel(open)) {
      SingleDeletions deletions = new SingleDeletions(some, criticals);
      groups.ifPresentOrElse(deletions::deleteGroups, deletions::deleteRows);
    }
    for (Sensitivity one : open) {
      LiteralDeletions literal = new LiteralDeletions(one.hypothesis, groups, criticals);
      // At the edge of the tolerance, recombined columns can be aliased where the model's own are
      // not.
      if (one.hypothesis.isRecombined()
          && one.loss() == Sensitivity.Loss.RANK
          && literal.survives(one.lostWithout())) {
        all.set(all.indexOf(one), literal.run());
      }
    }
    return all;
  }

  /** Each combination has a model of its own. */
  static Collection<List<Sensitivity>> byModel(List<Sensitivity> all) {
    Map<Optional<Hypothesis>, List<Sensitivity>> models = new LinkedHashMap<>();
    for (Sensitivity one : all) {
      models
          .computeIfAbsent(
              Optional.of(one.hypothesis).filter(Hypothesis::isRecombined),
              key -> new ArrayList<>())
          .add(one);
    }
    return models.values();
  }

  private void deleteRows() {
    long[] aliasing = AliasingRows.of(analysis.estimate(), analysis.rows());
    Tracked tracked = Tracked.of(analysis, sensitivities, criticals);
    List<RowDeleter.Deletion> refitted = tracked.refitter().delete(aliasing);
    if (!analysis.hasClosedForms()) {
      new Screening(tracked).run(refitted);
      return;
    }
    ClosedForms.ofCoefficients(
        analysis, sensitivities.stream().filter(one -> !one.isJoint()).toList(), aliasing);
    for (Sensitivity test : tracked.jointTests()) {
      if (test.whyUntested().isEmpty()) {
        Tracked alone = Tracked.of(analysis, List.of(test), criticals);
        alone
            .refitter()
            .delete(ClosedForms.ofJointTest(analysis, test, aliasing))
            .forEach(alone::offer);
      }
    }
    refitted.forEach(tracked::offer);
  }

  private void deleteGroups(int[] groupOfRow) {
    if (analysis.hasClosedForms()) {
      byFormulas(groupOfRow);
    } else {
      new GroupScreening(Tracked.of(analysis, sensitivities, criticals), groupOfRow).run();
    }
  }

  private void byFormulas(int[] groupOfRow) {
    Estimate full = analysis.estimate();
    List<GroupFit> fits = inUse(GroupFits.estimated(full, analysis.rows(), groupOfRow));
    for (Sensitivity sensitivity : sensitivities) {
      if (sensitivity.isJoint()) {
        byRestrictedFits(sensitivity, fits, groupOfRow);
        continue;
      }
      int j = full.terms().position(sensitivity.column);
      for (GroupFit fit : fits) {
        sensitivity.offer(
            fit.group, fit.coefficients[j], fit.scale * fit.unitErrors[j], (double) fit.df(full));
      }
    }
  }

  /** F compares the RSS without a group to that of the model without the tested columns. */
  private void byRestrictedFits(Sensitivity test, List<GroupFit> fits, int[] groupOfRow) {
    Estimate full = analysis.estimate();
    int[] tested = test.hypothesis.columns;
    if (tested.length == full.terms().rank()) {
      new GroupScreening(Tracked.of(analysis, List.of(test), criticals), groupOfRow).run();
      return;
    }
    // An aliased column would take the place of a tested one.
    IntStream aliased =
        IntStream.range(0, full.terms().width()).filter(j -> full.terms().position(j) < 0);
    Rows fewer =
        analysis.rows().zeroing(IntStream.concat(Arrays.stream(tested), aliased).toArray());
    Tracked alone = Tracked.of(analysis, List.of(test), criticals);
    Estimate restricted = analysis.refits().model().fit(fewer);
    List<GroupFit> others = GroupFits.estimated(restricted, fewer, groupOfRow);
    for (GroupFit fit : fits) {
      double df = (double) fit.df(full);
      GroupFit other = others.get(fit.group);
      double gain = Math.pow(other.scale / fit.scale, 2) * other.df(restricted) - df;
      if (Arrays.stream(tested)
          .anyMatch(j -> Double.isNaN(fit.coefficients[full.terms().position(j)]))) {
        test.offer(fit.group, Double.NaN, Double.NaN, df);
      } else if (other.df(restricted) - df == tested.length
          && gain > -1e-9 * df
          && Double.isFinite(gain)) {
        test.offer(fit.group, Math.sqrt(Math.max(0, gain) / tested.length), 1, df);
      } else {
        alone
            .refitter()
            .delete(new long[] {fit.group}, group -> GroupFits.members(groupOfRow, fit.group))
            .forEach(alone::offer);
      }
    }
  }

  static List<GroupFit> inUse(List<GroupFit> fits) {
    return fits.stream().filter(fit -> fit.size > 0).toList();
  }
}
