package org.hatstand.internal.query;

import java.util.List;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.measures.Offered;
import org.hatstand.measures.Measure;

/** What to know about the fit, and the measures that it offers. */
public record RemarksQuery() implements Query<Remarks> {

  @Override
  public Remarks run(Study study) {
    return study.remarks();
  }

  @Override
  public Answer present(Remarks remarks, Study study) {
    List<Measure> offered = Offered.by(study.model());
    Table available =
        new Table(offered.size())
            .text("measure", i -> offered.get(i).label())
            .bool("per_term", i -> offered.get(i).isPerTerm());
    return new Answer()
        .table("notices", Table.ofLines(remarks.notices()))
        .table("warnings", Table.ofLines(remarks.warnings()))
        .table("available", available);
  }
}
