package org.hatstand.internal.covariance;

import java.util.Optional;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.rows.Rows;

/** Classical errors as a program has them that divides the RSS by another number than n − p. */
record Rescaled(Convention convention) implements Covariance {
  @Override
  public Inference of(Estimate estimate, Rows rows) {
    Counts counts = estimate.counts();
    boolean slopesOnly = convention.counted() == Convention.Counted.SLOPES;
    long counted = slopesOnly ? estimate.terms().rank() : counts.parameters();
    Sizes sizes = new Sizes((double) counts.used(), counted + convention.extra(), new int[0]);
    double factor = convention.factor(sizes, 0) * counts.df() / counts.used();
    Sizes repeated = new Sizes(counts.observations(), counted + convention.extra(), new int[0]);
    return new RescaledErrors(
        new Classical(estimate), Math.sqrt(factor), convention.df(repeated, estimate.scaleDf()));
  }

  private record RescaledErrors(Classical own, double factor, double df) implements Inference {
    @Override
    public double error(int position) {
      return factor * own.error(position);
    }

    @Override
    public double df(int position) {
      return df;
    }

    @Override
    public Entries covariances(Rows rows) {
      return (j, k) -> factor * factor * own.covariances(rows).at(j, k);
    }

    @Override
    public Optional<String> name() {
      return Optional.of("classical, with the fit's own degrees of freedom");
    }
  }
}
