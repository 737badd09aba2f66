package org.hatstand.internal.model.glm;

import java.util.Optional;
import org.hatstand.internal.model.LinearStep;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.step.Predictor;

/**
 * Finds the optimum where it may lie on a {@link Boundary}. Reweighting stalls there, since every
 * step leaves the range. So Newton's method minimizes deviance/2 − τΣ log(room), for ever smaller
 * τ.
 */
final class Barrier {
  private static final int MOST_STEPS = 80, MOST_HALVINGS = 50;

  /** The last τ, for a unit dispersion. A row ends about so far from its limit. */
  private static final double LAST = 1e-11;

  private final Glm model;
  private final Rows rows;
  private final LinearStep step;

  Barrier(Glm model, Rows rows, LinearStep step) {
    this.model = model;
    this.rows = rows;
    this.step = step;
  }

  /** Returns the predictor at the optimum, if it is found from a possible one. */
  Optional<Predictor> from(Predictor start, double unit) {
    Predictor at = start;
    for (double tau = 1e-2; at != null && tau > LAST / 2; tau /= 10) {
      at = centre(at, tau * unit * unit);
    }
    return Optional.ofNullable(at);
  }

  /** Returns the optimum for one τ, or null. */
  private Predictor centre(Predictor start, double tau) {
    Irls.Iterate point = evaluate(start, tau);
    for (int steps = 0; point != null && steps < MOST_STEPS; steps++) {
      if (Math.pow(point.length(), 2) < 0.01 * tau) {
        return point.at();
      }
      point = advance(point, tau);
    }
    return null;
  }

  private Irls.Iterate advance(Irls.Iterate from, double tau) {
    double before = objective(from, tau);
    double share = 1;
    for (int halvings = 0; halvings < MOST_HALVINGS; halvings++, share /= 2) {
      Irls.Iterate point = evaluate(from.along(share), tau);
      if (point.sums().invalid == 0
          && objective(point, tau) <= before + 1e-13 * Math.abs(before) + from.rounding()
          && point.step().parameters >= from.step().parameters) {
        return point;
      }
    }
    return null;
  }

  private static double objective(Irls.Iterate point, double tau) {
    return point.sums().deviance / 2 - tau * point.sums().logRoom;
  }

  private Irls.Iterate evaluate(Predictor at, double tau) {
    return Irls.Iterate.of(
        at, step, new WorkingRows(rows, model, at, Working.Weights.EXPECTED, tau));
  }
}
