package org.hatstand.internal.findings;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hatstand.checks.Check;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.subsets.RobustOutliers;
import org.hatstand.internal.text.Lists;

/**
 * What the other queries have found, from which a summary chooses.
 *
 * @param first the columns of the hypotheses that lead, or none if the strongest finding is to
 * @param sensitivities what single deletions do to each hypothesis; none if the model cannot be
 *     refitted, or if none of them has a finite estimate
 * @param ofGroups the same for each of the sampling's groups, unless that would take too long
 * @param robust the outliers from a robust fit, if that search ran
 */
public record Evidence(
    Analysis analysis,
    SummaryOptions options,
    Naming naming,
    List<Hypothesis> hypotheses,
    Set<Integer> first,
    TermGroups groups,
    Sampling sampling,
    List<Sensitivity> sensitivities,
    List<Deletions> ofGroups,
    List<Mover> movers,
    List<Check> checks,
    Optional<RobustOutliers> robust,
    InstrumentFacts instruments) {
  /** What deleting each unit does to each hypothesis. */
  public record Deletions(Unit unit, List<Sensitivity> sensitivities) {}

  /** Returns the columns that the hypotheses are about. */
  public int[] terms() {
    return hypotheses.stream().flatMapToInt(Hypothesis::involved).distinct().toArray();
  }

  /** Returns the deletions of the sampling's groups, and then those of rows. */
  public List<Deletions> ways() {
    return Lists.concat(ofGroups, List.of(new Deletions(sampling.rows(), sensitivities)));
  }

  public boolean leads(Hypothesis hypothesis) {
    return first.contains(hypothesis.column());
  }
}
