package org.hatstand.internal.query;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.report.Brief;
import org.hatstand.internal.report.Evidence;
import org.hatstand.internal.report.Summary;
import org.hatstand.internal.report.Table;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.stability.MoverSearch;
import org.hatstand.internal.stability.Swing;

/** Whether the conclusions hold, the rows to look at and the model, on one screen. */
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
    Analysis analysis = study.analysis();
    double alpha = brief.rules().alpha();
    StabilityQuery stability = new StabilityQuery(brief.terms(), alpha);
    List<Swing> swings =
        study.canAnswer(stability)
            ? study.run(stability).stream().filter(swing -> !swing.separated).toList()
            : List.of();
    ChecksQuery checks = new ChecksQuery(brief.masked());
    Evidence evidence =
        new Evidence(
            study.termsOfInterest(brief.terms()),
            study.termGroups(),
            swings,
            analysis.covariance().clusters().stream()
                .limit(swings.isEmpty() ? 0 : 1)
                .flatMap(
                    clusters ->
                        study
                            .run(
                                new StabilityQuery(
                                    brief.terms(), Optional.of(clusters.codes()), alpha))
                            .stream())
                .filter(swing -> !swing.separated)
                .toList(),
            MoverSearch.find(analysis, swings, alpha),
            study.canAnswer(checks) ? study.run(checks) : List.of(),
            new MaskedOutliers(alpha).unasked(study, brief.masked()),
            study.typical());
    return new Summary(analysis, brief, study.naming(), study.remarks(), evidence);
  }

  @Override
  public Answer present(Summary summary, Study study) {
    return new Answer()
        .table("top", summary.tables().topRows())
        .table("sentences", Table.ofLines(summary.sentences()))
        .table("counts", summary.tables().counts())
        .section(summary.document(true));
  }
}
