package org.hatstand.internal.solver;

import java.io.Serializable;
import org.hatstand.rows.InputException;

/**
 * How to fit.
 *
 * @param tolerance a column is aliased when less than this share of its norm is left after the
 *     earlier columns
 * @param findIntercept false to treat the model as having no intercept, whatever its columns hold
 * @param fastest the first method to try
 */
public record FitOptions(double tolerance, boolean findIntercept, SolverMethod fastest)
    implements Serializable {
  /** R's tolerance, and any method. */
  public static final FitOptions DEFAULT = new FitOptions(1e-7, true, SolverMethod.GRAM);

  public FitOptions {
    if (!(tolerance >= 1e-30 && tolerance < 1)) {
      throw new InputException("tol is " + tolerance + ": it must be from 1e-30 to below 1.");
    }
  }

  public FitOptions withTolerance(double value) {
    return new FitOptions(value, findIntercept, fastest);
  }

  public FitOptions startingFrom(SolverMethod method) {
    return new FitOptions(tolerance, findIntercept, method);
  }
}
