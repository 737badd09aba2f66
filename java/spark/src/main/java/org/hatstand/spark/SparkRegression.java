package org.hatstand.spark;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.hatstand.internal.covariance.Covariances;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.specification.Specification;
import org.hatstand.internal.text.FrontEndSyntax;
import org.hatstand.internal.text.Lists;
import org.hatstand.measures.Measure;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;
import org.hatstand.rules.RuleSet;

/**
 * A linear or generalized linear model to diagnose on a DataFrame. Immutable: each {@code with}
 * method returns a new regression. Null and NaN are missing values. Nothing of size n reaches the
 * driver.
 */
public final class SparkRegression {
  private final String label;
  private final List<String> features;
  private String weights;
  private String offset;
  private Specification specification = Specification.LINEAR;
  private String id;
  private String prefix = "";
  private boolean plainNames;
  private boolean intercept = true;
  private List<String> measures = List.of("default");
  private List<String> terms = List.of();
  private FrontEndSyntax syntax = FrontEndSyntax.JAVA;
  private RuleSet rules = RuleSet.DEFAULT;

  private SparkRegression(String label, List<String> features) {
    this.label = label;
    this.features = List.copyOf(features);
  }

  /** Takes the response's column, and feature columns that hold numbers or ML vectors. */
  public static SparkRegression of(String label, List<String> features) {
    return new SparkRegression(label, features);
  }

  /** Returns this regression with a column of weights. Weight zero leaves a row out. */
  public SparkRegression withWeights(String column) {
    return copy(r -> r.weights = column);
  }

  /** Returns this regression naming rows by a column, not by their position from 1. */
  public SparkRegression withId(String column) {
    return copy(r -> r.id = column);
  }

  /** Returns this regression appending these measures instead of the default ones. */
  public SparkRegression withMeasures(List<Measure> chosen) {
    return withMeasureNames(chosen.stream().map(Measure::label).toList());
  }

  SparkRegression withMeasureNames(List<String> labels) {
    return copy(r -> r.measures = labels);
  }

  /** Returns this regression with a column that is added to the linear predictor. */
  public SparkRegression withOffset(String column) {
    return copy(r -> r.offset = column);
  }

  /**
   * Returns this regression as a generalized linear model, with a family that {@code Regression}
   * takes.
   */
  public SparkRegression withFamily(String name) {
    return with(specification.withFamily(name));
  }

  /** Returns this regression with another link than its family's usual one. */
  public SparkRegression withLink(String name) {
    return with(specification.withLink(name));
  }

  /** Returns this regression with the negative binomial's θ, which stays fixed. */
  public SparkRegression withTheta(double theta) {
    return with(specification.withTheta(theta));
  }

  SparkRegression with(Specification other) {
    return copy(r -> r.specification = other);
  }

  /** Returns this regression with a prefix for the appended columns' names. */
  public SparkRegression withPrefix(String text) {
    return copy(r -> r.prefix = Objects.requireNonNull(text));
  }

  /** Returns this regression with column names that Delta accepts, such as dfbetas_Intercept. */
  public SparkRegression withPlainNames() {
    return copy(r -> r.plainNames = true);
  }

  /** Returns this regression with no intercept added. */
  public SparkRegression withoutIntercept() {
    return copy(r -> r.intercept = false);
  }

  /** Returns this regression with another tolerance for aliased columns than R's 1e-7. */
  public SparkRegression withTolerance(double tolerance) {
    return with(specification.withTolerance(tolerance));
  }

  /** Returns this regression with the terms of interest, which the conclusions are about. */
  public SparkRegression withTerms(List<String> names) {
    return copy(r -> r.terms = List.copyOf(names));
  }

  /** Returns this regression with the standard errors "classical", or "HC0" to "HC3". */
  public SparkRegression withVcov(String name) {
    if (Covariances.checked(name).startsWith("CR")) {
      throw new InputException(
          name
              + " and other clustered errors are not offered on Spark. Choose from classical and"
              + " HC0 to HC3.");
    }
    return with(specification.withVcov(name));
  }

  SparkRegression withSyntax(FrontEndSyntax other) {
    return copy(r -> r.syntax = other);
  }

