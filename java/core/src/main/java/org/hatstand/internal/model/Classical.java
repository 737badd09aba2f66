package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.Optional;
import org.hatstand.internal.model.Facet.Updated;
import org.hatstand.internal.model.Facet.Updates;
import org.hatstand.internal.rows.Rows;

/**
 * The standard errors that the model itself implies, s√Cⱼⱼ. The per-row measures are defined on
 * these, whatever covariance the tests use.
 */
public record Classical(Estimate estimate) implements Inference {
  /** The covariance that gives them. */
  public static final Covariance COVARIANCE = new Own();

  private record Own() implements Covariance {
    @Override
    public Inference of(Estimate estimate, Rows rows) {
      return new Classical(estimate);
    }

    @Override
    public boolean isClassical() {
      return true;
    }
  }

  @Override
  public RowDeleter rowDeleter(Analysis analysis, Followed followed) {
    return analysis.refits().rowDeleter(analysis, followed);
  }

  @Override
  public Optional<Updater> updater(Analysis analysis, Followed followed) {
    return estimate
        .facet(Updates.class)
        .map(
            updates ->
                new Updater(
                    new Refitter(analysis, followed),
                    updates,
                    0,
                    (unit, fit) -> Optional.of(after(unit, fit, followed))));
  }

  private RowDeleter.Deletion after(long unit, Updated fit, Followed followed) {
    int[] positions = Arrays.stream(followed.columns()).map(estimate.terms()::position).toArray();
    double[] units = Arrays.stream(positions).mapToDouble(j -> error(j, fit.scale())).toArray();
    double[] errors = new double[units.length];
    Arrays.setAll(errors, k -> units[k] * Math.sqrt(fit.inflation(positions[k], positions[k])));
    double[] estimates = Arrays.stream(positions).mapToDouble(fit::coefficient).toArray();
    return followed.withTests(
        new RowDeleter.Deletion(
            unit, estimates, errors, estimate.scaleDf() - fit.rows().length + fit.lost()),
        (k, l) -> units[k] * units[l] * fit.inflation(positions[k], positions[l]));
  }

  @Override
  public double error(int position) {
    return error(position, estimate.scale());
  }

  /** Returns the standard error with another scale, such as that of a fit without some rows. */
  public double error(int position, double scale) {
    return scale * estimate.unitError(position);
  }

  @Override
  public double df(int position) {
    return estimate.scaleDf();
  }

  @Override
  public Entries covariances(Rows rows) {
    return (j, k) -> estimate.scale() * estimate.scale() * estimate.unitCovariance(j, k);
  }
}
