package org.hatstand.internal.query;

import java.util.List;
import java.util.Set;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.report.SubsetText;
import org.hatstand.internal.report.Table;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.subsets.CleanSet;
import org.hatstand.subsets.MaskedOutlier;

/** The outliers from a high-breakdown fit, which rows that hide each other cannot fool. */
public record MaskedOutliers(double alpha) implements Query<List<MaskedOutlier>> {
  static final String NAME = "masked_outliers";

  static MaskedOutliers from(Request request) {
    return new MaskedOutliers(Studies.alpha(request));
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Set<Quantity> needs() {
    return Set.of(Quantity.LEAST_SQUARES);
  }

  @Override
  public List<MaskedOutlier> run(Study study) {
    return CleanSet.outliers(study.analysis(), alpha);
  }

  @Override
  public Answer present(List<MaskedOutlier> outliers, Study study) {
    return new Answer()
        .table(
            "masked",
            new Table(outliers.size())
                .row(i -> (double) outliers.get(i).row())
                .number("residual", i -> outliers.get(i).residual())
                .number("statistic", i -> outliers.get(i).statistic())
                .number("p_bonferroni", i -> outliers.get(i).pBonferroni())
                .bool("masked", i -> outliers.get(i).masked()))
        .section(SubsetText.masked(outliers, study.naming().rows()));
  }

  /** Tells whether a summary can afford the search unasked, and has enough rows for it. */
  boolean isCheap(Estimate fit) {
    Counts counts = fit.counts();
    double p = (double) counts.parameters();
    return fit.model().offers().containsAll(needs())
        && counts.used() > Math.max(3 * p, 10)
        && p <= 30
        && counts.rows() * p * p <= 2e7
        && counts.rows() <= 500_000;
  }
}
