package org.hatstand.internal.query;

import java.util.List;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.model.Counts;
import org.hatstand.measures.Measure;
import org.hatstand.measures.MeasureTable;

/** P(F &gt; D) for each row's Cook's D, which statsmodels reports beside it. */
public record CooksPValue() implements Query<MeasureTable> {

  @Override
  public MeasureTable run(Study study) {
    return MeasureTable.of(
        study.analysis(), List.of(Column.of(Measure.COOKS_DISTANCE)), new Evaluator(study.alpha()));
  }

  @Override
  public Answer present(MeasureTable cook, Study study) {
    Counts counts = study.analysis().counts();
    double parameters = (double) counts.parameters();
    double df = (double) counts.df();
    Table table = new Table(cook.size());
    table.number("p_value", i -> Distributions.upperF(cook.get(i, 0), parameters, df));
    return new Answer().table("cook", table);
  }
}
