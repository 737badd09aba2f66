package org.hatstand.subsets;

import java.util.List;
import java.util.stream.Stream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;

/** The effect of deleting each group of rows in turn. Immutable. */
public final class GroupInfluence {
  private final ModelSummary model;
  private final List<GroupDeletion> groups;

  /**
   * Takes the full fit, and each group's result.
   *
   * @hidden
   */
  public GroupInfluence(ModelSummary model, List<GroupDeletion> groups) {
    this.model = model;
    this.groups = List.copyOf(groups);
  }

  /** Returns the groups, by their number. */
  public List<GroupDeletion> groups() {
    return groups;
  }

  /**
   * Returns the cluster jackknife standard error of the coefficient in a column of the model
   * matrix: √[(G−1)/G·Σ(β₍g₎ − their mean)²]. NaN if it cannot be estimated without some group.
   */
  public double jackknifeError(int column) {
    Stream<GroupDeletion> fitted = groups.stream().filter(group -> group.size() > 0);
    double[] changes = fitted.mapToDouble(group -> group.dfbeta(column)).toArray();
    return Columns.norm(GroupFits.jackknifeSpread(changes));
  }

  /** Returns the full fit's coefficients, to set the jackknife's errors beside. */
  public List<Coefficient> coefficients() {
    return model.coefficients();
  }

  /** Returns the first groups' results. */
  @Override
  public String toString() {
    return Words.count(groups.size(), "group")
        + ": "
        + Words.listFirst(groups.stream().limit(10).map(String::valueOf).toList(), groups.size());
  }
}
