package org.hatstand.internal.checks;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.kernel.Kernel;
import org.hatstand.internal.kernel.Semidefinite;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.solver.Terms;

/**
 * One pass's sums for the checks of residuals. Each of some extra columns z is set against the
 * residual e, in units of s, and against the whitened columns Q of the model. The extras are 1, e,
 * e², the square and the cube of the linear predictor, the squares of some predictors, and last the
 * indicators of some stretches of the linear predictor.
 */
final class ResidualSums implements Serializable {
  private static final long serialVersionUID = 1;

  static final int ONE = 0, RESIDUAL = 1, SQUARED_RESIDUAL = 2;
  static final int FITTED_SQUARE = 3, FITTED_CUBE = 4, SQUARES = 5;

  /** The columns whose squares are among the extras. */
  final int[] columns;

  private final int rank;

  /** The upper ends of the stretches. */
  private final double[] cuts;

  /** For the predictor and then each column. Centring changes no span if there is a constant. */
  private final double[] centres, spreads;

  private final transient Analysis analysis;
  private final transient double[][] sums;

  ResidualSums(
      Analysis analysis, boolean hasConstant, Typical typical, int[] columns, double[] cuts) {
    this.analysis = analysis;
    this.columns = columns;
    this.cuts = cuts;
    rank = analysis.terms().rank();
    centres = new double[columns.length + 1];
    spreads = new double[columns.length + 1];
    for (int k = 0; k < centres.length; k++) {
      int base = k;
      double[] values = typical.sample().compute((rows, i) -> base(rows, base, i));
      double centre = hasConstant ? Arrays.stream(values).average().orElse(0) : 0;
      centres[k] = centre;
      spreads[k] = Arrays.stream(values).map(value -> Math.abs(value - centre)).average().orElse(1);
    }
    sums = analysis.scan(Scan.sums(SQUARES + columns.length + cuts.length, rank + 6, this::add));
  }

  private double base(RowEffects rows, int k, int i) {
    return k == 0 ? predictor(rows, i) : rows.input(columns[k - 1], i);
  }

  /** Returns x'β, which leaves out any offset and effects. */
  static double predictor(RowEffects rows, int i) {
    Terms terms = rows.estimate.terms();
    double sum = 0;
    for (int j = 0; j < terms.rank(); j++) {
      sum += rows.estimate.coefficient(j) * rows.input(terms.column(j), i);
    }
    return sum;
  }

  int stretches() {
    return cuts.length;
  }

  /** Returns z'e. */
  double withResidual(int extra) {
    return sums[extra][rank];
  }

  /** Returns e'e. */
  double residualSquares() {
    return squares(RESIDUAL);
  }

  /** Returns the signed root of the part of e²'s variation that the linear predictor explains. */
  double varianceSlope(double rows) {
    double sum = sums[ONE][rank + 3], squares = sums[ONE][rank + 4] - sum * sum / rows;
    return squares > 1e-9 * rows && analysis.terms().predictors().length > 0
        ? (sums[ONE][rank + 5] - sum * residualSquares() / rows) / Math.sqrt(squares)
        : Double.NaN;
  }

  /** Returns z'z. */
  double squares(int extra) {
    return sums[extra][rank + 1];
  }

  /** Returns z₁'QQ'z₂: the product of the parts that the model explains. */
  double explained(int first, int second) {
    return Columns.dot(sums[first], sums[second], rank);
  }

  /**
   * Returns z'(I − QQ')e. Q'e is not quite zero, as R's glm keeps the weights of the step before.
   */
  private double pull(int extra) {
    return withResidual(extra) - explained(extra, RESIDUAL);
  }

  /** The fall in Σe² from adding some extras to the model, and how many of them are new to it. */
  record Gain(double size, int df) {}

  /** Returns the gain from one extra, which is NaN if the model has it already. */
  double gain(int extra) {
    double left = squares(extra) - explained(extra, extra);
    return left > 1e-9 * squares(extra) ? Math.pow(pull(extra), 2) / left : Double.NaN;
  }

  /** Returns the gain from the predictor's square and cube. */
  Gain ofPowers() {
    double[][] products = {
      {squares(FITTED_SQUARE)}, {sums[FITTED_CUBE][rank + 2], squares(FITTED_CUBE)}
    };
    return gains(new int[] {FITTED_SQUARE, FITTED_CUBE}, products).apply(new int[] {0, 1});
  }

  /** Returns the gain from the stretches, which share no row. */
  Gain ofStretches() {
    int[] extras = IntStream.range(SQUARES + columns.length, sums.length).toArray();
    double[][] products = new double[extras.length][extras.length];
    IntStream.range(0, extras.length).forEach(a -> products[a][a] = squares(extras[a]));
    return gains(extras, products).apply(IntStream.range(0, extras.length).toArray());
  }

