package org.hatstand.internal.query;

import java.util.Map;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.Likelihood;

/** The log-likelihood, with the criteria that count an estimated scale as a parameter. */
public record LikelihoodQuery() implements Query<Map<String, Double>> {

  @Override
  public Map<String, Double> run(Study study) {
    Analysis analysis = study.analysis();
    return analysis.estimate().require(Likelihood.class, "likelihood").figures(analysis);
  }

  @Override
  public Answer present(Map<String, Double> figures, Study study) {
    return new Answer().table("likelihood", Table.ofFigures(figures));
  }
}
