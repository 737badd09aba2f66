package org.hatstand.internal.covariance;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Classical;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Followed;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.Rows;

/** Classical errors as a program has them that divides the RSS by another number than n − p. */
record Rescaled(Convention convention) implements Covariance {
  @Override
  public Inference of(Estimate estimate, Rows rows) {
    Counts counts = estimate.counts();
    if (!estimate.model().absorbed().isEmpty()) {
      Counter counter = new Counter(convention, estimate, List.of(), rows.used(), Frequencies.NONE);
      double df = convention.df(counter.full, estimate.scaleDf());
      return new RescaledErrors(this, estimate, factor(counter.full, counts.df()), df, counter);
    }
    long counted = estimate.terms().rank() + convention.extra();
    Sizes sizes = new Sizes((double) counts.used(), counted, new int[0]);
    Sizes repeated = new Sizes(counts.observations(), counted, new int[0]);
    double df = convention.df(repeated, estimate.scaleDf());
    return new RescaledErrors(this, estimate, factor(sizes, counts.df()), df, null);
  }

  private double factor(Sizes sizes, long ownDf) {
    return Math.sqrt(convention.factor(sizes, 0) * ownDf / sizes.rows());
  }

  /** Counting effects by their levels gives their rank, unless some imply others. */
  @Override
  public boolean isClassicalFor(Analysis analysis) {
    return convention.rows() == Convention.RowFactor.N
        && convention.test() == Convention.Test.RESIDUAL
        && convention.counted() == Convention.Counted.LEVELS
        && analysis.inference().df(0) == analysis.estimate().scaleDf();
  }

  /** The counter is null without effects. */
  private record RescaledErrors(
      Rescaled covariance, Estimate fit, double factor, double df, Counter counter)
      implements Inference {
    @Override
    public double error(int position) {
      return factor * new Classical(fit).error(position);
    }

    @Override
    public double df(int position) {
      return df;
    }

    @Override
    public Entries covariances(Rows rows) {
      return (j, k) -> factor * factor * new Classical(fit).covariances(rows).at(j, k);
    }

    @Override
    public Optional<String> name() {
      return Optional.of("classical, with the fit's own degrees of freedom");
    }

    @Override
    public RowDeleter rowDeleter(Analysis analysis, Followed followed) {
      Refitter refitter = new Refitter(analysis, followed);
      int[] positions = Arrays.stream(followed.columns()).map(fit.terms()::position).toArray();
      return fit.facet(ExactDeletions.class)
          .filter(exact -> counter != null && !fit.perfect())
          .<RowDeleter>map(
              exact ->
                  new Bounded(
                      refitter, (rows, k, low, high) -> fill(rows, positions[k], low, high)))
          .orElse(refitter);
    }

    /** The error is known without a refit, except for a row that changes more counts than n. */
    private void fill(RowEffects rows, int j, double[] low, double[] high) {
      Sizes less = new Sizes(counter.full.rows() - 1, counter.full.parameters(), new int[0]);
      double after = covariance.factor(less, fit.counts().df() - 1);
      for (int i = 0; i < rows.size(); i++) {
        boolean plain = rows.rootFree[i] > 0 && !counter.isSpecial(rows.position(i));
        double error = plain ? after * new Classical(fit).errorWithout(rows, j, i) : 0;
        low[i] = error * (1 - 1e-9);
        high[i] = plain ? error * (1 + 1e-9) : Double.POSITIVE_INFINITY;
      }
    }
  }

  private record Bounded(Refitter refitter, Bounds known) implements RowDeleter {
    @Override
    public double cost() {
      return refitter.cost();
    }

    @Override
    public Optional<Bounds> bounds() {
      return Optional.of(known);
    }

    @Override
    public List<Deletion> delete(long[] rows) {
      return refitter.delete(rows);
    }
  }
}
