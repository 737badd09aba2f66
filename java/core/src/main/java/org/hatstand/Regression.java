package org.hatstand;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.DistinctLabels;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.rows.WithInstruments;
import org.hatstand.internal.specification.Specification;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;
import org.hatstand.rows.RowSource;

/**
 * A linear or generalized linear model to diagnose. Immutable: arrays are copied, and each {@code
 * with} method returns a new regression. NaN marks a missing value.
 *
 * <pre>{@code
 * Diagnosis d = Regression.of(x, y).withNames("dose", "age").diagnose();
 * double[] cook = d.values(Measure.COOKS_DISTANCE);
 * }</pre>
 */
public final class Regression {
  private static final double[] NONE = {};

  private RowSource source;
  private double[] x = NONE;
  private double[] y = NONE;
  private double[] weights = NONE;
  private double[] offset = NONE;
  private List<String> names = List.of();
  private RowLabels labels = RowLabels.NUMBERS;
  private List<double[]> instruments = List.of();
  private List<String> clusterLabels = List.of();
  private Map<String, RowLabels> variables = Map.of();
  private Specification specification = Specification.LINEAR;
  private int threads = Parallel.defaultThreads();

  private Regression() {}

  /** Takes one array of predictors per row. An intercept is added unless a column is constant. */
  public static Regression of(double[][] x, double[] y) {
    ArrayRows.checkLength("y", y.length, x.length);
    int columns = x.length == 0 ? 0 : x[0].length;
    Regression regression = new Regression();
    regression.x = new double[Limits.arrayLength((long) x.length * columns, "x")];
    for (int i = 0; i < x.length; i++) {
      if (x[i].length != columns) {
        String fault = "x has " + Words.count(x[i].length, "value");
        throw new InputException(fault, i, "every row needs " + columns + ", as the first has.");
      }
      for (int j = 0; j < columns; j++) {
        regression.x[j * x.length + i] = x[i][j];
      }
    }
    regression.y = y.clone();
    regression.specification = Specification.LINEAR.withIntercept("(Intercept)");
    regression.names = ArrayRows.defaultNames(columns);
    return regression;
  }

  /** Takes one predictor, called "x", and adds an intercept. */
  public static Regression of(double[] x, double[] y) {
    return of(Arrays.stream(x).mapToObj(value -> new double[] {value}).toArray(double[][]::new), y)
        .withNames("x");
  }

  /** Takes rows that are read block by block. The source gives the whole model matrix. */
  public static Regression of(RowSource source) {
    Regression regression = new Regression();
    regression.source = Objects.requireNonNull(source);
    return regression;
  }

  /** Returns this regression with a name for each predictor. */
  public Regression withNames(String... predictors) {
    requireArrays("names");
    if (predictors.length != names.size()) {
      String given = Words.count(predictors.length, "name");
      String wanted = Words.count(names.size(), "column");
      throw new InputException("There are %s for %s of x.".formatted(given, wanted));
    }
    return copy(r -> r.names = List.of(predictors));
  }

  /** Returns this regression with a weight for each row. Weight zero leaves a row out. */
  public Regression withWeights(double[] values) {
    return copy(r -> r.weights = perRow("weights", values));
  }

  /** Returns this regression with an offset, which is added to the linear predictor. */
  public Regression withOffset(double[] values) {
    return copy(r -> r.offset = perRow("offset", values));
  }

  /** Returns this regression with a label for each row, in place of 1, 2, 3 in text and errors. */
  public Regression withRowLabels(List<String> values) {
    ArrayRows.checkLength("The row labels", values.size(), rowCount());
    List<String> kept = List.copyOf(values);

    return copy(r -> r.labels = new DistinctLabels(RowLabels.from(kept), kept.size()));
  }

  /**
   * Returns this regression with an effect for each level of one more factor, absorbed in place of
   * the intercept. Takes any whole number for each row's level.
   */
  public Regression withEffects(String name, int[] levels) {
    int[] kept = levels.clone();
    return copy(
        r -> {
          r.specification = specification.withEffects(grouping(name, kept));
          r.variables = new LinkedHashMap<>(variables);
          r.variables.put(
              name,
              rows ->
                  Arrays.stream(rows).mapToObj(row -> Integer.toString(kept[(int) row])).toList());
        });
  }

  /** Returns this regression by two-stage least squares, with these predictors as endogenous. */
  public Regression withEndogenous(String... predictors) {
    return with(specification.withEndogenous(List.of(predictors)));
  }

