package org.hatstand.internal.query;

import java.util.List;
import java.util.Optional;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.summary.CoefficientColumns;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;

/** The coefficients, the model's statistics and the analysis of variance. */
public record ModelQuery() implements Query<ModelSummary> {

  @Override
  public ModelSummary run(Study study) {
    return study.summary();
  }

  @Override
  public Answer present(ModelSummary model, Study study) {
    return tables(model);
  }

  static Answer tables(ModelSummary model) {
    Table statistics = Table.ofFigures(model.statistics());
    List<Coefficient> lines = model.coefficients();
    Table coefficients = CoefficientColumns.add(CoefficientColumns.terms(lines), lines, "");
    Answer answer =
        new Answer().table("statistics", statistics).table("coefficients", coefficients);
    Optional<SumsOfSquares> sums = model.estimate().facet(SumsOfSquares.class);
    sums.ifPresent(squares -> answer.table("anova", anova(model.anova())));
    return answer;
  }

  private static Table anova(List<ModelSummary.AnovaLine> anova) {
    return new Table(anova.size())
        .text("source", i -> anova.get(i).source())
        .integer("df", i -> (double) anova.get(i).df())
        .number("sum_squares", i -> anova.get(i).sumSquares())
        .number("mean_square", i -> anova.get(i).meanSquare())
        .number("statistic", i -> anova.get(i).statistic())
        .number("p_value", i -> anova.get(i).pValue());
  }
}
