package org.hatstand.internal.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.Measure;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Rule;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.MaskedOutlier;

/** The verdict, the rows to look at and the model, on one screen whatever the number of rows. */
public final class Summary {
  private static final int SENTENCES = 5;
  private static final int FEWEST_ROWS = 5;
  private static final int MOST_ROWS = 10;
  private static final int MOST_COEFFICIENTS = 12;

  final Standouts standouts;
  final ModelSummary model;

  /** The outliers from the robust fit, if the search ran. */
  final Optional<List<MaskedOutlier>> masked;

  /** The positions, in order, of those that the single-row test misses. */
  final long[] hidden;

  private final Brief brief;
  private final Naming naming;
  private final Remarks remarks;

  /** Scans the rows. Takes the outliers from the robust fit, if that search ran. */
  public Summary(
      Analysis analysis,
      Brief brief,
      Naming naming,
      Remarks remarks,
      Optional<List<MaskedOutlier>> masked) {
    this.brief = brief;
    this.naming = naming;
    this.remarks = remarks;
    this.masked = masked;
    standouts = new Standouts(analysis, brief, naming);
    model = new ModelSummary(analysis);
    hidden =
        masked.orElse(List.of()).stream()
            .filter(MaskedOutlier::masked)
            .mapToLong(MaskedOutlier::row)
            .toArray();
  }

