package org.hatstand.internal.query;

import java.util.Set;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.report.Table;

/** The normal log-likelihood, with the criteria that count σ as a parameter. */
public record Likelihood() implements Query<Double> {
  static final String NAME = "likelihood";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public Set<Quantity> needs() {
    return Set.of(Quantity.LEAST_SQUARES);
  }

  @Override
  public Double run(Study study) {
    Analysis analysis = study.analysis();
    double n = (double) analysis.counts().used();
    double logWeights = analysis.sum(rows -> i -> Math.log(rows.weight(i)));
    double logNorm = Math.log(analysis.estimate().solution().residualNorm());
    return (logWeights - n * (Math.log(2 * Math.PI / n) + 1 + 2 * logNorm)) / 2;
  }

  @Override
  public Answer present(Double log, Study study) {
    Counts counts = study.analysis().counts();
    double spent = counts.parameters() + 1.0;
    return new Answer()
        .table(
            "likelihood",
            new Table(1)
                .number("log_likelihood", i -> log)
                .number("aic", i -> 2 * (spent - log))
                .number("bic", i -> Math.log((double) counts.used()) * spent - 2 * log));
  }
}
