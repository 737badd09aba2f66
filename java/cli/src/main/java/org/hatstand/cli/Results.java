package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.hatstand.deletion.Analysis;
import org.hatstand.deletion.Deletions;
import org.hatstand.measures.Column;
import org.hatstand.measures.Evaluator;
import org.hatstand.measures.Measure;
import org.hatstand.measures.MeasureTable;
import org.hatstand.measures.ModelSummary;
import org.hatstand.report.Document;
import org.hatstand.report.ReportOptions;
import org.hatstand.report.SubsetText;
import org.hatstand.report.Summary;
import org.hatstand.report.Table;
import org.hatstand.report.Tables;
import org.hatstand.rules.Judge;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Fragility;
import org.hatstand.subsets.GroupInfluence;
import org.hatstand.subsets.MaskedOutlier;

/** The answers to everything that the command line asked. */
final class Results {
  final Model data;
  final Analysis analysis;
  final ModelSummary model;
  final List<Column> columns;
  final ReportOptions options;

  /** The tables by name, each computed only if it is written. */
  final Map<String, Supplier<Table>> tables = new LinkedHashMap<>();

  /** The main table of each question beyond the usual ones. */
  final List<String> asked = new ArrayList<>();

  private final List<Document> sections = new ArrayList<>();
  private final boolean maskedAsked;
  private Summary summary;

  Results(Model data, Arguments arguments, ReportOptions options, List<Measure> measures) {
    this.data = data;
    this.options = options;
    analysis = data.analyse(arguments);
    model = new ModelSummary(analysis.fit(), analysis.totals());
    columns = Column.of(measures, analysis.fit().names.size());
    Tables.model(model).forEach((name, table) -> tables.put(name, () -> table));
    if (arguments.rules != null
        || !arguments.thresholds.isEmpty()
        || "flags".equals(arguments.table)) {
      tables.put("flags", () -> Tables.flags(judge().flags(analysis)));
    }
    if (arguments.without != null) {
      Comparison comparison =
          Comparison.of(analysis, data.positions(arguments.without), arguments.alpha);
      add("without", Tables.comparison(comparison), SubsetText.comparison(comparison, data.labels));
    }
    data.groups().ifPresent(this::addGroups);
    if (arguments.fragility != null) {
      Fragility fragility =
          Fragility.of(analysis, arguments.fragility, arguments.limit, arguments.alpha);
      add(
          "fragility",
          Tables.fragility(fragility, model),
          SubsetText.fragility(fragility, data.labels));
    }
    maskedAsked = Boolean.TRUE.equals(arguments.masked);
    if (maskedAsked || "masked".equals(arguments.table)) {
      asked.add("masked");
      tables.put("masked", () -> Tables.masked(maskedOutliers()));
    }
  }

  private void addGroups(Model.Groups groups) {
    GroupInfluence influence = GroupInfluence.of(analysis, groups.ofRow);
    Map<String, Table> both =
        Tables.groups(influence, new Table(groups.names.size()).text("group", groups.names::get));
    both.forEach((name, table) -> tables.put(name, () -> table));
    asked.add("groups");
    sections.add(
        SubsetText.groups(
            influence,
            rows -> Arrays.stream(rows).mapToObj(g -> groups.names.get((int) g)).toList()));
  }

  /** The first table takes the question's name, and the others get it as a prefix. */
  private void add(String question, Map<String, Table> answer, Document text) {
    answer.forEach(
        (name, table) ->
            tables.put(
                tables.containsKey(question) ? question + "_" + name : question, () -> table));
    asked.add(question);
    sections.add(text);
  }

  private List<MaskedOutlier> maskedOutliers() {
    return summary()
        .maskedOutliers()
        .orElseGet(() -> MaskedOutlier.of(analysis, options.rules().alpha()));
  }

  Judge judge() {
    return new Judge(analysis, options.rules());
  }

  Summary summary() {
    if (summary == null) {
      summary = new Summary(analysis, options);
    }
    return summary;
  }

  List<Document> sections() {
    return sections;
  }

  Document text() {
    Document document = summary().document(false);
    sections.forEach(document::append);
    return maskedAsked
        ? document.append(SubsetText.masked(maskedOutliers(), data.labels))
        : document;
  }

  List<String> columnNames() {
    return columns.stream().map(column -> column.name(analysis.fit().names)).toList();
  }

  /** Formats the rows on all threads, and writes them in order. */
  void streamRows(OutputStream out, RowFormat format) {
    List<String> names = columnNames();
    Evaluator evaluator = new Evaluator(options.rules().alpha());
    analysis.stream(
        panel -> {
          List<String> labels =
              data.ids.of(
                  LongStream.range(panel.position(0), panel.position(panel.size)).toArray());
          return format
              .format(panel, MeasureTable.of(panel, columns, names, evaluator), labels)
              .getBytes(UTF_8);
        },
        bytes -> {
          try {
            out.write(bytes);
          } catch (IOException e) {
            throw new UncheckedIOException("Cannot write the results: " + e.getMessage() + ".", e);
          }
        });
  }

  interface RowFormat {
    String format(Deletions panel, MeasureTable table, List<String> labels);
  }
}
