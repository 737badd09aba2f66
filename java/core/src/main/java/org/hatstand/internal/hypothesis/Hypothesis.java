package org.hatstand.internal.hypothesis;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Wald;
import org.hatstand.rows.InputException;

/**
 * That a coefficient is zero, that a combination has some value, or that several such claims all
 * hold. Callers must not change the arrays. For one thread.
 */
public final class Hypothesis {
  /** What tables and sentences call it. */
  public final String name;

  /** The columns of {@link #analysis} that are zero if it holds. */
  public final int[] columns;

  /** Whether it is judged by one test of all its columns, and so has no estimate. */
  public final boolean joint;

  private final Analysis given;

  /** Null if the columns are the model's own. */
  private final Recombination recombination;

  private Optional<Analysis> recombined;
  private Boolean delicate;

  /** Takes some of the model's own coefficients. */
  Hypothesis(String name, Analysis given, int[] columns, boolean joint) {
    this(name, given, columns, joint, null);
  }

  Hypothesis(String name, Recombination recombination, boolean joint) {
    this(name, recombination.given(), recombination.pivots(), joint, recombination);
  }

  private Hypothesis(
      String name, Analysis given, int[] columns, boolean joint, Recombination recombination) {
    this.name = name;
    this.given = given;
    this.columns = columns;
    this.joint = joint;
    this.recombination = recombination;
  }

  /** Returns the claim that a column's coefficient is zero. */
  public static Hypothesis of(Analysis analysis, int column) {
    return new Hypothesis(
        analysis.terms().names().get(column), analysis, new int[] {column}, false);
  }

  /** Returns the claim that some columns' coefficients are all zero. */
  public static Hypothesis ofAll(String name, Analysis analysis, int[] columns) {
    return new Hypothesis(name, analysis, columns, columns.length > 1);
  }

  /** Returns the model in which this is about whole columns. That may take a fit. */
  public Analysis analysis() {
    if (!isRecombined()) {
      return given;
    }
    return recombined()
        .orElseThrow(
            () ->
                new InputException(
                    "'"
                        + name
                        + "' cannot be followed, because with these weights some columns cannot be"
                        + " told apart. Look for a gross value, or centre and rescale them."));
  }

  private Optional<Analysis> recombined() {
    if (recombined == null) {
      recombined = recombination.fit(name);
    }
    return recombined;
  }

  /**
   * Tells whether recombined columns would drown each other, as a gross value does, or be aliased.
   * Then {@link #test} is the safer way.
   */
  public boolean isDelicate() {
    if (delicate == null) {
      delicate = isRecombined() && (recombination.isDelicate() || recombined().isEmpty());
    }
    return delicate;
  }

  /**
   * Returns a recombined hypothesis's estimate and error from a fit of the model's own columns; for
   * a joint test, √F and one. The error is NaN if there is no test.
   */
  public double[] test(Analysis fit) {
    List<Combination> parts = recombination.combinations();
    double[][] covariances = fit.covariances();
    double[] estimates = parts.stream().mapToDouble(part -> part.at(fit.estimate())).toArray();
    double[] errors =
        parts.stream().mapToDouble(part -> part.error(covariances, fit.terms())).toArray();
    if (!joint) {
      return new double[] {estimates[0], fit.estimate().perfect() ? 0 : errors[0]};
    }
    double[] t =
        IntStream.range(0, errors.length).mapToDouble(k -> estimates[k] / errors[k]).toArray();
    double root =
        Wald.rootF(
            t,
            (k, l) ->
                parts.get(k).covariance(parts.get(l), covariances, fit.terms())
                    / errors[k]
                    / errors[l]);
    return Double.isFinite(root) ? new double[] {root, 1} : new double[] {0, Double.NaN};
  }

  public boolean isRecombined() {
    return recombination != null;
  }

  /** Returns the model as the user gave it. */
  public Analysis given() {
    return given;
  }

  /** Returns the first column, which is the only one unless this is joint. */
  public int column() {
    return columns[0];
  }

  /** Returns the model's own columns that have a part in it. */
  public IntStream involved() {
    return isRecombined()
        ? recombination.combinations().stream().flatMapToInt(Combination::columns).distinct()
        : Arrays.stream(columns);
  }

  /** Returns a single combination's weight on one of the model's own columns. */
  public double weight(int column) {
    return recombination.combinations().get(0).weights()[column];
  }

  /** Returns a single hypothesis's estimate, less any value, given each column's coefficient. */
  public double estimate(IntToDoubleFunction coefficient) {
    return isRecombined()
        ? recombination.combinations().get(0).at(coefficient)
        : coefficient.applyAsDouble(column());
  }

  /** Returns a single combination's estimate, less its value, without a fit. */
  public double estimate() {
    return recombination.combinations().get(0).at(given.estimate());
  }
}
