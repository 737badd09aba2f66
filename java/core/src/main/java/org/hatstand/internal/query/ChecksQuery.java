package org.hatstand.internal.query;

import java.util.List;
import org.hatstand.checks.Check;
import org.hatstand.internal.checks.ModelChecks;
import org.hatstand.internal.checks.Remedies;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.summary.CheckText;
import org.hatstand.internal.summary.Sentences;
import org.hatstand.subsets.MaskedOutlier;

/** The checks of the model itself. {@code masked} is as in a {@link SummaryOptions}. */
public record ChecksQuery(Boolean masked) implements Query<List<Check>> {

  @Override
  public boolean isLasting() {
    return true;
  }

  @Override
  public List<Check> run(Study study) {
    Naming naming = study.naming();
    Analysis analysis = study.analysis();
    Remedies remedies =
        new Remedies(naming.syntax(), naming.response(), analysis.inference().isRobust());
    return new ModelChecks(
            analysis, study.typical(), study.responseShape(), study.termGroups(), remedies)
        .run(
            study.termsOfInterest(List.of()),
            () ->
                new MaskedOutliers(Evaluator.USUAL_ALPHA)
                    .unasked(study, masked).stream()
                        .filter(found -> found.hidden().length > 0)
                        .flatMap(found -> found.apart().stream())
                        .mapToLong(MaskedOutlier::row)
                        .toArray(),
            rows -> Sentences.rows(rows, naming.rows()));
  }

  @Override
  public Answer present(List<Check> checks, Study study) {
    return new Answer()
        .table(
            "checks",
            new Table(checks.size())
                .text("check", i -> checks.get(i).name())
                .number("statistic", i -> checks.get(i).statistic())
                .number("p_value", i -> checks.get(i).pValue())
                .bool("found", i -> checks.get(i).found())
                .text("advice", i -> checks.get(i).advice()))
        .section(CheckText.of(checks));
  }
}
