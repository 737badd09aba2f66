package org.hatstand.internal.query;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.LongFunction;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.Conclusions;
import org.hatstand.internal.findings.Gaps;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.stability.SingleDeletions;
import org.hatstand.internal.summary.FactText;
import org.hatstand.internal.summary.StabilityText;
import org.hatstand.rows.RowLabels;
import org.hatstand.subsets.Stability;

/** Each term of interest over all single deletions of rows, or of groups if there are any. */
public record StabilityQuery(List<String> terms, Optional<int[]> groups, double alpha)
    implements Query<List<Sensitivity>> {

  /** The most refits that are made just to say why a deletion has no test. */
  private static final int MOST_EXPLAINED = 5;

  /** Deletes rows. */
  public StabilityQuery(List<String> terms, double alpha) {
    this(terms, Optional.empty(), alpha);
  }

  static StabilityQuery from(Request request) {
    return new StabilityQuery(
        request.list("term"),
        request.has("groups") ? Optional.of(ByGroup.groups(request)) : Optional.empty(),
        Studies.alpha(request));
  }

  @Override
  public boolean isLasting() {
    return groups.isEmpty();
  }

  @Override
  public List<Sensitivity> run(Study study) {
    SingleDeletions deletions =
        new SingleDeletions(
            study.analysis(), study.termsOfInterest(terms), Constants.checkAlpha(alpha));
    List<Sensitivity> sensitivities = groups.map(deletions::ofGroups).orElseGet(deletions::ofRows);
    Map<Long, Optional<Analysis>> refits = new HashMap<>();
    LongFunction<Optional<Analysis>> without =
        unit ->
            refits.computeIfAbsent(
                unit, key -> refits.size() < MOST_EXPLAINED ? refit(study, key) : Optional.empty());
    sensitivities.forEach(sensitivity -> sensitivity.explainLostTest(without));

    return sensitivities;
  }

  private Optional<Analysis> refit(Study study, long unit) {
    long[] rows = groups.map(of -> GroupFits.members(of, (int) unit)).orElse(new long[] {unit});
    return study.analysis().ifFittedWithout(rows);
  }

  @Override
  public Answer present(List<Sensitivity> sensitivities, Study study) {
    List<Stability> lines = sensitivities.stream().map(Sensitivity::result).toList();
    IntToDoubleFunction deleted = i -> (double) lines.get(i).deleted();
    Table table =
        new Table(lines.size())
            .text("term", i -> lines.get(i).with().term())
            .number("estimate", i -> lines.get(i).with().estimate())
            .number("std_error", i -> lines.get(i).with().stdError())
            .number("p_value", i -> lines.get(i).with().pValue())
            .number("estimate_min", i -> lines.get(i).estimateMin())
            .number("estimate_max", i -> lines.get(i).estimateMax())
            .number("p_min", i -> lines.get(i).pMin())
            .number("p_max", i -> lines.get(i).pMax());
    (groups.isPresent() ? table.group(deleted) : table.row(deleted))
        .number("estimate_without", i -> lines.get(i).without().estimate())
        .number("p_without", i -> lines.get(i).without().pValue())
        .text("changes", i -> lines.get(i).changes().label())
        .bool("exhaustive", i -> lines.get(i).exhaustive());
    Analysis analysis = study.analysis();
    IntPredicate separates =
        i -> sensitivities.get(i).separated || sensitivities.get(i).separates();
    analysis
        .estimate()
        .facet(Separation.class)
        .ifPresent(any -> table.bool("separation", separates));
    String unit = groups.isPresent() ? "group" : "row";
    RowLabels labels = groups.isPresent() ? study.naming().groups() : study.naming().rows();
    Document section = new Document().heading("Deleting each " + unit + " in turn");
    Conclusions found =
        new Conclusions(sensitivities, List.of(), study.termGroups(), alpha, unit, labels);
    FactText words = new FactText(found);
    words.of(Gaps.untestable(sensitivities)).forEach(section::paragraph);
    words.of(found.facts()).forEach(section::paragraph);
    if (terms.isEmpty()) {
      words.of(Gaps.passedOver(study.termGroups(), analysis.terms())).forEach(section::paragraph);
    }
    Optional<String> note =
        analysis.inference().name().map(name -> "The standard errors are " + name + ".");
    note.ifPresent(text -> section.paragraph(text, Document.Tone.NOTE));
    List<String> lost = words.of(Gaps.lost(sensitivities));
    String caution = String.join(" ", lost) + " The range is over the other deletions.";
    return new Answer()
        .cautions(lost.isEmpty() ? List.of() : List.of(caution))
        .table("stability", table)
        .section(section.append(StabilityText.table(sensitivities, unit, labels)));
  }
}
