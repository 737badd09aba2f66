package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.LongStream;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.query.ChecksQuery;
import org.hatstand.internal.query.MaskedOutliers;
import org.hatstand.internal.query.ModelQuery;
import org.hatstand.internal.query.Query;
import org.hatstand.internal.query.ReportQuery;
import org.hatstand.internal.query.RobustnessQuery;
import org.hatstand.internal.query.StabilityQuery;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.query.SummaryQuery;
import org.hatstand.internal.summary.Summary;
import org.hatstand.measures.Measure;
import org.hatstand.measures.MeasureTable;

/** The answers to everything that the command line asked. */
final class Results {
  final ModelData data;
  final Study study;
  final SummaryOptions options;

  /** The model's tables, then those of each query that was asked. */
  final Map<String, Table> tables = new LinkedHashMap<>();

  /** The main table of each query that has a section. */
  final List<String> asked = new ArrayList<>();

  /** Warnings about the queries' answers. */
  final List<String> cautions = new ArrayList<>();

  private final List<Query<?>> queries;
  private final List<Column> columns;

  Results(ModelData data, Arguments arguments) {
    this.data = data;
    study = data.study(arguments);
    SummaryOptions typed = arguments.summaryOptions();
    options =
        new SummaryOptions(
            typed.rules(), typed.focus(), splitTerms(typed.terms(), study), typed.masked());
    queries = QueryFlags.asked(arguments, data, options, study);
    List<Measure> measures = arguments.measures(study.model());
    columns = Column.of(measures, study.analysis().terms().width());
    tables.putAll(study.answer(new ModelQuery()).tables());
    for (Query<?> query : queries) {
      // The robustness table's cells are for setting it, and not for CSV or JSON.
      Answer answer =
          query instanceof RobustnessQuery own
              ? new Answer().table("robustness", study.run(own).alone().data())
              : study.answer(query);
      tables.putAll(answer.tables());
      cautions.addAll(answer.cautions());
      if (answer.section().isPresent()) {
        asked.add(answer.tables().keySet().iterator().next());
      }
    }
  }

  /** Lets commas separate terms, except in a name that holds one, such as poly(x, 2)1. */
  static List<String> splitTerms(List<String> typed, Study study) {
    List<String> names = study.analysis().terms().names();
    List<String> terms = new ArrayList<>();
    for (String text : typed) {
      int start = 0, open = 0;
      for (int at = 0; at < text.length(); at++) {
        int place = at;
        int inName =
            names.stream()
                .filter(name -> text.startsWith(name, place))
                .mapToInt(String::length)
                .max()
                .orElse(0);
        char c = text.charAt(at);
        if (inName > 0 || c == '`') {
          at = inName > 0 ? at + inName - 1 : Math.max(at, text.indexOf('`', at + 1));
        } else if (c == ',' && open == 0) {
          terms.add(text.substring(start, at).strip());
          start = at + 1;
        } else {
          open += c == '(' ? 1 : c == ')' ? -1 : 0;
        }
      }
      terms.add(start == 0 ? text : text.substring(start).strip());
    }
    return terms;
  }

  Summary summary() {
    return study.run(new SummaryQuery(options));
  }

  Document text() {
    // The summary is about other hypotheses than a joint test that was asked for.
    Document first = new Document(), rest = summary().document(false);
    for (Query<?> query : queries) {
      boolean leads = query instanceof StabilityQuery own && !own.joint().isEmpty();
      study.answer(query).section().ifPresent((leads ? first : rest)::append);
    }
    return first.append(rest);
  }

  void writeReport(Path file) {
    // The page has these anyway.
    List<Query<?>> own =
        List.of(
            new StabilityQuery(options.terms(), study.alpha()),
            new ChecksQuery(options.masked()),
            new MaskedOutliers(study.alpha()));
    study.run(
        new ReportQuery(
            file, options, queries.stream().filter(query -> !own.contains(query)).toList()));
  }

  /** Returns a column's cells in the user's words, by line. */
  IntFunction<String> texts(Table table, Table.Field field) {
    return field.kind() == Table.Kind.EVERY_ROW
        ? data.ids::of
        : table.texts(field, study.naming())::get;
  }

  List<String> columnNames() {
    return columns.stream().map(column -> column.name(study.analysis().terms().names())).toList();
  }

  /** Formats the rows on all threads, and writes them in order. */
  void streamRows(OutputStream out, RowFormat format) {
    List<String> names = columnNames();
    Evaluator evaluator = new Evaluator(study.alpha());
    study.analysis().stream(
        tile -> {
          List<String> labels =
              data.ids.of(LongStream.range(tile.position(0), tile.position(tile.size())).toArray());
          return format
              .format(tile, MeasureTable.of(tile, columns, names, evaluator), labels)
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
    String format(RowEffects tile, MeasureTable table, List<String> labels);
  }
}
