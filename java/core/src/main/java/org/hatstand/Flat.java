package org.hatstand;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.deletion.Analysis;
import org.hatstand.deletion.Scan;
import org.hatstand.fit.Fit;
import org.hatstand.fit.FitOptions;
import org.hatstand.fit.Fitter;
import org.hatstand.kernel.Kernels;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.Column;
import org.hatstand.measures.Evaluator;
import org.hatstand.measures.Measure;
import org.hatstand.measures.MeasureTable;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.ArrayRows;
import org.hatstand.rows.Choices;
import org.hatstand.rows.Limits;
import org.hatstand.rows.LocalRows;
import org.hatstand.rows.Rows;

/**
 * Stateless entry points on primitives, strings and arrays, for a bare rJava or py4j call.
 *
 * <p>{@code x} is the whole model matrix, intercept column included, with n rows and p columns in
 * column-major order. Empty {@code weights} mean none. NaN marks a missing value. Arguments are
 * neither kept nor changed, and bad input throws {@link org.hatstand.rows.InputException}.
 */
public final class Flat {
  private Flat() {}

  /**
   * Returns measures as an n × k column-major array, in the order named. A per-term measure takes p
   * columns, of which those of aliased terms are NaN. "all" and "default" stand for several names.
   */
  public static double[] measures(
      double[] x, double[] y, int n, int p, double[] weights, String[] names) {
    Rows rows = rows(x, y, n, p, weights);
    List<Column> columns = Column.of(Measure.named(List.of(names), false), p);
    double[] result = new double[Limits.arrayLength((long) n * columns.size(), "The result")];
    Evaluator evaluator = new Evaluator(Evaluator.USUAL_ALPHA);
    Analysis.of(
        rows,
        FitOptions.DEFAULT,
        Scan.each(
            panel -> {
              for (int c = 0; c < columns.size(); c++) {
                double[] values = evaluator.values(columns.get(c), panel);
                System.arraycopy(values, 0, result, c * n + (int) panel.position(0), panel.size);
              }
            }));
    return result;
  }

  /** Returns the headings of the columns that {@link #measures} gives for these names and terms. */
  public static String[] columnNames(String[] names, String[] terms) {
    return Column.of(Measure.named(List.of(names), false), terms.length).stream()
        .map(column -> column.name(List.of(terms)))
        .toArray(String[]::new);
  }

  /** Returns each row's status, such as "ok" or "leverage_one". */
  public static String[] statuses(double[] x, double[] y, int n, int p, double[] weights) {
    Analysis analysis = Analysis.of(rows(x, y, n, p, weights), FitOptions.DEFAULT);
    MeasureTable table = MeasureTable.of(analysis, List.of(), new Evaluator(Evaluator.USUAL_ALPHA));
    return IntStream.range(0, n).mapToObj(i -> table.status(i).label()).toArray(String[]::new);
  }

  /** Returns a p × 4 column-major array: estimates, standard errors, t values and p values. */
  public static double[] coefficients(double[] x, double[] y, int n, int p, double[] weights) {
    Fit fit = Fitter.fit(rows(x, y, n, p, weights), FitOptions.DEFAULT);
    double[] result = new double[4 * p];
    for (int j = 0; j < p; j++) {
      Coefficient line = Coefficient.of(fit, j);
      result[j] = line.estimate();
      result[p + j] = line.stdError();
      result[2 * p + j] = line.statistic();
      result[3 * p + j] = line.pValue();
    }
    return result;
  }

  /** Returns the named statistics of the model, such as "sigma", "r_squared" and "press". */
  public static double[] statistics(
      double[] x, double[] y, int n, int p, double[] weights, String[] names) {
    Analysis analysis = Analysis.of(rows(x, y, n, p, weights), FitOptions.DEFAULT);
    Map<String, Double> all = new ModelSummary(analysis.fit(), analysis.totals()).statistics();
    List<String> known = List.copyOf(all.keySet());
    return Arrays.stream(names)
        .mapToDouble(name -> all.get(known.get(Choices.index("statistic", name, known))))
        .toArray();
  }

  /** Returns "vector" or "plain": the kernel that large data runs on in this JVM. */
  public static String kernel() {
    return Kernels.choose(Long.MAX_VALUE, 1).name();
  }

  private static Rows rows(double[] x, double[] y, int n, int p, double[] weights) {
    Limits.checkShape(n, p);
    ArrayRows.checkLength("y", y.length, n);
    double[] none = new double[0];
    return new LocalRows(
        new ArrayRows(ArrayRows.defaultNames(p), x, y, weights == null ? none : weights, none));
  }
}
