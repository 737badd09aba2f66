package org.hatstand.internal.step;

import java.io.Serializable;
import java.util.Arrays;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.rows.RowBlock;

/**
 * A linear predictor, without the offset. Callers must not change the arrays.
 *
 * @param coefficients one for each column, and zero for one that is aliased
 * @param effects what absorbed effects add to each row, by its position; empty if there are none
 */
public record Predictor(double[] coefficients, double[] effects) implements Serializable {
  public Predictor(double[] coefficients) {
    this(coefficients, new double[0]);
  }

  /** Returns the part of a predictor that a solution's coefficients give. */
  public static Predictor of(Solution solution) {
    Terms terms = solution.terms();
    double[] coefficients = new double[terms.width()];
    terms.kept().forEach(j -> coefficients[j] = solution.coefficient(terms.position(j)));
    return new Predictor(coefficients);
  }

  /** Returns the predictor at a share of the way to another. */
  public Predictor towards(Predictor next, double share) {
    return share == 1
        ? next
        : new Predictor(
            between(coefficients, next.coefficients, share), between(effects, next.effects, share));
  }

  private static double[] between(double[] from, double[] to, double share) {
    double[] values = Arrays.copyOf(from, to.length);
    Arrays.setAll(values, j -> values[j] + share * (to[j] - values[j]));
    return values;
  }

  /** Returns R times the change in the coefficients on the way to another predictor. */
  public double[] change(Predictor next, Solution factor) {
    return factor.whiten(
        factor.terms().kept().mapToDouble(j -> next.coefficients[j] - coefficients[j]).toArray());
  }

  /** Adds each row's value to a sum. A missing value gives NaN. */
  public void addTo(RowBlock block, int from, int size, double[] sums, double[] scratch) {
    block.addProducts(coefficients, from, size, sums, scratch);
    for (int i = 0; i < size && effects.length > 0; i++) {
      sums[i] += effects[(int) block.position(from + i)];
    }
  }
}
