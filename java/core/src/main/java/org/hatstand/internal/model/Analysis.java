package org.hatstand.internal.model;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.Terms;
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

  private static Analysis of(Rows rows, Covariance covariance, Estimate estimate) {
    Inference inference = covariance.of(estimate, rows);
    SelfCheck.confirm(estimate, inference);
    return new Analysis(rows, covariance, estimate, inference);
  }

  /** Fits the same model to changed rows, and scans them. */
  public <A> WithResult<A> rescan(Rows changed, Scan<A> scan) {
    return scanning(changed, estimate.refitModel(), covariance, scan);
  }

  /** Refits without some rows, for the coefficients and their standard errors alone. */
  public Analysis without(long[] positions) {
    Rows rest = rows.without(positions);
    if (!estimate.offers(Quantity.REFITS)) {
      Estimate rough = estimate.refit(rest);
      return new Analysis(rest, covariance, rough, new Untested(rough, covariance.isClassical()));
    }
    return of(
        rest,
        covariance,
        covariance.isClassical() ? estimate.refit(rest) : estimate.refitModel().fit(rest));
  }

  /** Refits as {@link #without} does, unless the rows take along all that there is to fit. */
  public Optional<Analysis> ifFittedWithout(long[] positions) {
    try {
      return Optional.of(without(positions));
    } catch (InputException nothingLeftToFit) {
      return Optional.empty();
    }
  }

  /** Refits without some rows, well enough to scan the others, and with classical errors. */
  public Analysis classicalWithout(long[] positions) {
    Rows rest = rows.without(positions);
    return of(rest, Classical.COVARIANCE, estimate.refitModel().fit(rest));
  }

  /** Returns the estimate's columns. */
  public Terms terms() {
    return estimate.terms();
  }

  /** Returns the estimate's numbers of rows and parameters. */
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
    public double df() {
      return Double.NaN;
    }

    @Override
    public double errorWithout(RowEffects rows, int position, int i) {
      return Double.NaN;
    }

    @Override
    public RowDeleter rowDeleter(Analysis analysis, int[] columns) {
      return new Refitter(analysis, columns);
    }
  }

  /** Runs one more pass over the rows. */
  public <A> A scan(Scan<A> scan) {
    return Scan.run(rows, estimate, scan);
  }

  /** Sums a quantity over the rows in the fit. */
  public double sum(Scan.TileScores quantity) {
    Scan<List<Double>> tileSums =
        Scan.collect(
            (tile, sums) ->
                sums.add(
                    IntStream.range(0, tile.size())
                        .filter(i -> tile.weight(i) > 0)
                        .mapToDouble(quantity.of(tile))
                        .sum()));
    return scan(tileSums).stream().mapToDouble(Double::doubleValue).sum();
  }

  /** Streams the tiles as {@link Scan#stream} does. */
  public <T> void stream(Function<RowEffects, T> produce, Consumer<T> consume) {
    Scan.stream(rows, estimate, produce, consume);
  }
}
