package org.hatstand.deletion;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.hatstand.fit.Fit;
import org.hatstand.fit.FitOptions;
import org.hatstand.fit.Fitter;
import org.hatstand.fit.Method;
import org.hatstand.fit.Panel;
import org.hatstand.rows.InputException;
import org.hatstand.rows.Pass;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.Rows;

/** Rows with a fit that has been checked to be accurate for every one of them. */
public record Analysis(Rows rows, FitOptions options, Fit fit, Totals totals) {
  /** Fits the rows and checks the fit. */
  public static Analysis of(Rows rows, FitOptions options) {
    return of(rows, options, Scan.each(panel -> {}));
  }

  /**
   * Fits the rows and runs {@code output} during the checking pass, which saves a pass. If a row
   * turns out to need the exact method the scan runs again, so it must overwrite, not append.
   */
  public static Analysis of(Rows rows, FitOptions options, Scan<?> output) {
    return scanning(rows, options, output).analysis();
  }

  /** An analysis, and the result of the scan that ran during its checking pass. */
  public record WithResult<A>(Analysis analysis, A result) {
    private WithResult<A> withOptions(FitOptions options) {
      return new WithResult<>(
          new Analysis(analysis.rows, options, analysis.fit, analysis.totals), result);
    }
  }

  /** Like {@link #of(Rows, FitOptions, Scan)}, but keeps the scan's result. */
  public static <A> WithResult<A> scanning(Rows rows, FitOptions options, Scan<A> scan) {
    Fit fit = Fitter.fit(rows, options);
    double drift = options.glm() == null ? 0 : GlmStep.adopt(rows, fit, options.glm());
    Scanned<A> scanned = rows.reduce(new ScanPass<>(fit, scan));
    List<double[]> guesses = scanned.totals().guesses;
    if (!scanned.totals().needsExact
        && !guesses.isEmpty()
        && guesses.size() <= LoneRows.MOST_COMBINATIONS) {
      Analysis unchecked = new Analysis(rows, options, fit, scanned.totals());
      if (guesses.stream().allMatch(guess -> LoneRows.holds(unchecked, guess))) {
        fit.loneCombinations = guesses;
        scanned = rows.reduce(new ScanPass<>(fit, scan));
      }
    }
    if (scanned.totals().needsExact || !scanned.totals().guesses.isEmpty()) {
      return scanning(rows, options.startingFrom(Method.EXACT), scan).withOptions(options);
    }
    scanned.totals().drift = drift;
    return new WithResult<>(new Analysis(rows, options, fit, scanned.totals()), scanned.result());
  }

  /** Runs one more pass over the rows. */
  public <A> A scan(Scan<A> scan) {
    return rows.reduce(new ScanPass<>(fit, scan)).result();
  }

  /** Sums a quantity over the rows in the fit. */
  public double sum(Scan.PanelScores quantity) {
    Scan<List<Double>> panelSums =
        Scan.collect(
            (panel, sums) ->
                sums.add(
                    IntStream.range(0, panel.size)
                        .filter(i -> panel.weight(i) > 0)
                        .mapToDouble(quantity.of(panel))
                        .sum()));
    return scan(panelSums).stream().mapToDouble(Double::doubleValue).sum();
  }

  /**
   * Turns panels into items on all threads, and consumes the items in row order, on this machine.
   */
  public <T> void stream(Function<Deletions, T> produce, Consumer<T> consume) {
    Scan<List<T>> inOrder =
        new Scan<>() {
          @Override
          public List<T> start() {
            return new ArrayList<>();
          }

          @Override
          public void add(List<T> items, Deletions panel) {
            items.add(produce.apply(panel));
          }

          @Override
          public List<T> merge(List<T> earlier, List<T> later) {
            earlier.forEach(consume);
            return later;
          }
        };
    scan(inOrder).forEach(consume);
  }

  /** Fits the same model to other rows, for its coefficients and sums of squares. */
  public Fit refit(Rows others) {
    return Fitter.fit(others, options);
  }

  /** Refuses a generalized linear model, naming what was asked for. */
  public void requireLinear(String what) {
    if (fit.glm != null) {
      throw new InputException(
          what
              + " is for linear models only: for a generalized linear model it would need refits.");
    }
  }

  private record Scanned<A>(A result, Totals totals) implements Serializable {}

  private record ScanPass<A>(Fit fit, Scan<A> scan) implements Pass<Scanned<A>> {
    @Override
    public Function<RowBlock, Scanned<A>> worker() {
      Deletions deletions = new Deletions(fit);
      return block -> {
        Scanned<A> scanned = new Scanned<>(scan.start(), new Totals());
        for (int from = 0; from < block.size(); from += Panel.ROWS) {
          deletions.evaluate(block, from, scanned.totals());
          scan.add(scanned.result(), deletions);
        }
        scan.finish(scanned.result());
        return scanned;
      };
    }

    @Override
    public Scanned<A> merge(Scanned<A> earlier, Scanned<A> later) {
      return new Scanned<>(
          scan.merge(earlier.result(), later.result()), earlier.totals().add(later.totals()));
    }
  }
}
