package org.hatstand.internal.findings;

import java.util.List;
import java.util.Optional;
import org.hatstand.checks.Check;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.subsets.RobustOutliers;
import org.hatstand.rows.RowLabels;

/**
 * What a summary is written from, beside its own pass over the rows.
 *
 * @param terms the columns of the terms of interest
 * @param sensitivities what single deletions do to each of them; none if the model cannot be
 *     refitted, or if none of them has a finite estimate
 * @param clusters the same for deletions of clusters, in each way of clustering
 * @param robust the outliers from a robust fit, if that search ran
 */
public record Evidence(
    int[] terms,
    TermGroups groups,
    List<Sensitivity> sensitivities,
    List<Clusters> clusters,
    List<Mover> movers,
    List<Check> checks,
    Optional<RobustOutliers> robust,
    Typical typical) {
  /** What deleting each cluster of one way does, with what to call one of them and their names. */
  public record Clusters(List<Sensitivity> sensitivities, String unit, RowLabels labels) {}
}
