package org.hatstand.cli.formula;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.rows.InputException;

/**
 * R's poly(): raw powers, or polynomials that are orthonormal over the rows that have a value. The
 * latter follow a three-term recurrence whose coefficients take one pass over the rows each.
 */
final class Polynomial implements Variable {
  static final int HIGHEST_DEGREE = 30;

  private final String name;
  private final Arithmetic.RowNumbers source;
  private final int degree;
  private final boolean raw;
  private final double[] centres;
  private final double[] norms;
  private double origin;

  Polynomial(String name, Arithmetic.RowNumbers source, int degree, boolean raw, long rows) {
    this.name = name;
    this.source = source;
    this.degree = degree;
    this.raw = raw;
    centres = new double[degree + 1];
    norms = new double[degree + 1];
    if (!raw) {
      Set<Double> distinct =
          source.present(rows).boxed().distinct().limit(degree + 1L).collect(Collectors.toSet());
      if (distinct.size() <= degree || distinct.stream().anyMatch(value -> value.isInfinite())) {
        throw new InputException(
            name
                + " needs finite values, more than "
                + degree
                + " of them different. Lower the degree.");
      }
      origin = source.present(rows).average().orElseThrow();
      if (!Double.isFinite(origin)) {
        throw new InputException(name + " needs finite values.");
      }
      for (int k = 0; k <= degree; k++) {
        int order = k;
        norms[k] = 1;
        norms[k] = Math.sqrt(source.present(rows).map(x -> Math.pow(at(x, order), 2)).sum());
        centres[k] = source.present(rows).map(x -> (x - origin) * Math.pow(at(x, order), 2)).sum();
      }
    }
  }

  private double at(double x, int order) {
    double previous = 0;
    double current = 1 / norms[0];
    for (int k = 0; k < order; k++) {
      double next = ((x - origin - centres[k]) * current - norms[k] * previous) / norms[k + 1];
      previous = current;
      current = next;
    }
    return current;
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public Arithmetic.RowNumbers source() {
    return source;
  }

  @Override
  public List<String> names(boolean full) {
    return degree == 1
        ? List.of(name)
        : IntStream.rangeClosed(1, degree).mapToObj(k -> name + k).toList();
  }

  @Override
  public void multiply(double[] values, int column, boolean full, double[] into, int count) {
    for (int i = 0; i < count; i++) {
      into[i] *= raw ? Math.pow(values[i], column + 1) : at(values[i], column + 1);
    }
  }
}
