package org.hatstand.internal.findings;

import java.util.List;
import java.util.Optional;
import org.hatstand.checks.Check;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.subsets.RobustOutliers;

/**
 * What the other queries have found, from which a summary chooses.
 *
 * @param terms the columns of the terms of interest
 * @param sensitivities what single deletions do to each of them; none if the model cannot be
 *     refitted, or if none of them has a finite estimate
 * @param clusters what deletions of clusters do, in each way of clustering
 * @param robust the outliers from a robust fit, if that search ran
 */
public record Evidence(
    Analysis analysis,
    SummaryOptions options,
    Naming naming,
    int[] terms,
    TermGroups groups,
    List<Sensitivity> sensitivities,
    List<Conclusions> clusters,
    List<Mover> movers,
    List<Check> checks,
    Optional<RobustOutliers> robust) {}
