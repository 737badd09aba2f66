package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Semidefinite;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.solver.Solution;

/**
 * The test that several coefficients are all zero. It is carried as √F, the root of Wald's
 * statistic over the number of coefficients, which for one of them is |t|.
 */
public final class Wald {
  private Wald() {}

  /** Returns √F for some columns that have an estimate, or NaN if they have no joint test. */
  public static double rootF(Analysis analysis, int[] columns) {
    Estimate fit = analysis.estimate();
    int[] positions = Arrays.stream(columns).map(fit.terms()::position).toArray();
    double[] t =
        Arrays.stream(positions)
            .mapToDouble(j -> fit.coefficient(j) / analysis.inference().error(j))
            .toArray();
    if (fit.perfect() || !Arrays.stream(t).allMatch(Double::isFinite)) {
      return Double.NaN;
    }
    if (analysis.hasClosedForms()) {
      return Columns.norm(Whitened.of(fit, positions).estimates) / Math.sqrt(t.length);
    }
    return rootF(t, correlations(analysis, positions));
  }

  /** Returns V⁻¹β for some positions that have a joint test. */
  public static double[] mostSignificant(Analysis analysis, int[] positions) {
    double[] errors = Arrays.stream(positions).mapToDouble(analysis.inference()::error).toArray();
    double[] t = new double[positions.length];
    Arrays.setAll(t, k -> analysis.estimate().coefficient(positions[k]) / errors[k]);
    double[] weights = factor(t.length, correlations(analysis, positions)).solve(t);
    Arrays.setAll(weights, k -> weights[k] / errors[k]);
    return weights;
  }

  private static Inference.Entries correlations(Analysis analysis, int[] positions) {
    Inference errors = analysis.inference();
    Inference.Entries entries = errors.covariances(analysis.rows());
    return (k, l) -> {
      int j = Math.max(positions[k], positions[l]), other = Math.min(positions[k], positions[l]);
      return entries.at(j, other) / errors.error(j) / errors.error(other);
    };
  }

  /** Takes the t values and the estimates' correlations. Singular ones give NaN. */
  public static double rootF(double[] t, Inference.Entries correlations) {
    Semidefinite factor = factor(t.length, correlations);
    return factor.nullity() > 0 ? Double.NaN : Math.sqrt(factor.inverseForm(t) / t.length);
  }

  private static Semidefinite factor(int size, Inference.Entries correlations) {
    double[][] lower = new double[size][size];
    for (int k = 0; k < size; k++) {
      for (int l = 0; l <= k; l++) {
        lower[k][l] = k == l ? 1 : correlations.at(k, l);
      }
    }
    return new Semidefinite(lower);
  }

  /**
   * Some coefficients, recombined to be uncorrelated under the model's own errors. This works on
   * the fit's factor, since their correlations would lose twice the digits, as for raw powers.
   *
   * @param basis orthonormal vectors that turn a whitened row into its pull on each of them
   * @param estimates their values, in standard errors
   */
  public record Whitened(double[][] basis, double[] estimates) implements Serializable {
    /** Takes the coefficients' positions. */
    public static Whitened of(Estimate fit, int[] positions) {
      double[][] basis = new double[positions.length][];
      double[] estimates = new double[positions.length];
      for (int k = 0; k < positions.length; k++) {
        int j = positions[k];
        basis[k] = direction(fit, j, 1 / fit.unitError(j));
        estimates[k] = fit.coefficient(j) / fit.unitError(j) / fit.scale();
        int rank = basis[k].length;
        // Gram and Schmidt's method keeps its digits only if it is run twice.
        for (int step = 0; step < 2 * k; step++) {
          double shared = Columns.dot(basis[k], basis[step % k], rank);
          Columns.addMultiple(-shared, basis[step % k], basis[k], rank);
          estimates[k] -= shared * estimates[step % k];
        }
        double length = Columns.norm(basis[k]);
        Columns.multiple(1 / length, basis[k], basis[k], rank);
        estimates[k] /= length;
      }
      return new Whitened(basis, estimates);
    }

    /** Returns a multiple of row j of R⁻¹, whose length is the coefficient's unit error. */
    public static double[] direction(Estimate fit, int j, double factor) {
      Solution solution = fit.require(HatMatrix.class, "A joint test").step().solution;
      return IntStream.range(0, fit.terms().rank())
          .mapToDouble(l -> l < j ? 0 : factor * solution.inverse(j, l))
          .toArray();
    }

    /** Returns each row's pull on the k-th of them. */
    public double[] pull(RowEffects rows, int k) {
      double[] pull = new double[rows.size()];
      for (int l = 0; l < basis[k].length; l++) {
        if (basis[k][l] != 0) {
          Columns.addMultiple(basis[k][l], rows.whitened(l), pull, pull.length);
        }
      }
      return pull;
    }
  }
}
