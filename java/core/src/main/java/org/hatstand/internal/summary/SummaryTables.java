package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Standouts;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.Measure;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Rule;
import org.hatstand.subsets.Stability;

/** A summary's tables of rows and of coefficients. */
public final class SummaryTables {
  private static final int FEWEST_ROWS = 5;
  private static final int MOST_ROWS = 10;

  private final Standouts standouts;
  private final ModelSummary model;
  private final Evidence evidence;
  private final long[] hidden;

  SummaryTables(Standouts standouts, ModelSummary model, Evidence evidence, long[] hidden) {
    this.standouts = standouts;
    this.model = model;
    this.evidence = evidence;
    this.hidden = hidden;
  }

  /** Returns the number of rows with each finding. */
  public Table counts() {
    Table table = new Table(1);
    for (Finding finding : Finding.values()) {
      table.integer(finding.label(), i -> (double) standouts.count(finding));
    }
    return table;
  }

  /** Returns the rows to look at, with their measures and findings. */
  public Table topRows() {
    RowSample sample = top(MOST_ROWS);
    long[] positions = sample.positions();
    Table table = new Table(sample.size()).row(i -> (double) positions[i]);
    for (Column column : columns()) {
      double[] values = sample.values(column);
      table.number(column.name(sample.estimate().terms().names()), i -> values[i]);
    }
    int[] findings = standouts.judge.findings(sample);
    for (Finding finding : Finding.values()) {
      table.bool(finding.label(), i -> finding.isIn(findings[i]));
    }
    return table;
  }

  public Document rows(int most) {
    RowSample sample = top(most);
    List<String> names = sample.estimate().terms().names();
    long[] positions = sample.positions();
    List<String> labels = standouts.naming.rows().of(positions);
    List<double[]> values = columns().stream().map(sample::values).toList();
    int[] judgements = standouts.judge.judgements(sample);
    List<List<String>> rows = new ArrayList<>();
    for (int i = 0; i < sample.size(); i++) {
      List<String> cells = new ArrayList<>(List.of(labels.get(i)));
      for (double[] column : values) {
        cells.add(Words.decimals(column[i]));
      }
      String tags = Sentences.tags(judgements[i]);
      boolean isMasked = Arrays.binarySearch(hidden, positions[i]) >= 0;
      cells.add(
          isMasked
              ? "masked outlier" + (Judge.findings(judgements[i]) == 0 ? "" : ", " + tags)
              : tags);
      rows.add(cells);
    }
    List<String> headings = new ArrayList<>(List.of("row"));
    columns().forEach(column -> headings.add(column.name(names)));
    headings.add("verdict");
    String question =
        isFocused()
            ? standouts.focus.measure().question().text() + " Top rows by "
            : "Rows to look at, by ";
    Document document = new Document().heading(question + standouts.focus.name(names));
    List<String> rules =
        standouts.judge.rules().stream()
            .filter(rule -> rule.finding().isPresent())
            .map(Rule::toString)
            .toList();
    return document
        .add(new Document.Grid(headings, rows, true))
        .paragraph(
            "Rules (" + standouts.options.rules().name() + "): " + Words.list(rules, 6) + ".",
            Document.Tone.NOTE);
  }

  /** Lists the terms of interest, with the intercept if there is room, and their range of p. */
  public Document coefficients(int most) {
    List<Coefficient> all = model.coefficients();
    Map<Integer, Stability> lines = new HashMap<>();
    evidence
        .sensitivities()
        .forEach(sensitivity -> lines.put(sensitivity.column, sensitivity.result()));
    int[] shown =
        all.size() <= most
            ? IntStream.range(0, all.size()).toArray()
            : Arrays.stream(evidence.terms())
                .boxed()
                .sorted(
                    Comparator.comparing(
                        j -> lines.containsKey(j) ? lines.get(j).changes() : Stability.Change.NONE))
                .limit(most)
                .mapToInt(j -> j)
                .sorted()
                .toArray();
    List<List<String>> rows = new ArrayList<>();
    for (int j : shown) {
      Coefficient line = all.get(j);
      Stability range = lines.get(j);
      rows.add(
          line.isAliased() || model.estimate().separated().get(j)
              ? List.of(
                  line.term(),
                  model.estimate().separated().get(j) ? "not finite" : "aliased",
                  "",
                  "",
                  "",
                  "")
              : List.of(
                  line.term(),
                  Words.number(line.estimate()),
                  Words.number(line.stdError()),
                  Words.pValue(line.pValue()),
                  range == null ? "" : Words.range(range.estimateMin(), range.estimateMax()),
                  range == null || Double.isNaN(range.pMax())
                      ? ""
                      : Words.pValue(range.pMin(), 2) + " to " + Words.pValue(range.pMax(), 2)));
    }
    List<String> headings =
        List.of("term", "estimate", "std_error", "p_value", "without one row", "its p_value");
    int width = lines.isEmpty() ? 4 : headings.size();
    Document document =
        new Document()
            .add(
                new Document.Grid(
                    headings.subList(0, width),
                    rows.stream().map(row -> row.subList(0, width)).toList(),
                    false));
    return shown.length == all.size()
        ? document
        : document.paragraph(
            "The coefficients table has " + (all.size() - shown.length) + " more.",
            Document.Tone.NOTE);
  }

  private boolean isFocused() {
    return standouts.options.focus() != null || standouts.focus.measure().isPerTerm();
  }

  private List<Column> columns() {
    Set<Column> columns =
        new LinkedHashSet<>(
            isFocused() || standouts.focus.measure() == Measure.COOKS_PARTIAL
                ? List.of(standouts.focus)
                : List.of());
    columns.addAll(
        Column.of(
            List.of(Measure.HAT, Measure.RSTUDENT, Measure.DFFITS, Measure.COOKS_DISTANCE), 0));
    return List.copyOf(columns);
  }

  /** Takes the top rows by the focus measure and as many notable rows as fit, in focus order. */
  private RowSample top(int most) {
    Map<Long, TopRows.Entry> chosen = new LinkedHashMap<>();
    List<TopRows.Entry> notable =
        standouts.troublingCount() == 0 ? Lists.first(2, standouts.notable()) : standouts.notable();
    for (TopRows.Entry entry :
        Lists.concat(Lists.first(FEWEST_ROWS, standouts.ranked()), notable)) {
      if (chosen.size() < most) {
        chosen.putIfAbsent(entry.position, entry);
      }
    }
    return standouts.sample(chosen.values().stream().sorted(Comparator.reverseOrder()).toList());
  }
}
