package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.io.AtomicFile;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.MeasureTable;
import org.hatstand.rules.Finding;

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
    Remarks remarks = results.study.remarks().and(List.of(), results.cautions);
    writer.write(",\n\"notices\":" + texts(remarks.notices()));
    writer.write(",\n\"warnings\":" + texts(remarks.warnings()));
    writer.write(",\n\"verdict\":" + texts(sentences));
    for (Map.Entry<String, Table> entry : results.tables.entrySet()) {
      Table table = entry.getValue();
      IntFunction<String> objects = objects(table);
      boolean single = entry.getKey().equals("statistics");
      writer.write(",\n" + text(entry.getKey()) + (single ? ":" : ":["));
      for (int i = 0; i < table.size(); i++) {
        writer.write((single ? "" : i == 0 ? "\n" : ",\n") + objects.apply(i));
      }
      writer.write(single ? "" : "]");
    }
    writer.write(",\n\"rows\":[");
    writer.flush();
    Judge judge = new Judge(results.study.analysis(), results.options.rules());
    results.streamRows(out, (tile, table, labels) -> rows(table, labels, judge.findings(tile)));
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

  private IntFunction<String> objects(Table table) {
    List<Table.Field> fields = table.fields();
    List<IntFunction<String>> columns = fields.stream().map(field -> cells(table, field)).toList();
    return i ->
        IntStream.range(0, fields.size())
            .mapToObj(c -> text(fields.get(c).name()) + ":" + columns.get(c).apply(i))
            .collect(Collectors.joining(",", "{", "}"));
  }

  private IntFunction<String> cells(Table table, Table.Field field) {
    IntToDoubleFunction values = field.values();
    IntFunction<String> texts = field.kind().isText() ? results.texts(table, field) : null;
    return switch (field.kind()) {
      case NUMBER -> i -> number(values.applyAsDouble(i));
      case INTEGER -> i -> Long.toString((long) values.applyAsDouble(i));
      case BOOLEAN -> i -> Boolean.toString(values.applyAsDouble(i) != 0);
      case ROW, EVERY_ROW -> i -> label(texts.apply(i));
      case GROUP, TEXT -> i -> text(texts.apply(i));
    };
  }

  private String label(String label) {
    return results.data.hasOwnLabels() ? text(label) : label.isEmpty() ? "null" : label;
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
