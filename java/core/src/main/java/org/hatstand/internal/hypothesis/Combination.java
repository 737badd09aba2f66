package org.hatstand.internal.hypothesis;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.solver.Terms;

/**
 * The claim that a weighted sum of coefficients equals a value. Callers must not change the
 * weights.
 *
 * @param weights one for each column
 */
record Combination(double[] weights, double value) {
  static Combination constant(int width, double number) {
    return new Combination(new double[width], -number);
  }

  static Combination coefficient(int width, int column) {
    Combination one = constant(width, 0);
    one.weights[column] = 1;
    return one;
  }

  /** Returns the columns whose weight is not zero. */
  IntStream columns() {
    return IntStream.range(0, weights.length).filter(j -> weights[j] != 0);
  }

  boolean isConstant() {
    return columns().findAny().isEmpty();
  }

  /** Tells whether this only says that one coefficient, as it is, is zero. */
  boolean isCoefficient() {
    return value == 0 && columns().count() == 1 && Arrays.stream(weights).sum() == 1;
  }

  Combination times(double factor) {
    return constant(weights.length, 0).plus(factor, this);
  }

  Combination plus(double factor, Combination other) {
    double[] sums = new double[weights.length];
    Arrays.setAll(sums, j -> sum(weights[j], factor * other.weights[j]));
    return new Combination(sums, sum(value, factor * other.value));
  }

  /** What is left of 0.1 + 0.2 − 0.3 is no weight. */
  private static double sum(double a, double b) {
    return Math.abs(a + b) < 1e-13 * Math.abs(a) ? 0 : a + b;
  }

  /** Returns the weighted sum less the value, in a fit that has all these coefficients. */
  double at(Estimate fit) {
    return at(j -> fit.coefficient(fit.terms().position(j)));
  }

  double at(IntToDoubleFunction coefficient) {
    return columns().mapToDouble(j -> weights[j] * coefficient.applyAsDouble(j)).sum() - value;
  }

  /** Takes the coefficients' covariances by position. */
  double covariance(Combination other, double[][] covariances, Terms terms) {
    return columns()
        .mapToDouble(
            j ->
                weights[j]
                    * other
                        .columns()
                        .mapToDouble(
                            k ->
                                other.weights[k]
                                    * covariances[terms.position(j)][terms.position(k)])
                        .sum())
        .sum();
  }

  /** Returns the standard error, or NaN if the coefficients' own errors cancel in it. */
  double error(double[][] covariances, Terms terms) {
    double parts =
        columns()
            .mapToDouble(
                j ->
                    Math.abs(weights[j])
                        * Math.sqrt(covariances[terms.position(j)][terms.position(j)]))
            .sum();
    double error = Math.sqrt(covariance(this, covariances, terms));
    return error > 1e-5 * parts ? error : Double.NaN;
  }
}
