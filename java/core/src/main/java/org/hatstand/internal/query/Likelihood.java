package org.hatstand.internal.query;

import java.util.LinkedHashMap;
import java.util.Map;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Quantity;

/** The log-likelihood, with the criteria that count an estimated scale as a parameter. */
public record Likelihood() implements Query<Map<String, Double>> {
  static final String NAME = "likelihood";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Map<String, Double> run(Study study) {
    Analysis analysis = study.analysis();
    if (!analysis.estimate().offers(Quantity.LEAST_SQUARES)) {
      return analysis.estimate().likelihood(analysis);
    }
    double n = (double) analysis.counts().used();
    double logWeights = analysis.sum(rows -> i -> Math.log(rows.weight(i)));
    double logNorm = Math.log(analysis.estimate().solution().residualNorm());
    double log = (logWeights - n * (Math.log(2 * Math.PI / n) + 1 + 2 * logNorm)) / 2;
    double spent = analysis.counts().parameters() + 1.0;
    Map<String, Double> all = new LinkedHashMap<>();
    all.put("log_likelihood", log);
    all.put("aic", 2 * (spent - log));
    all.put("bic", Math.log(n) * spent - 2 * log);
    return all;
  }

  @Override
  public Answer present(Map<String, Double> figures, Study study) {
    Table table = new Table(1);
    figures.forEach((name, value) -> table.number(name, i -> value));
    return new Answer().table(NAME, table);
  }
}
