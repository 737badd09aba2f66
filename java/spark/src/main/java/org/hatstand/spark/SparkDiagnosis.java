package org.hatstand.spark;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.query.ModelQuery;
import org.hatstand.internal.query.StabilityQuery;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.query.SummaryQuery;
import org.hatstand.measures.ModelSummary;

/** A fitted regression on a DataFrame. Immutable. */
public final class SparkDiagnosis {
  private final Dataset<Row> rows;
  private final Dataset<Row> verdict;
  private final ModelSummary model;
  private final String summary;
  private final List<String> sentences;
  private final Map<String, Dataset<Row>> tables = new HashMap<>();

  /** Takes the answers at once, since the study's rows are cached only for a while. */
  SparkDiagnosis(Dataset<Row> rows, Dataset<Row> verdict, Study study, SummaryOptions options) {
    this.rows = rows;
    this.verdict = verdict;
    model = study.summary();
    SummaryQuery query = new SummaryQuery(options);
    Answer answer = study.answer(query);
    summary = answer.section().orElseThrow().text();
    sentences = study.run(query).sentences();
    StabilityQuery stability = new StabilityQuery(options.terms(), study.alpha());
    for (Answer each :
        List.of(
            answer,
            study.answer(new ModelQuery()),
            study.canAnswer(stability)
                ? study.answer(stability)
                : stability.present(List.of(), study))) {
      each.tables().forEach((name, table) -> tables.put(name, frame(table, study.naming())));
    }
  }

  /**
   * Returns the input with {@code status} and the measures appended, null where undefined. Each
   * action reads it again.
   */
  public Dataset<Row> rows() {
    return rows;
  }

  /** Returns {@link #rows} with {@code outlier}, {@code high_leverage} and {@code influential}. */
  public Dataset<Row> verdict() {
    return verdict;
  }

  /** Returns the few rows to look at, with their main measures and findings. */
  public Dataset<Row> top() {
    return table("top");
  }

  /** Returns a line for each term of interest, with its range over all single deletions of rows. */
  public Dataset<Row> stability() {
    return table("stability");
  }

  /** Returns the coefficients and the model's statistics. */
  public ModelSummary model() {
    return model;
  }

  /** Returns the summary's sentences: the conclusions, the notable rows and the model's faults. */
  public List<String> sentences() {
    return sentences;
  }

  /** Returns the verdict, the rows to look at and the coefficients, as one screen of text. */
  public String summary() {
    return summary;
  }

  Dataset<Row> table(String name) {
    return tables.get(name);
  }

  private Dataset<Row> frame(Table table, Naming naming) {
    StructType schema = new StructType();
    Object[][] cells = new Object[table.size()][table.fields().size()];
    for (int c = 0; c < table.fields().size(); c++) {
      Table.Field field = table.fields().get(c);
      double[] values = IntStream.range(0, table.size()).mapToDouble(field.values()).toArray();
      List<?> column =
          switch (field.kind()) {
            case NUMBER, INTEGER -> Arrays.stream(values).mapToObj(Appender::orNull).toList();
            case BOOLEAN -> Arrays.stream(values).mapToObj(value -> value != 0).toList();
            case ROW, EVERY_ROW, GROUP, TEXT -> table.texts(field, naming);
          };
      schema =
          schema.add(
              field.name(),
              switch (field.kind()) {
                case NUMBER, INTEGER -> DataTypes.DoubleType;
                case BOOLEAN -> DataTypes.BooleanType;
                case ROW, EVERY_ROW, GROUP, TEXT -> DataTypes.StringType;
              });
      for (int i = 0; i < table.size(); i++) {
        cells[i][c] = column.get(i);
      }
    }
    return rows.sparkSession()
        .createDataFrame(Arrays.stream(cells).map(RowFactory::create).toList(), schema);
  }

  /** Returns the {@link #summary}. */
  @Override
  public String toString() {
    return summary;
  }
}