  /** Returns the headline, then a sentence for each of the most notable rows. */
  public List<String> sentences() {
    int count = standouts.troublingCount() == 0 ? 2 : SENTENCES;
    return Standouts.concat(
        List.of(Sentences.headline(standouts, hidden.length)),
        Sentences.describe(
            standouts, standouts.sample(Standouts.first(count, standouts.notable()))));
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

  /** Returns the whole summary. Notices are left out where the front end shows them elsewhere. */
  public Document document(boolean withNotices) {
    Document document =
        new Document().paragraph(Words.shorten(naming.title(), 100) + ": " + fitLine());
    return document
        .append(verdict(withNotices))
        .append(rowTable(MOST_ROWS))
        .append(coefficients(MOST_COEFFICIENTS));
  }

  String fitLine() {
    String size =
        Words.count(model.rowsUsed(), "row") + ", " + Words.count(model.rank(), "coefficient");
    return String.join(", ", Standouts.concat(List.of(size), model.estimate().figures()));
  }

  Document verdict(boolean withNotices) {
    Document document = new Document();
    if (withNotices) {
      remarks.warnings().forEach(warning -> document.paragraph(warning, Document.Tone.WARNING));
      remarks.notices().forEach(notice -> document.paragraph(notice, Document.Tone.NOTE));
    }
    List<String> sentences = sentences();
    document.paragraph(sentences.get(0), Document.Tone.LEAD);
    List<String> lines = new ArrayList<>(sentences.subList(1, sentences.size()));
    if (hidden.length > 0) {
      lines.add(
          "A robust fit finds "
              + Words.count(hidden.length, "masked outlier")
              + " that the single-row test misses: "
              + Sentences.rows(hidden, naming.rows())
              + "."
              + cleared());
    }
    if (standouts.troublingCount() > 0 || hidden.length > 0) {
      lines.add(Sentences.ADVICE);
    }
    return lines.isEmpty() ? document : document.add(new Document.Items(lines));
  }

  /** Masked outliers pull the fit away from good rows, which then look like outliers themselves. */
  private String cleared() {
    Set<Long> confirmed =
        masked.orElseThrow().stream().map(MaskedOutlier::row).collect(Collectors.toSet());
    RowSample sample = standouts.sample(standouts.troubling());
    int[] findings = standouts.judge.findings(sample);
    long[] positions = sample.positions();
    long[] rows =
        IntStream.range(0, findings.length)
            .filter(i -> Finding.OUTLIER.isIn(findings[i]) && !confirmed.contains(positions[i]))
            .mapToLong(i -> positions[i])
            .sorted()
            .toArray();
    return rows.length == 0
        ? ""
        : " It finds no fault with " + Sentences.rows(rows, naming.rows()) + ".";
  }

  /** Refits without the outliers and influential rows, or without the top row if there are none. */
  Optional<Comparison> comparison() {
    Analysis analysis = standouts.analysis;
    List<Long> flagged =
        standouts.troublingCount() == 0
            ? List.of()
            : analysis.scan(
                Scan.collect(
                    (tile, found) -> {
                      int[] findings = standouts.judge.findings(tile);
                      for (int i = 0; i < tile.size(); i++) {
                        if (Standouts.isTroubling(findings[i])) {
                          found.add(tile.position(i));
                        }
                      }
                    }));
    long[] rows =
        LongStream.concat(flagged.stream().mapToLong(Long::longValue), Arrays.stream(hidden))
            .distinct()
            .toArray();
    if (rows.length == 0) {
      rows = standouts.ranked().stream().limit(1).mapToLong(entry -> entry.position).toArray();
    }
    return rows.length == 0 || rows.length > analysis.counts().df()
        ? Optional.empty()
        : Optional.of(Comparison.of(analysis, rows, brief.rules().alpha()));
  }

  Document rowTable(int most) {
    RowSample sample = top(most);
    List<String> names = sample.estimate().terms().names();
    long[] positions = sample.positions();
    List<String> labels = naming.rows().of(positions);
    List<double[]> values = columns().stream().map(sample::values).toList();
    int[] findings = standouts.judge.findings(sample);
    List<List<String>> rows = new ArrayList<>();
    for (int i = 0; i < sample.size(); i++) {
      List<String> cells = new ArrayList<>(List.of(labels.get(i)));
      for (double[] column : values) {
        cells.add(Words.decimals(column[i]));
      }
      String tags = Sentences.tags(findings[i]);
      boolean isMasked = Arrays.binarySearch(hidden, positions[i]) >= 0;
      cells.add(isMasked ? "masked outlier" + (findings[i] == 0 ? "" : ", " + tags) : tags);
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
            "Rules (" + brief.rules().name() + "): " + Words.list(rules, 6) + ".",
            Document.Tone.NOTE);
  }

  Document coefficients(int most) {
    List<Coefficient> all = model.coefficients();
    List<List<String>> rows =
        Standouts.first(most, all).stream()
            .map(
                line ->
                    line.isAliased()
                        ? List.of(line.term(), "aliased", "", "", "")
                        : List.of(
                            line.term(),
                            Words.number(line.estimate()),
                            Words.number(line.stdError()),
                            Words.significant(line.statistic(), 4),
                            Words.pValue(line.pValue())))
            .toList();
    return new Document()
        .heading(
            all.size() > most
                ? "Coefficients (the first "
                    + most
                    + " of "
                    + all.size()
                    + "; the coefficients table has all)"
                : "Coefficients")
        .add(
            new Document.Grid(
                List.of("term", "estimate", "std_error", "statistic", "p_value"), rows, false));
  }

  private boolean isFocused() {
    return brief.focus() != null || brief.term() != null;
  }

  private List<Column> columns() {
    Set<Column> columns = new LinkedHashSet<>(isFocused() ? List.of(standouts.focus) : List.of());
    columns.addAll(
        Column.of(
            List.of(Measure.HAT, Measure.RSTUDENT, Measure.DFFITS, Measure.COOKS_DISTANCE), 0));
    return List.copyOf(columns);
  }

  /** Takes the top rows by the focus measure and as many notable rows as fit, in focus order. */
  private RowSample top(int most) {
    Map<Long, TopRows.Entry> chosen = new LinkedHashMap<>();
    List<TopRows.Entry> notable =
        standouts.troublingCount() == 0
            ? Standouts.first(2, standouts.notable())
            : standouts.notable();
    for (TopRows.Entry entry :
        Standouts.concat(Standouts.first(FEWEST_ROWS, standouts.ranked()), notable)) {
      if (chosen.size() < most) {
        chosen.putIfAbsent(entry.position, entry);
      }
    }
    return standouts.sample(chosen.values().stream().sorted(Comparator.reverseOrder()).toList());
  }
}
