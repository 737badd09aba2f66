package org.hatstand.subsets;

import java.util.Arrays;
import java.util.List;
import org.hatstand.deletion.Analysis;
import org.hatstand.fit.Fit;
import org.hatstand.kernel.Columns;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.ArrayRows;
import org.hatstand.rows.Limits;
import org.hatstand.rows.LocalRows;
import org.hatstand.rows.Parallel;
import org.hatstand.rows.Words;

/** The effect of deleting each group of rows in turn. Immutable. */
public final class GroupInfluence {
  private static final int GROUPS_PER_TASK = 256;

  private final Fit fit;
  private final List<GroupDeletion> groups;

  private GroupInfluence(Fit fit, List<GroupDeletion> groups) {
    this.fit = fit;
    this.groups = groups;
  }

  /**
   * Takes each input row's group, numbered from 0; a row outside the fit may have −1.
   *
   * @hidden
   */
  public static GroupInfluence of(Analysis analysis, int[] groupOfRow) {
    analysis.requireLinear("by_group");
    ArrayRows.checkLength("The group", groupOfRow.length, analysis.rows().count());
    int count = Arrays.stream(groupOfRow).max().orElse(-1) + 1;
    Limits.checkHeap(
        count * (128 + 48L * analysis.fit().rank()), "The table of " + Words.count(count, "group"));
    GroupSums sums = GroupSums.gather(analysis, groupOfRow, count);
    GroupSolver solver = new GroupSolver(analysis, groupOfRow);
    GroupDeletion[] groups = new GroupDeletion[count];
    Parallel.reduce(
        (count + GROUPS_PER_TASK - 1) / GROUPS_PER_TASK,
        analysis.rows() instanceof LocalRows local ? local.threads() : 1,
        () ->
            task -> {
              for (int g = (int) task * GROUPS_PER_TASK;
                  g < Math.min(count, (task + 1) * GROUPS_PER_TASK);
                  g++) {
                groups[g] = solver.downdate(sums.of(g));
              }
              return true;
            },
        Boolean::logicalAnd);
    for (int g = 0; g < count; g++) {
      if (groups[g].outcome == GroupDeletion.Outcome.OK && groups[g].dfbeta == null) {
        solver.refit(g, groups[g]);
      }
    }
    return new GroupInfluence(analysis.fit(), List.of(groups));
  }

  /** Returns the groups, by their number. */
  public List<GroupDeletion> groups() {
    return groups;
  }

  /**
   * Returns the cluster jackknife standard error of the coefficient in a column of the model
   * matrix: √[(G−1)/G·Σ(β₍g₎ − their mean)²]. NaN if the model loses rank without some group.
   */
  public double jackknifeError(int column) {
    double[] changes =
        groups.stream()
            .filter(group -> group.size > 0)
            .mapToDouble(group -> group.dfbeta(column))
            .toArray();
    double mean = Arrays.stream(changes).average().orElse(Double.NaN);
    return Math.sqrt(1 - 1.0 / changes.length)
        * Columns.norm(Arrays.stream(changes).map(change -> change - mean).toArray());
  }

  /** Returns the full fit's coefficients, to set the jackknife's errors beside. */
  public List<Coefficient> coefficients() {
    return new ModelSummary(fit, null).coefficients();
  }

  /** Returns the first groups' results. */
  @Override
  public String toString() {
    return Words.count(groups.size(), "group")
        + ": "
        + Words.listFirst(groups.stream().limit(10).map(String::valueOf).toList(), groups.size());
  }
}
