package org.hatstand.internal.model;

import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.rows.WithIntercept;
import org.hatstand.internal.solver.Fitter;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowSource;

/** A model and the rows to fit it to, before any work is done. */
public final class Subject {
  private final Model model;
  private final Covariance covariance;

  /** The rows to fit; or those to try first, and the ones to take if they have no intercept. */
  private final Supplier<List<Supplier<Rows>>> candidates;

  private Subject(Model model, Covariance covariance, Supplier<List<Supplier<Rows>>> candidates) {
    this.model = model;
    this.covariance = covariance;
    this.candidates = candidates;
  }

  /** Takes rows whose model matrix is complete. */
  public static Subject of(Rows rows, Model model, Covariance covariance) {
    return new Subject(model, covariance, () -> List.of(() -> rows));
  }

  /**
   * Adds a column of ones unless effects are absorbed or some column is constant, and not zero,
   * over the usable rows. If the first rows suggest one the source is fitted as it is, since
   * fitting checks that anyway.
   */
  public static Subject withIntercept(
      RowSource source,
      String name,
      Function<RowSource, Rows> reader,
      Model model,
      Covariance covariance) {
    if (!model.absorbed().isEmpty()) {
      return of(reader.apply(source), model, covariance);
    }
    return new Subject(
        model,
        covariance,
        () -> {
          boolean worthTrying =
              !source.columnNames().isEmpty() && Fitter.mayHaveConstantColumn(reader.apply(source));
          Supplier<Rows> added = () -> reader.apply(new WithIntercept(source, name));
          return worthTrying ? List.of(() -> reader.apply(source), added) : List.of(added);
        });
  }

  /** Stands in where a request has no data, for the queries that need none. */
  public static Subject none(Model model) {
    return new Subject(
        model,
        Classical.COVARIANCE,
        () -> {
          throw new InputException("This query needs a model: send the arrays x and y.");
        });
  }

  public Model model() {
    return model;
  }

  /** Fits the model, and scans its rows meanwhile. */
  public <A> Analysis.WithResult<A> fit(Function<Rows, Scan<A>> scan) {
    Analysis.WithResult<A> fitted = null;
    for (Supplier<Rows> candidate : candidates.get()) {
      if (fitted == null || !fitted.analysis().terms().hasIntercept()) {
        Rows rows = candidate.get();
        for (Grouping grouping :
            Stream.concat(model.absorbed().stream(), covariance.clusters().stream()).toList()) {
          rows = grouping.dropMissing(rows);
        }
        rows = model.prepared(rows);
        fitted = Analysis.scanning(rows, model, covariance, scan.apply(rows));
      }
    }
    Analysis analysis = fitted.analysis();
    model.confirm(analysis.estimate());
    return covariance.isClassicalFor(analysis)
        ? new Analysis.WithResult<>(
            Analysis.classical(analysis.rows(), analysis.estimate()), fitted.result())
        : fitted;
  }
}
