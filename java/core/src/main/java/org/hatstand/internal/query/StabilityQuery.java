package org.hatstand.internal.query;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.Conclusions;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Gaps;
import org.hatstand.internal.findings.InstrumentFacts;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.hypothesis.Hypotheses;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.measures.FitText;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.stability.SingleDeletions;
import org.hatstand.internal.summary.FactText;
import org.hatstand.internal.summary.StabilityText;
import org.hatstand.internal.summary.StageText;
import org.hatstand.internal.text.Lists;
import org.hatstand.subsets.Stability;

/**
 * Each hypothesis over all single deletions of rows, or of groups if there are any.
 *
 * @param joint what to test together; with this, the terms are none unless they are named
 * @param byTerms whether a term of several columns is judged jointly, as in a summary
 */
public record StabilityQuery(
    List<String> terms, List<String> joint, boolean byTerms, Optional<int[]> groups, double alpha)
    implements Query<List<Sensitivity>> {
  /** The most refits that are made just to say why a deletion has no test. */
  private static final int MOST_EXPLAINED = 5;

  /** Deletes rows. */
  public StabilityQuery(List<String> terms, double alpha) {
    this(terms, Optional.empty(), alpha);
  }

  public StabilityQuery(List<String> terms, Optional<int[]> groups, double alpha) {
    this(terms, List.of(), false, groups, alpha);
  }

  static StabilityQuery from(Request request) {
    return new StabilityQuery(
        request.list("term"),
        request.list("joint"),
        false,
        ByGroup.groupsIfAny(request),
        Studies.alpha(request));
  }

  @Override
  public boolean isLasting() {
    return groups.isEmpty();
  }

  List<Hypothesis> hypotheses(Study study) {
    Hypotheses all = study.hypotheses();
    if (joint.isEmpty()) {
      return byTerms ? all.byTerms(terms) : all.singly(terms);
    }
    return Lists.concat(
        terms.isEmpty() ? List.of() : all.singly(terms), List.of(all.jointly(joint)));
  }

  @Override
  public List<Sensitivity> run(Study study) {
    double level = Constants.checkAlpha(alpha);
    List<Hypothesis> hypotheses = hypotheses(study);
    List<Sensitivity> sensitivities =
        groups
            .map(of -> SingleDeletions.ofGroups(hypotheses, of, level))
            .orElseGet(() -> SingleDeletions.ofRows(hypotheses, level));
    Map<List<Object>, Optional<Analysis>> refits = new HashMap<>();
    for (Sensitivity sensitivity : sensitivities) {
      sensitivity.explainLostTest(
          (analysis, deleted) ->
              refits.computeIfAbsent(
                  List.of(analysis.terms(), deleted),
                  key ->
                      refits.size() < MOST_EXPLAINED
                          ? analysis.ifFittedWithout(study.unit(groups).members(deleted))
                          : Optional.empty()));
    }
    return sensitivities;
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
    if (!joint.isEmpty()) {
      table
          .number("statistic", i -> lines.get(i).with().statistic())
          .number("statistic_without", i -> lines.get(i).without().statistic())
          .number(
              "df",
              i -> sensitivities.get(i).isJoint() ? sensitivities.get(i).restrictions : Double.NaN);
    }
    Evidence.Deletions deletions = new Evidence.Deletions(study.unit(groups), sensitivities);
    Document section =
        new Document().heading("Deleting each " + deletions.unit().noun() + " in turn");
    Conclusions found = new Conclusions(deletions, List.of(), study.termGroups(), alpha);
    InstrumentFacts instruments = study.instrumentFacts(List.of(deletions), alpha);
    FactText words = new FactText(found, instruments.undermineTests());
    List<String> weak = instruments.undermineTests() ? StageText.of(instruments, alpha) : List.of();
    weak.forEach(section::paragraph);
    words.of(Gaps.untestable(sensitivities)).forEach(section::paragraph);
    words.of(found.facts()).forEach(section::paragraph);
    FitText.ofRefits(analysis.estimate()).ifPresent(section::paragraph);
    if (terms.isEmpty() && joint.isEmpty()) {
      words.of(Gaps.passedOver(study.termGroups(), analysis.terms())).forEach(section::paragraph);
    }
    Optional<String> note =
        analysis.inference().name().map(name -> "The standard errors are " + name + ".");
    note.ifPresent(text -> section.paragraph(text, Document.Tone.NOTE));
    List<String> lost = words.of(Gaps.lost(sensitivities));
    String caution = String.join(" ", lost) + " The range is over the other deletions.";
    return new Answer()
        // Instruments that are weak with all rows have had their warning with the fit.
        .cautions(weak.subList(study.weakInstruments().size(), weak.size()))
        .cautions(lost.isEmpty() ? List.of() : List.of(caution))
        .cautions(
            words.of(Gaps.untestable(sensitivities.stream().filter(Sensitivity::isJoint).toList())))
        .table("stability", table)
        .section(section.append(StabilityText.table(deletions)));
  }
}