  /** Takes a pass, and returns the gain from any subset of some extras, given by their places. */
  Function<int[], Gain> gains(int... extras) {
    Scan.Adder<double[][]> adder =
        (into, rows) -> {
          double[][] z = extras(rows, predictors(rows), extras);
          for (int a = 0; a < z.length; a++) {
            for (int b = 0; b <= a; b++) {
              into[a][b] += Columns.dot(z[a], z[b], rows.size());
            }
          }
        };
    return gains(extras, analysis.scan(Scan.sums(extras.length, extras.length, adder)));
  }

  private Function<int[], Gain> gains(int[] extras, double[][] products) {
    return places -> {
      double[][] left = new double[places.length][places.length];
      double[] pulls = new double[places.length];
      for (int a = 0; a < places.length; a++) {
        int first = extras[places[a]];
        pulls[a] = squares(first) > 0 ? pull(first) / Math.sqrt(squares(first)) : 0;
        for (int b = 0; b <= a; b++) {
          int second = extras[places[b]];
          double product = products[Math.max(places[a], places[b])][Math.min(places[a], places[b])];
          double sizes = Math.sqrt(squares(first)) * Math.sqrt(squares(second));
          // Semidefinite's zero is 1e-10, and rounding here can reach 1e-9.
          left[a][b] = sizes > 0 ? (product - explained(first, second)) / sizes / 10 : 0;
        }
      }
      Semidefinite factor = new Semidefinite(left);
      return new Gain(factor.inverseForm(pulls) / 10, places.length - factor.nullity());
    };
  }

  private void add(double[][] result, RowEffects rows) {
    int size = rows.size();
    double[] linear = predictors(rows);
    double[][] z = extras(rows, linear, IntStream.range(0, result.length).toArray());
    double[] e = z[RESIDUAL];
    Kernel kernel = rows.step().kernel;
    result[FITTED_CUBE][rank + 2] += Columns.dot(z[FITTED_SQUARE], z[FITTED_CUBE], size);
    for (int i = 0; i < size; i++) {
      double level = rows.weight(i) > 0 ? (linear[i] - centres[0]) / spreads[0] : 0;
      result[ONE][rank + 3] += level;
      result[ONE][rank + 4] += level * level;
      result[ONE][rank + 5] += level * e[i] * e[i];
    }
    for (int extra = 0; extra < result.length; extra++) {
      for (int j = 0; j < rank; j++) {
        result[extra][j] += kernel.dot(rows.whitened(j), z[extra], size);
      }
      result[extra][rank] += Columns.dot(e, z[extra], size);
      result[extra][rank + 1] += Columns.dot(z[extra], z[extra], size);
    }
  }

  private static double[] residuals(RowEffects rows) {
    double[] e = new double[rows.size()], working = rows.workingResidual();
    double scale = rows.estimate.scale();
    for (int i = 0; i < e.length; i++) {
      e[i] = rows.weight(i) > 0 ? working[i] / scale : 0;
    }
    return e;
  }

  /** Returns {@link #predictor} for a whole tile, a column at a time. */
  private double[] predictors(RowEffects rows) {
    int size = rows.size();
    double[] linear = new double[size], column = new double[size];
    for (int j = 0; j < rank; j++) {
      rows.inputs(rows.estimate.terms().column(j), column);
      Columns.addMultiple(rows.estimate.coefficient(j), column, linear, size);
    }
    return linear;
  }

  private double[][] extras(RowEffects rows, double[] linear, int[] extras) {
    int size = rows.size();
    double[] e = residuals(rows), roots = new double[size];
    for (int i = 0; i < size; i++) {
      roots[i] = rows.weight(i) > 0 ? Math.sqrt(rows.weight(i)) : 0;
    }
    double[][] all = new double[extras.length][size];
    for (int a = 0; a < extras.length; a++) {
      int extra = extras[a], k = Math.max(0, extra - FITTED_CUBE), cut = k - columns.length - 1;
      double[] z = all[a];
      if (extra == ONE) {
        Arrays.setAll(z, i -> Math.signum(roots[i]));
      } else if (extra == RESIDUAL) {
        all[a] = e;
      } else if (extra == SQUARED_RESIDUAL) {
        Columns.product(e, e, z, size);
      } else if (cut >= 0) {
        fillStretch(cut, linear, roots, z);
      } else {
        fillPower(
            k, extra == FITTED_CUBE, k == 0 ? linear : rows.inputs(columns[k - 1], z), roots, z);
      }
    }
    return all;
  }

  private void fillStretch(int cut, double[] linear, double[] roots, double[] z) {
    for (int i = 0; i < z.length; i++) {
      z[i] = linear[i] <= cuts[cut] && (cut == 0 || linear[i] > cuts[cut - 1]) ? roots[i] : 0;
    }
  }

  private void fillPower(int k, boolean cube, double[] base, double[] roots, double[] z) {
    for (int i = 0; i < z.length; i++) {
      double x = (base[i] - centres[k]) / spreads[k];
      z[i] = roots[i] > 0 ? roots[i] * x * x * (cube ? x : 1) : 0;
    }
  }
}
