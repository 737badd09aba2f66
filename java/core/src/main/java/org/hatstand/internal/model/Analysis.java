package org.hatstand.internal.model;

import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hatstand.internal.model.Facet.Approximation;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.step.SelfCheck;
import org.hatstand.rows.InputException;

/** Rows, a model's estimate for them, and its standard errors. */
public record Analysis(Rows rows, Covariance covariance, Estimate estimate, Inference inference) {
  /** An analysis, and the result of a scan that ran while it was fitted. */
  public record WithResult<A>(Analysis analysis, A result) {}

  /** Fits the rows, and scans them as {@link Model#fit(Rows, Scan)} does. */
  public static <A> WithResult<A> scanning(
      Rows rows, Model model, Covariance covariance, Scan<A> scan) {
    Model.Scanned<A> scanned = model.fit(rows, scan);
    return new WithResult<>(of(rows, covariance, scanned.estimate()), scanned.result());
  }

  /** Works out the standard errors of an estimate that was fitted to these rows. */
  public static Analysis of(Rows rows, Covariance covariance, Estimate estimate) {
    Inference inference = covariance.of(estimate, rows);
    // An error that cannot be had must be NaN, since zero would pass for certainty.
    for (int j = 0; j < estimate.terms().rank() && !estimate.perfect(); j++) {
      if (inference.error(j) <= 0) {
        String term = estimate.terms().names().get(estimate.terms().column(j));
        throw new SelfCheck.Failure(
            "the standard error of "
                + term
                + " is "
                + inference.error(j)
                + ", and the fit is not perfect");
      }
    }
    return new Analysis(rows, covariance, estimate, inference);
  }

  /** Takes an estimate under the model's own errors. */
  public static Analysis classical(Rows rows, Estimate estimate) {
    return new Analysis(rows, Classical.COVARIANCE, estimate, new Classical(estimate));
  }

  /**
   * Tells whether formulas give these errors after any deletion. They give only the model's own.
   */
  public boolean hasClosedForms() {
    return covariance.isClassical() && estimate.facet(ExactDeletions.class).isPresent();
  }

  /** Tells whether the model has real refits, on which a conclusion can rest. */
  public boolean canRefit() {
    return estimate.facet(Refits.class).isPresent();
  }

  /** Returns the model's refits, or refuses. */
  public Refits refits() {
    return estimate.require(Refits.class, "A refit");
  }

  /** Fits the same model to changed rows, and scans them. */
  public <A> WithResult<A> rescan(Rows changed, Scan<A> scan) {
    return scanning(changed, refits().model(), covariance, scan);
  }

  /** Refits without some rows, for the coefficients and their standard errors alone. */
  public Analysis without(long[] positions) {
    Rows rest = rows.without(positions);
    Optional<Estimate> rough =
        estimate.facet(Approximation.class).map(stand -> stand.oneStep(rest));
    if (rough.isPresent()) {
      return new Analysis(
          rest, covariance, rough.get(), new Untested(rough.get(), covariance.isClassical()));
    }
    return of(
        rest,
        covariance,
        covariance.isClassical() ? refits().refit(rest) : refits().model().fit(rest));
  }

  /** Refits as {@link #without} does, unless the rows take along all that there is to fit. */
  public Optional<Analysis> ifFittedWithout(long[] positions) {
    return ifFitted(() -> without(positions));
  }

  /** Does the same, well enough to scan the other rows, and with classical errors. */
  public Optional<Analysis> classicalWithout(long[] positions) {
    Rows rest = rows.without(positions);
    return ifFitted(() -> of(rest, Classical.COVARIANCE, refits().model().fit(rest)));
  }

  private static Optional<Analysis> ifFitted(Supplier<Analysis> refit) {
    try {
      return Optional.of(refit.get());
    } catch (InputException nothingLeftToFit) {
      return Optional.empty();
    }
  }

  /** Returns the whole covariance matrix of the coefficients, by position. That may take a pass. */
  public double[][] covariances() {
    Inference.Entries entries = inference.covariances(rows);
    double[][] matrix = new double[terms().rank()][terms().rank()];
    for (int j = 0; j < matrix.length; j++) {
      for (int k = 0; k <= j; k++) {
        boolean defined = !Double.isNaN(inference.error(j) + inference.error(k));
        matrix[j][k] = matrix[k][j] = defined ? entries.at(j, k) : Double.NaN;
      }
    }
    return matrix;
  }

  public Terms terms() {
    return estimate.terms();
  }

  public Counts counts() {
    return estimate.counts();
  }

  /**
   * The errors of what is no real refit: they support no test, and only classical ones are known.
   */
  private record Untested(Estimate estimate, boolean classical) implements Inference {
    @Override
    public double error(int position) {
      return classical ? new Classical(estimate).error(position) : Double.NaN;
    }

    @Override
    public double df(int position) {
      return Double.NaN;
    }

    @Override
    public Entries covariances(Rows rows) {
      return new Classical(estimate).covariances(rows);
    }
  }

  /** Runs one more pass over the rows. */
  public <A> A scan(Scan<A> scan) {
    return Scan.run(rows, estimate, scan);
  }

  /** Sums a quantity over the rows in the fit. */
  public double sum(Scan.TileScores quantity) {
    Scan.Gatherer<Double> ofTile =
        (tile, sums) -> {
          IntStream used = IntStream.range(0, tile.size()).filter(i -> tile.weight(i) > 0);
          sums.add(used.mapToDouble(quantity.of(tile)).sum());
        };
    return scan(Scan.collect(ofTile)).stream().mapToDouble(Double::doubleValue).sum();
  }

  /** Streams the tiles as {@link Scan#stream} does. */
  public <T> void stream(Function<RowEffects, T> produce, Consumer<T> consume) {
    Scan.stream(rows, estimate, produce, consume);
  }
}
