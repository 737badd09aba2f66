package org.hatstand.cli.formula;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** R's bs() and ns(), with knots placed over all the rows that have a value. */
final class Spline implements Variable {
  private static final List<String> BS =
      List.of("x", "df", "knots", "degree", "intercept", "Boundary.knots");
  private static final List<String> NS = List.of("x", "df", "knots", "intercept", "Boundary.knots");

  private final String name;
  private final Arithmetic.RowNumbers source;
  private final boolean natural;
  private final BSplines basis;

  /** The number of B-splines left out at the start: one, unless there is an intercept. */
  private final int dropped;

  /** For ns(), the two reflections that set apart the splines that bend at a boundary. */
  private final double[][] reflections;

  private final List<String> names;

  static boolean isCall(Syntax piece) {
    return piece instanceof Syntax.Call call && call.function().matches("(splines::)?[nb]s");
  }

  Spline(Syntax.Call call, Formula formula, Arithmetic arithmetic, long rows) {
    name = call.text();
    natural = call.function().endsWith("ns");
    CallArguments arguments = new CallArguments(call, formula, arithmetic, natural ? NS : BS);
    source = arguments.x();
    dropped = arguments.flag("intercept", false) ? 0 : 1;
    int degree = arguments.whole("degree", 1, Polynomial.HIGHEST_DEGREE).orElse(3);
    int fewest = (natural ? 2 : degree + 1) - dropped;
    double[] ends = boundaries(arguments, rows);
    double[] inner =
        arguments
            .numbers("knots")
            .orElseGet(
                () ->
                    quantiles(
                        arguments.whole("df", fewest, Limits.MAX_COLUMNS).orElse(fewest) - fewest,
                        ends,
                        rows));
    Arrays.sort(inner);
    for (double knot : inner) {
      if (knot < ends[0] || knot >= ends[1]) {
        throw new InputException(
            name
                + " has a knot at "
                + Words.number(knot)
                + ", which is not between its boundaries "
                + Words.number(ends[0])
                + " and "
                + Words.number(ends[1])
                + ". Give knots between them, or a lower df.");
      }
    }
    basis = new BSplines(degree, ends[0], inner, ends[1]);
    reflections = natural ? reflections() : new double[0][];
    int columns = fewest + inner.length;
    names =
        columns == 1
            ? List.of(name)
            : IntStream.rangeClosed(1, columns).mapToObj(k -> name + k).toList();
  }

  private double[] boundaries(CallArguments arguments, long rows) {
    DoubleSummaryStatistics all = source.present(rows).summaryStatistics();
    Optional<double[]> given = arguments.numbers("Boundary.knots");
    double[] ends = given.orElse(new double[] {all.getMin(), all.getMax()});
    if (given.isPresent() && (ends.length != 2 || ends[0] == ends[1])) {
      throw arguments.wrong("Boundary.knots", "two different numbers, as in c(0, 10)");
    }
    if (!Double.isFinite(all.getMax() - all.getMin()) || ends[0] == ends[1]) {
      throw new InputException(name + " needs finite values, at least two of them different.");
    }
    Arrays.sort(ends);
    return ends;
  }

  private double[] quantiles(int knots, double[] ends, long rows) {
    if (knots == 0) {
      return new double[0];
    }
    Supplier<DoubleStream> inside =
        () -> source.present(rows).filter(x -> x >= ends[0] && x <= ends[1]);
    long count = inside.get().count();
    if (count == 0) {
      throw new InputException(name + " has no value between its Boundary.knots.");
    }
    return Quantiles.cuts(inside, count, knots + 1);
  }

  /**
   * Returns the Householder vectors of the QR decomposition of the second derivatives at the two
   * boundaries. Any basis of their null space gives the same fit, but only these signs give R's.
   */
  private double[][] reflections() {
    double[][] vectors = new double[2][];
    double[] active = new double[basis.degree + 1];
    for (int side = 0; side < 2; side++) {
      double[] bends = new double[basis.size()];
      int first = basis.evaluate(side == 0 ? basis.lower : basis.upper, 2, active);
      System.arraycopy(active, 0, bends, first, active.length);
      int pivot = dropped + side;
      if (side == 1) {
        reflect(vectors[0], dropped, bends);
      }
      Arrays.fill(bends, 0, pivot, 0);
      double norm = Arrays.stream(bends).reduce(0, Math::hypot) * (bends[pivot] < 0 ? -1 : 1);
      if (norm == 0 || !Double.isFinite(norm)) {
        throw new InputException(name + " cannot be computed on this scale. Rescale the column.");
      }
      vectors[side] = Arrays.stream(bends).map(bend -> bend / norm).toArray();
      vectors[side][pivot] += 1;
    }
    return vectors;
  }

  private static void reflect(double[] vector, int pivot, double[] target) {
    double product = 0;
    for (int k = pivot; k < vector.length; k++) {
      product += vector[k] * target[k];
    }
    for (int k = pivot; k < vector.length; k++) {
      target[k] -= product / vector[pivot] * vector[k];
    }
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
    return names;
  }

  @Override
  public void multiply(double[] values, int column, boolean full, double[] into, int count) {
    double[] weights = new double[basis.size()];
    weights[dropped + reflections.length + column] = 1;
    for (int side = reflections.length - 1; side >= 0; side--) {
      reflect(reflections[side], dropped + side, weights);
    }
    double[] active = new double[basis.degree + 1];
    for (int i = 0; i < count; i++) {
      double x = values[i];
      // A natural spline goes on as a straight line beyond its boundaries.
      double nearest = natural ? Math.max(basis.lower, Math.min(basis.upper, x)) : x;
      double value = sum(weights, nearest, 0, active);
      into[i] *= nearest == x ? value : value + (x - nearest) * sum(weights, nearest, 1, active);
    }
  }

  private double sum(double[] weights, double x, int derivative, double[] active) {
    int first = basis.evaluate(x, derivative, active);
    double sum = 0;
    for (int k = 0; k < active.length; k++) {
      sum += weights[first + k] * active[k];
    }
    return sum;
  }
}
