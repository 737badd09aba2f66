package org.hatstand;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hatstand.internal.flat.ArrayTransport;
import org.hatstand.internal.flat.Dispatcher;
import org.hatstand.internal.flat.Jobs;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.query.Measures;
import org.hatstand.internal.query.Studies;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.specification.Specification;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/**
 * Entry points on primitives, strings and arrays, for a bare rJava or py4j call. {@link #ask} and
 * {@link #exchange} are two ways to send any query to one dispatcher, and the other methods are
 * shortcuts for the commonest ones.
 *
 * <p>{@code x} is the whole model matrix, intercept column included, with n rows and p columns in
 * column-major order. Empty {@code weights} mean none. NaN marks a missing value. Arguments are
 * never changed, and bad input throws {@link org.hatstand.rows.InputException}.
 */
public final class Flat {
  private Flat() {}

  /**
   * Answers queries about a model whose numbers are in arrays.
   *
   * @param settings keys and values in turn, such as "query", "fragility", "fragility", "x2". A key
   *     that is repeated holds a list, and one that nothing reads is an error.
   * @param names what each array is, such as "x", "y" and "weights"
   * @param arrays the numbers
   */
  public static FlatAnswer ask(String[] settings, String[] names, double[][] arrays) {
    Map<String, double[]> named = new LinkedHashMap<>();
    for (int k = 0; k < Math.min(names.length, arrays.length); k++) {
      named.put(names[k], arrays[k]);
    }
    if (named.size() != names.length || named.size() != arrays.length) {
      String count = Words.count(arrays.length, "array");
      throw new InputException("There are " + count + ", and each needs a name of its own.");
    }
    return new FlatAnswer(
        Dispatcher.dispatch(new Request(List.of(settings), new ArrayTransport(named))));
  }

  /**
   * Answers the same queries about numbers in a file, which need not fit Java's heap. The work runs
   * on its own thread while the caller polls, so the caller can honour an interrupt. Nothing is
   * thrown: an error is an answer.
   *
   * <pre>
   * open PATH NAME LENGTH ...  → ID
   * reply ID PATH              → opened
   * recall ID DIGEST           → held NAME ...
   * start ID KEY VALUE ...     → as poll
   * poll ID                    → running PROGRESS | labels KIND ROW ... | done MANIFEST ...
   *                              | error KIND TEXT
   * labels ID LABEL ...        → as poll
   * hold ID NAME ...           → digest DIGEST
   * close ID                   → closed
   * </pre>
   *
   * <p>Opening takes the file over and removes its name; on Windows that happens at {@code close},
   * before which the caller must close its own end. Before starting, the caller writes the named
   * arrays to it in that order, as little-endian doubles. Results go behind them, or in the file
   * that {@code reply} takes over in the same way, which a caller can read without seeking.
   *
   * <p>Once a request is done, {@code hold} keeps the model's arrays and its fit for a while. A
   * later request that recalls them writes only the arrays that are not held.
   */
  public static String[] exchange(String[] command) {
    return Jobs.call(command);
  }

  /**
   * Returns measures as an n × k column-major array, in the order named. A per-term measure takes p
   * columns, of which those of aliased terms are NaN. "all" and "default" stand for several names.
   */
  public static double[] measures(
      double[] x, double[] y, int n, int p, double[] weights, String[] names) {
    Request request = request(x, y, n, p, weights);
    Measures.Written written =
        Studies.from(request).run(new Measures(List.of(names), request.transport()));
    return ((ArrayTransport.ArraySheet) written.values()).values();
  }

  /** Returns the headings of the columns that {@link #measures} gives for these names and terms. */
  public static String[] columnNames(String[] names, String[] terms) {
    return Column.of(Offered.named(List.of(names), Specification.LINEAR.model()), terms.length)
        .stream()
        .map(column -> column.name(List.of(terms)))
        .toArray(String[]::new);
  }

  /** Returns each row's status, such as "ok" or "leverage_one". */
  public static String[] statuses(double[] x, double[] y, int n, int p, double[] weights) {
    return answer(x, y, n, p, weights, "measures").texts("rows", "status");
  }

  /** Returns a p × 4 column-major array: estimates, standard errors, t values and p values. */
  public static double[] coefficients(double[] x, double[] y, int n, int p, double[] weights) {
    FlatAnswer answer = answer(x, y, n, p, weights, "model");
    return Stream.of("estimate", "std_error", "statistic", "p_value")
        .flatMapToDouble(column -> Arrays.stream(answer.numbers("coefficients", column)))
        .toArray();
  }

  /** Returns the named statistics of the model, such as "sigma", "r_squared" and "press". */
  public static double[] statistics(
      double[] x, double[] y, int n, int p, double[] weights, String[] names) {
    FlatAnswer answer = answer(x, y, n, p, weights, "model");
    return Arrays.stream(names)
        .mapToDouble(name -> answer.numbers("statistics", name)[0])
        .toArray();
  }

  /** Returns "vector" or "plain": the kernel that large data runs on in this JVM. */
  public static String kernel() {
    return Kernels.chosen().name();
  }

  private static FlatAnswer answer(
      double[] x, double[] y, int n, int p, double[] weights, String query) {
    return new FlatAnswer(Dispatcher.dispatch(request(x, y, n, p, weights, "query", query)));
  }

  private static Request request(
      double[] x, double[] y, int n, int p, double[] weights, String... settings) {
    Limits.checkShape(n, p);
    ArrayRows.checkLength("y", y.length, n);
    ArrayRows.checkSize(x.length, n, p);
    boolean weighted = weights != null && weights.length > 0;
    Map<String, double[]> arrays =
        weighted ? Map.of("x", x, "y", y, "weights", weights) : Map.of("x", x, "y", y);
    return new Request(List.of(settings), new ArrayTransport(arrays));
  }
}
