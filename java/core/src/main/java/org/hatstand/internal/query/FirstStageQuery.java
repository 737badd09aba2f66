package org.hatstand.internal.query;

import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.InstrumentFacts;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.stability.Stages;
import org.hatstand.internal.summary.StageText;
import org.hatstand.subsets.FirstStage;

/** Each endogenous regressor's first stage over all single deletions of rows, or of any groups. */
public record FirstStageQuery(Optional<int[]> groups) implements Query<List<Stages.Range>> {
  static FirstStageQuery from(Request request) {
    return new FirstStageQuery(ByGroup.groupsIfAny(request));
  }

  @Override
  public boolean isLasting() {
    return groups.isEmpty();
  }

  @Override
  public List<Stages.Range> run(Study study) {
    return study.stages().orElseThrow().ranges(groups);
  }

  @Override
  public Answer present(List<Stages.Range> ranges, Study study) {
    List<FirstStage> lines = ranges.stream().map(Stages.Range::line).toList();
    IntToDoubleFunction deleted = i -> (double) lines.get(i).deleted();
    Table table =
        new Table(lines.size())
            .text("term", i -> lines.get(i).term())
            .number("f", i -> lines.get(i).f())
            .number("f_effective", i -> lines.get(i).fEffective())
            .number("f_min", i -> lines.get(i).fMin())
            .number("f_max", i -> lines.get(i).fMax());
    (groups.isPresent() ? table.group(deleted) : table.row(deleted))
        .number("f_conditional", i -> lines.get(i).fConditional())
        .bool("exhaustive", i -> lines.get(i).exhaustive());
    Unit unit = study.unit(groups);
    InstrumentFacts facts =
        study.instrumentFacts(List.of(new Evidence.Deletions(unit, List.of())), study.alpha());
    Document section =
        new Document().heading("The first stage without each " + unit.noun() + " in turn");
    StageText.of(facts, study.alpha()).forEach(section::paragraph);
    return new Answer()
        .table("first_stage", table)
        .section(section.append(StageText.table(lines, unit)));
  }
}
