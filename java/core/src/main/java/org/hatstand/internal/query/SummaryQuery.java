package org.hatstand.internal.query;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.stability.MoverSearch;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.summary.Summary;
import org.hatstand.rows.RowLabels;

/** Whether the conclusions hold, the rows to look at and the model, on one screen. */
public record SummaryQuery(SummaryOptions options) implements Query<Summary> {
  static final String NAME = "summary";

  static SummaryQuery from(Request request) {
    return new SummaryQuery(SummaryOptions.from(request));
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public boolean isLasting() {
    return true;
  }

  @Override
  public Set<Quantity> needs() {
    return Set.of(Quantity.LEVERAGE, Quantity.STUDENTIZED_RESIDUALS, Quantity.COEFFICIENT_CHANGES);
  }

  @Override
  public Summary run(Study study) {
    Analysis analysis = study.analysis();
    double alpha = options.rules().alpha();
    StabilityQuery stability = new StabilityQuery(options.terms(), alpha);
    List<Sensitivity> all = study.canAnswer(stability) ? study.run(stability) : List.of();
    List<Sensitivity> finite = all.stream().filter(sensitivity -> !sensitivity.separated).toList();
    ChecksQuery checks = new ChecksQuery(options.masked());
    Evidence evidence =
        new Evidence(
            study.termsOfInterest(options.terms()),
            study.termGroups(),
            finite.isEmpty() ? List.of() : all,
            finite.isEmpty() ? List.of() : ofClusters(study),
            MoverSearch.find(analysis, finite, alpha),
            study.canAnswer(checks) ? study.run(checks) : List.of(),
            new MaskedOutliers(alpha).unasked(study, options.masked()),
            study.typical());
    return new Summary(analysis, options, study.naming(), study.remarks(), evidence);
  }

  private List<Evidence.Clusters> ofClusters(Study study) {
    List<Grouping> ways = study.analysis().covariance().clusters();
    List<Evidence.Clusters> found = new ArrayList<>();
    for (Grouping way : ways) {
      long skipped = found.isEmpty() ? 0 : ways.get(0).levels();
      RowLabels labels = study.naming().clusters();
      found.add(
          new Evidence.Clusters(
              study.run(
                  new StabilityQuery(
                      options.terms(), Optional.of(way.codes()), options.rules().alpha())),
              ways.size() == 1 ? "cluster" : way.name() + " cluster",
              numbers ->
                  labels.of(Arrays.stream(numbers).map(number -> number + skipped).toArray())));
    }
    return found;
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
