package org.hatstand.internal.query;

import java.util.Optional;
import java.util.Set;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.report.Brief;
import org.hatstand.internal.report.Summary;
import org.hatstand.internal.report.Table;
import org.hatstand.internal.request.Request;

/** The verdict, the rows to look at and the coefficients, on one screen. */
public record SummaryQuery(Brief brief) implements Query<Summary> {
  static final String NAME = "summary";

  static SummaryQuery from(Request request) {
    return new SummaryQuery(Brief.from(request));
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Set<Quantity> needs() {
    return Set.of(Quantity.LEVERAGE, Quantity.STUDENTIZED_RESIDUALS, Quantity.COEFFICIENT_CHANGES);
  }

  @Override
  public Summary run(Study study) {
    MaskedOutliers masked = new MaskedOutliers(brief.rules().alpha());
    boolean search =
        brief.masked() == null ? masked.isCheap(study.analysis().estimate()) : brief.masked();
    return new Summary(
        study.analysis(),
        brief,
        study.naming(),
        study.remarks(),
        search ? Optional.of(study.run(masked)) : Optional.empty());
  }

  @Override
  public Answer present(Summary summary, Study study) {
    return new Answer()
        .table("top", summary.topRows())
        .table("sentences", Table.ofLines(summary.sentences()))
        .table("counts", summary.counts())
        .section(summary.document(true));
  }
}
