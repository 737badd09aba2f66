package org.example;

import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.query.Query;
import org.hatstand.internal.query.Study;

/** A toy query: the row with the largest hat value. */
record LargestLeverage() implements Query<TopRows.Entry> {

  @Override
  public TopRows.Entry run(Study study) {
    return study.analysis().scan(Scan.top(1, false, (rows, i) -> rows.hat[i])).best().get(0);
  }

  @Override
  public Answer present(TopRows.Entry top, Study study) {
    return new Answer()
        .table(
            "largest_leverage",
            new Table(1).row(i -> (double) top.position).number("hat", i -> top.score))
        .section(
            new Document()
                .paragraph(
                    "Row " + study.naming().rows().of(top.position) + " is the most remote."));
  }
}
