package org.hatstand.internal.covariance;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.ObservedInformation;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;

/** Errors built on the observed information, as maximum-likelihood programs give them. */
record Observed(Covariance usual) implements Covariance {
  @Override
  public List<Grouping> clusters() {
    return usual.clusters();
  }

  @Override
  public Inference of(Estimate estimate, Rows rows) {
    if (Separation.of(estimate).onBoundary()) {
      return usual.of(estimate, rows);
    }
    Analysis newton = newtonStep(estimate, rows);
    boolean isSandwich = !(usual.isClassical() || usual instanceof Rescaled);
    Inference own =
        isSandwich ? usual.of(newton.estimate(), newton.rows()) : usual.of(estimate, rows);
    int[] ownPositions = estimate.terms().kept().map(newton.terms()::position).toArray();
    IntToDoubleFunction error =
        isSandwich ? own::error : j -> estimate.scale() * newton.estimate().unitError(j);
    double[] errors =
        Arrays.stream(ownPositions)
            .mapToDouble(j -> j < 0 ? Double.NaN : error.applyAsDouble(j))
            .toArray();
    return new ObservedErrors(own, isSandwich, estimate, errors, ownPositions);
  }

  private static Analysis newtonStep(Estimate estimate, Rows rows) {
    return estimate.require(ObservedInformation.class, "observed_information").newtonStep(rows);
  }

  private record ObservedErrors(
      Inference own, boolean isSandwich, Estimate estimate, double[] errors, int[] ownPositions)
      implements Inference {
    @Override
    public double error(int position) {
      return errors[position];
    }

    @Override
    public Optional<String> whyNoError(int position) {
      return ownPositions[position] < 0 ? Optional.empty() : own.whyNoError(ownPositions[position]);
    }

    @Override
    public double df(int position) {
      return own.df(Math.max(0, ownPositions[position]));
    }

    @Override
    public Entries covariances(Rows rows) {
      Analysis newton = newtonStep(estimate, rows);
      double dispersion = Math.pow(estimate.scale(), 2);
      Entries entries =
          isSandwich
              ? own.covariances(newton.rows())
              : (j, k) -> dispersion * newton.estimate().unitCovariance(j, k);
      return (j, k) -> entries.at(ownPositions[j], ownPositions[k]);
    }

    @Override
    public Optional<String> name() {
      return Optional.of(own.name().orElse("classical") + ", from the observed information");
    }

    @Override
    public int[] clusters() {
      return own.clusters();
    }

    @Override
    public boolean isRobust() {
      return own.isRobust();
    }

    @Override
    public double passes() {
      return 1 + own.passes();
    }

    @Override
    public List<String> warnings(Analysis analysis, Supplier<int[]> ofInterest) {
      return own.warnings(analysis, ofInterest);
    }
  }
}
