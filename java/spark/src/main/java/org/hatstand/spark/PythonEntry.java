package org.hatstand.spark;

import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.hatstand.measures.Measure;
import org.hatstand.report.Tables;
import org.hatstand.rows.RowLabels;
import org.hatstand.rules.RuleSet;

/**
 * What {@code hatstand.spark} calls. Methods are not static, because an instance is all that py4j
 * can use of a class that was loaded after Spark started.
 *
 * @hidden
 */
public final class PythonEntry {
  /** Takes each setting as a list of strings; an absent one is empty. */
  public SparkDiagnosis diagnose(Dataset<Row> data, Map<String, List<String>> settings) {
    Function<String, String> one = key -> settings.get(key).stream().findFirst().orElse(null);
    RuleSet rules =
        RuleSet.named(one.apply("rules")).withAlpha(Double.parseDouble(one.apply("alpha")));
    for (int k = 0; k < settings.get("threshold").size(); k++) {
      rules =
          rules.withThreshold(
              Measure.named(settings.get("threshold_measure").get(k)),
              Double.parseDouble(settings.get("threshold").get(k)));
    }
    SparkRegression regression =
        SparkRegression.of(one.apply("label"), settings.get("features"))
            .withWeights(one.apply("weights"))
            .withId(one.apply("id"))
            .withPrefix(one.apply("prefix"))
            .withMeasures(Measure.named(settings.get("measures"), false))
            .withTolerance(Double.parseDouble(one.apply("tol")))
            .withRules(rules);
    return (Boolean.parseBoolean(one.apply("intercept"))
            ? regression
            : regression.withoutIntercept())
        .diagnose(data);
  }

  /** Returns one of the model's tables, such as "coefficients". */
  public Dataset<Row> table(SparkDiagnosis diagnosis, String name) {
    return diagnosis.frame(Tables.model(diagnosis.model()).get(name), RowLabels.NUMBERS);
  }
}