  /** Returns this regression with one more excluded instrument for its endogenous predictors. */
  public Regression withInstrument(String name, double[] values) {
    ArrayRows.checkLength(name, values.length, rowCount());
    return copy(
        r -> {
          r.specification = specification.withInstruments(List.of(name));
          r.instruments = Lists.concat(instruments, List.of(values.clone()));
        });
  }

  /** Returns this regression with errors clustered by these numbers. A second call adds a way. */
  public Regression withClusters(String name, int[] ids) {
    List<String> distinct = Arrays.stream(ids).distinct().mapToObj(Integer::toString).toList();
    return copy(
        r -> {
          r.specification = specification.withClusters(grouping(name, ids));
          r.clusterLabels = Stream.concat(clusterLabels.stream(), distinct.stream()).toList();
        });
  }

  /**
   * Returns this regression with other standard errors: "classical", "HC0" to "HC3", or with
   * clusters "CR0", "CR1" or "CR3". The default is the first, or with clusters CR1.
   */
  public Regression withVcov(String name) {
    return with(specification.withVcov(Objects.requireNonNull(name)));
  }

  /**
   * Returns this regression as a generalized linear model: "binomial", "quasibinomial", "poisson",
   * "quasipoisson", "gamma", "inverse_gaussian", "gaussian" or "negative_binomial". With trials,
   * the response is the share of successes and the weights are the trials.
   */
  public Regression withFamily(String name) {
    return with(specification.withFamily(Objects.requireNonNull(name)));
  }

  /**
   * Returns this regression with another of R's links than its family's usual one, such as
   * "probit".
   */
  public Regression withLink(String name) {
    return with(specification.withLink(name));
  }

  /** Returns this regression with the negative binomial's θ, which stays fixed. */
  public Regression withTheta(double theta) {
    return with(specification.withTheta(theta));
  }

  /**
   * Returns this regression with its family's measures built on "pearson" residuals, the default,
   * or "deviance" residuals.
   */
  public Regression withDefinition(String name) {
    return with(specification.withDefinition(name));
  }

  private static List<Grouping> grouping(String name, int[] values) {
    return List.of(Grouping.numbering(name, values.length, i -> values[i]));
  }

  /** Returns this regression with no intercept added. */
  public Regression withoutIntercept() {
    return with(specification.withIntercept(null));
  }

  /** Returns this regression with another tolerance for aliased columns than R's 1e-7. */
  public Regression withTolerance(double tolerance) {
    return with(specification.withTolerance(tolerance));
  }

  /** Returns this regression using this many threads. No result depends on the number. */
  public Regression withThreads(int count) {
    return copy(r -> r.threads = Parallel.checkThreads(count));
  }

  /**
   * Fits the model.
   *
   * @throws InputException for an infinite value, a negative weight or data without a usable row
   */
  public Diagnosis diagnose() {
    RowSource rows =
        new WithInstruments(
            source != null ? source : new ArrayRows(names, x, y, weights, offset), instruments);
    Naming naming =
        Naming.PLAIN
            .withRows(labels)
            .withClusters(RowLabels.from(clusterLabels))
            .withVariables(variables);
    return new Diagnosis(new Study(specification.on(rows, threads), naming, Evaluator.USUAL_ALPHA));
  }

  private long rowCount() {
    return source == null ? y.length : source.rowCount();
  }

  private double[] perRow(String argument, double[] values) {
    requireArrays(argument);
    ArrayRows.checkLength(argument, values.length, y.length);
    return values.clone();
  }

  private void requireArrays(String argument) {
    if (source != null) {
      throw new InputException("A RowSource gives its own " + argument + ".");
    }
  }

  private Regression with(Specification other) {
    return copy(r -> r.specification = other);
  }

  private Regression copy(Consumer<Regression> change) {
    Regression copy = new Regression();
    copy.source = source;
    copy.x = x;
    copy.y = y;
    copy.weights = weights;
    copy.offset = offset;
    copy.names = names;
    copy.labels = labels;
    copy.instruments = instruments;
    copy.clusterLabels = clusterLabels;
    copy.variables = variables;
    copy.specification = specification;
    copy.threads = threads;
    change.accept(copy);
    return copy;
  }

  /** Returns the number of rows and the columns' names. */
  @Override
  public String toString() {
    List<String> columns = source == null ? names : source.columnNames();
    return "Regression of " + Words.count(rowCount(), "row") + " on " + columns;
  }
}
