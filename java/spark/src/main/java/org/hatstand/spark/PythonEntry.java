package org.hatstand.spark;

import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.flat.ArrayTransport;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.specification.Specification;
import org.hatstand.internal.text.FrontEndSyntax;

/**
 * What {@code hatstand.spark} calls. Methods are not static, because an instance is all that py4j
 * can use of a class that was loaded after Spark started.
 *
 * @hidden
 */
public final class PythonEntry {
  /** Takes keys and values in turn, as the flat API does. */
  public SparkDiagnosis diagnose(Dataset<Row> data, List<String> settings) {
    Request request = new Request(settings, new ArrayTransport(Map.of()));
    SparkRegression regression =
        SparkRegression.of(request.text("label"), request.list("features"))
            .withWeights(request.optional("weights").orElse(null))
            .withId(request.optional("id").orElse(null))
            .withPrefix(request.text("prefix"))
            .withMeasureNames(request.list("measures"))
            .withOffset(request.optional("offset").orElse(null))
            .with(Specification.LINEAR.withFamilyAndToleranceOf(request))
            .withVcov(request.text("vcov"))
            .withTerms(request.list("term"))
            .withSyntax(FrontEndSyntax.PYTHON)
            .withRules(SummaryOptions.rules(request));
    regression = request.isTrue("intercept") ? regression : regression.withoutIntercept();
    regression = request.isTrue("plain_names") ? regression.withPlainNames() : regression;
    request.requireAllRead();
    return regression.diagnose(data);
  }

  /** Returns one of the model's tables, such as "coefficients". */
  public Dataset<Row> table(SparkDiagnosis diagnosis, String name) {
    return diagnosis.table(name);
  }
}
