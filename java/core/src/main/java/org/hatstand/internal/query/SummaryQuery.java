package org.hatstand.internal.query;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Findings;
import org.hatstand.internal.findings.Standouts;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.stability.MoverSearch;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.summary.RowTables;
import org.hatstand.internal.summary.Summary;
import org.hatstand.internal.text.Lists;
import org.hatstand.rules.RuleSet;

/** Whether the conclusions hold, the rows to look at and the model, on one screen. */
public record SummaryQuery(SummaryOptions options) implements Query<Summary> {

  static SummaryQuery from(Request request) {
    return new SummaryQuery(SummaryOptions.from(request));
  }

  @Override
  public boolean isLasting() {
    return true;
  }

  @Override
  public Summary run(Study study) {
    Verdict verdict = new Verdict(options.rules());
    refuseWhatNeedsRows(study.model(), verdict);
    Analysis analysis = study.analysis();
    double alpha = options.rules().alpha();
    List<Hypothesis> hypotheses = study.hypotheses().byTerms(options.terms());
    // Without a joint test this is the query for the table, whose result the study may have.
    boolean byTerms = hypotheses.stream().anyMatch(one -> one.joint);
    Function<Optional<int[]>, StabilityQuery> deleting =
        groups -> new StabilityQuery(options.terms(), List.of(), byTerms, groups, alpha);
    StabilityQuery stability = deleting.apply(Optional.empty());
    List<Sensitivity> all = study.canAnswer(stability) ? study.run(stability) : List.of();
    List<Sensitivity> finite = all.stream().filter(sensitivity -> !sensitivity.separated).toList();
    ChecksQuery checks = new ChecksQuery(options.masked());
    List<Evidence.Deletions> ofGroups =
        study.sampling().groups().stream()
            .filter(unit -> !finite.isEmpty())
            .map(unit -> new Evidence.Deletions(unit, study.run(deleting.apply(unit.groupOfRow()))))
            .toList();
    List<Evidence.Deletions> ways =
        Lists.concat(ofGroups, List.of(new Evidence.Deletions(study.sampling().rows(), all)));
    Evidence evidence =
        new Evidence(
            analysis,
            options,
            study.naming(),
            hypotheses,
            options.terms().isEmpty() ? study.firstTerm() : Set.of(),
            study.termGroups(),
            study.sampling(),
            finite.isEmpty() ? List.of() : all,
            ofGroups,
            MoverSearch.find(finite, alpha, study.canAnswer(verdict)),
            study.canAnswer(checks) ? study.run(checks) : List.of(),
            new MaskedOutliers(alpha).unasked(study, options.masked()),
            study.instrumentFacts(ways, alpha));
    Optional<Standouts> standouts =
        study.canAnswer(verdict)
            ? Optional.of(new Standouts(evidence, study.typical()))
            : Optional.empty();
    // The summary opens with weak instruments itself.
    List<String> warnings = new ArrayList<>(study.remarks().warnings());
    warnings.removeAll(study.weakInstruments());
    return new Summary(
        new Findings(evidence, standouts), new Remarks(study.remarks().notices(), warnings));
  }

  /** A model that can only refit has no part on single rows, so these would be ignored. */
  private void refuseWhatNeedsRows(Model model, Verdict verdict) {
    if (options.focus() != null) {
      model.require("The focus '" + options.focus().label() + "'", Queries.needs(verdict).facets());
    }
    if (!options.rules().equals(RuleSet.DEFAULT.withAlpha(options.rules().alpha()))) {
      model.require("A verdict by the " + options.rules(), Queries.needs(verdict).facets());
    }
  }

  @Override
  public Answer present(Summary summary, Study study) {
    Findings findings = summary.findings();
    Optional<RowTables> rows = findings.standouts.map(judged -> new RowTables(findings));
    Answer answer = new Answer();
    rows.ifPresent(tables -> answer.table("top", tables.topRows()));
    answer.table("sentences", Table.ofLines(summary.sentences()));
    rows.ifPresent(tables -> answer.table("counts", tables.counts()));
    return answer.section(summary.document(true));
  }
}
