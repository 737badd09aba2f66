package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.measures.MeasureTable;
import org.hatstand.report.AtomicFile;
import org.hatstand.report.Table;
import org.hatstand.rows.RowLabels;
import org.hatstand.rows.Words;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Judge;

/**
 * Every table as JSON, one row to a line. JSON has no NaN or infinity: NaN is null, and the
 * infinities are the strings "Inf" and "-Inf".
 */
record JsonOutput(Results results, String formula) implements AtomicFile.Content {
  private static final int FORMAT_VERSION = 1;

  @Override
  public void writeTo(OutputStream out) throws IOException {
    List<String> sentences = results.summary().sentences();
    Writer writer = new java.io.BufferedWriter(new OutputStreamWriter(out, UTF_8));
    writer.write("{\"format_version\":" + FORMAT_VERSION + ",\n\"formula\":" + text(formula));
    writer.write(
        ",\n\"notices\":"
            + texts(
                Stream.concat(results.data.notices().stream(), results.model.notices().stream())
                    .toList()));
    writer.write(
        ",\n\"warnings\":"
            + texts(
                Stream.concat(results.data.warnings().stream(), results.model.warnings().stream())
                    .toList())
            + ",\n\"verdict\":"
            + texts(sentences));
    for (Map.Entry<String, Supplier<Table>> entry : results.tables.entrySet()) {
      Table table = entry.getValue().get();
      RowLabels labels = results.data.labelsFor(table);
      boolean single = entry.getKey().equals("statistics");
      writer.write(",\n" + text(entry.getKey()) + (single ? ":" : ":["));
      for (int i = 0; i < table.size(); i++) {
        writer.write((single ? "" : i == 0 ? "\n" : ",\n") + object(table, i, labels));
      }
      writer.write(single ? "" : "]");
    }
    writer.write(",\n\"rows\":[");
    writer.flush();
    Judge judge = results.judge();
    results.streamRows(out, (panel, table, labels) -> rows(table, labels, judge.findings(panel)));
    out.write("]}\n".getBytes(UTF_8));
  }

  private String rows(MeasureTable table, List<String> labels, int[] findings) {
    List<String> keys = table.columnNames().stream().map(name -> "," + text(name) + ":").toList();
    StringBuilder out = new StringBuilder();
    for (int i = 0; i < table.size(); i++) {
      out.append(table.firstRow() + i == 0 ? "\n" : ",\n")
          .append("{\"row\":")
          .append(label(labels.get(i)));
      out.append(",\"status\":\"").append(table.status(i).label()).append('"');
      for (int c = 0; c < keys.size(); c++) {
        out.append(keys.get(c)).append(number(table.get(i, c)));
      }
      for (Finding finding : Finding.values()) {
        out.append(",\"").append(finding.label()).append("\":").append(finding.isIn(findings[i]));
      }
      out.append('}');
    }
    return out.toString();
  }

  private String object(Table table, int i, RowLabels labels) {
    return table.fields().stream()
        .map(
            field ->
                text(field.name()) + ":" + cell(field, field.values().applyAsDouble(i), labels))
        .collect(Collectors.joining(",", "{", "}"));
  }

  private String cell(Table.Field field, double value, RowLabels labels) {
    return switch (field.kind()) {
      case NUMBER -> number(value);
      case INTEGER -> Long.toString((long) value);
      case BOOLEAN -> Boolean.toString(value != 0);
      case ROW -> label(labels.of((long) value));
      case TEXT -> text(field.levels().get((int) value));
    };
  }

  private String label(String label) {
    return results.data.hasOwnLabels() ? text(label) : label;
  }

  private static String number(double value) {
    return Double.isNaN(value)
        ? "null"
        : Double.isInfinite(value) ? text(Words.number(value)) : CsvOutput.number(value);
  }

  private static String texts(List<String> lines) {
    return lines.stream().map(JsonOutput::text).collect(Collectors.joining(",", "[", "]"));
  }

  private static String text(String text) {
    return "\"" + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + "\"";
  }
}