  /** Returns this regression with other rules for the verdict. */
  public SparkRegression withRules(RuleSet set) {
    if (set.name().equals("percentile")) {
      throw new InputException(
          "The percentile rules would bring every row to the driver. Use another rule set.");
    }
    return copy(r -> r.rules = set);
  }

  /**
   * Fits the model and finds the verdict. The per-row results stay lazy.
   *
   * @throws InputException for bad input, or a DataFrame that changes between readings
   */
  public SparkDiagnosis diagnose(Dataset<Row> data) {
    refuseInstruments(List.of(data.columns()));
    Model model = specification.model();
    Extractor extractor = new Extractor(data, label, features, weights, offset, id, intercept);
    List<Column> columns =
        Column.of(
            Offered.named(measures, model).stream().distinct().toList(), extractor.names.size());
    List<String> names = Appender.names(columns, extractor.names, prefix, plainNames);
    for (String name : names) {
      if (Arrays.stream(data.columns()).anyMatch(name::equalsIgnoreCase)) {
        throw new InputException(
            "The DataFrame already has a column '"
                + name
                + "'. Rename it, or give the new columns a prefix.");
      }
      if (plainNames && names.stream().filter(name::equalsIgnoreCase).count() > 1) {
        throw new InputException(
            "Two features would both give the plain name '" + name + "'. Rename one of them.");
      }
    }
    JavaRDD<Row> input = data.javaRDD();
    try (ClusterRows rows = new ClusterRows(input, extractor)) {
      RowLabels labels = id == null ? RowLabels.NUMBERS : rows::labels;
      Naming naming = Naming.PLAIN.withModel(toString(), label).withRows(labels).withSyntax(syntax);
      Analysis analysis = new Study(specification.on(rows), naming, rules.alpha()).analysis();
      Judge judge = new Judge(analysis, rules);
      Function<Boolean, Dataset<Row>> appended =
          findings ->
              new Appender(
                      extractor, analysis.estimate(), columns, judge, findings, rows.fingerprints)
                  .apply(data, input, names);
      return summarize(analysis, rows, naming, appended);
    }
  }

  /** No option takes instruments, so a user can only try a formula in place of a column's name. */
  void refuseInstruments(List<String> columns) {
    for (String name : Lists.concat(List.of(label), features)) {
      int tilde = name.lastIndexOf('~');
      boolean ordinary = name.equals(label) && name.indexOf('~') == tilde;
      if (tilde >= 0 && !ordinary && !columns.contains(name)) {
        throw new InputException(
            "Instruments are not offered on Spark, and '"
                + name
                + "' is no column. Fit two-stage least squares on one machine.");
      }
    }
  }

  /**
   * Starts over if a recomputed partition changed its order between finding rows and naming them.
   */
  private SparkDiagnosis summarize(
      Analysis analysis,
      ClusterRows rows,
      Naming naming,
      Function<Boolean, Dataset<Row>> appended) {
    Supplier<List<Long>> order =
        () ->
            id == null
                ? List.of()
                : rows.fingerprints().stream().map(print -> print.order).toList();
    for (int attempt = 0; attempt < 3; attempt++) {
      List<Long> before = order.get();
      SparkDiagnosis diagnosis =
          new SparkDiagnosis(
              appended.apply(false),
              appended.apply(true),
              new Study(analysis, naming, rules.alpha()),
              new SummaryOptions(rules, null, terms, false));
      if (before.equals(order.get())) {
        return diagnosis;
      }
    }
    throw new InputException(
        "The order of the rows keeps changing. Write the DataFrame to storage first, and diagnose"
            + " that.");
  }

  private SparkRegression copy(Consumer<SparkRegression> change) {
    SparkRegression copy = new SparkRegression(label, features);
    copy.weights = weights;
    copy.offset = offset;
    copy.specification = specification;
    copy.id = id;
    copy.prefix = prefix;
    copy.plainNames = plainNames;
    copy.intercept = intercept;
    copy.measures = measures;
    copy.rules = rules;
    copy.terms = terms;
    copy.syntax = syntax;
    change.accept(copy);
    return copy;
  }

  /** Returns the model as a formula. */
  @Override
  public String toString() {
    return label + " ~ " + (features.isEmpty() ? "1" : String.join(" + ", features));
  }
}
