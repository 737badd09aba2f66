package org.hatstand.internal.query;

import java.util.List;
import java.util.Optional;
import org.hatstand.checks.Check;
import org.hatstand.internal.checks.ModelChecks;
import org.hatstand.internal.checks.Remedies;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.findings.Unit;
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
    Optional<String> unit =
        study.sampling().groups().stream()
            .findFirst()
            .map(Unit::noun)
            .filter(any -> analysis.covariance().clusters().isEmpty());
    Remedies remedies =
        new Remedies(
            naming.syntax(), naming.response(), analysis.inference().isRobust(), unit, false);
    ModelChecks checks =
        new ModelChecks(
            analysis, study.typical(), study.responseShape(), study.termGroups(), remedies);

    return checks.run(
        study.firstTerm(), () -> rowsApart(study), rows -> Sentences.rows(rows, naming.rows()));
  }

  /** Returns the rows that a robust fit sets apart, if any of them was hidden. */
  private long[] rowsApart(Study study) {
    return new MaskedOutliers(Evaluator.USUAL_ALPHA)
        .unasked(study, masked)
        .filter(found -> found.hidden().length > 0)
        .map(found -> found.apart().stream().mapToLong(MaskedOutlier::row).toArray())
        .orElse(new long[0]);
  }

  @Override
  public Answer present(List<Check> checks, Study study) {
    Table table =
        new Table(checks.size())
            .text("check", i -> checks.get(i).name())
            .number("statistic", i -> checks.get(i).statistic())
            .number("p_value", i -> checks.get(i).pValue())
            .bool("found", i -> checks.get(i).found())
            .text("advice", i -> checks.get(i).advice());
    return new Answer().table("checks", table).section(CheckText.of(checks));
  }
}
