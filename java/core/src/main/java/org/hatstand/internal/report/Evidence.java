package org.hatstand.internal.report;

import java.util.List;
import java.util.Optional;
import org.hatstand.checks.Check;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Swing;
import org.hatstand.internal.subsets.RobustOutliers;

/**
 * What a summary is written from, beside its own pass over the rows.
 *
 * @param terms the columns of the terms of interest
 * @param swings what single deletions do to each of them; none if the model cannot be refitted
 * @param clusterSwings the same for deletions of clusters, if there are any
 * @param robust the outliers from a robust fit, if that search ran
 */
public record Evidence(
    int[] terms,
    TermGroups groups,
    List<Swing> swings,
    List<Swing> clusterSwings,
    List<Mover> movers,
    List<Check> checks,
    Optional<RobustOutliers> robust,
    Typical typical) {}
