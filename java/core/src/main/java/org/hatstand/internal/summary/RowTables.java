package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.Findings;
import org.hatstand.internal.findings.Standouts;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Rule;

/** A summary's tables of rows. */
public final class RowTables {
  private static final int MOST_ROWS = 10;
  private static final List<Column> USUAL =
      Column.of(List.of(Measure.HAT, Measure.RSTUDENT, Measure.DFFITS, Measure.COOKS_DISTANCE), 0);

  private final Findings findings;
  private final Standouts standouts;
  private final SummaryOptions options;

  /** Takes findings that have the part on single rows. */
  public RowTables(Findings findings) {
    this.findings = findings;
    standouts = findings.standouts.orElseThrow();
    options = findings.evidence.options();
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
    RowSample sample = standouts.top(MOST_ROWS);
    long[] positions = sample.positions();
    Table table = new Table(sample.size()).row(i -> (double) positions[i]);
    for (Column column : columns()) {
      double[] values = sample.values(column);
      table.number(column.name(sample.estimate().terms().names()), i -> values[i]);
    }
    int[] packed = standouts.judge.findings(sample);
    for (Finding finding : Finding.values()) {
      table.bool(finding.label(), i -> finding.isIn(packed[i]));
    }
    return table;
  }

  /** Returns the same for people to read, with the rules. */
  public Document text(int most) {
    RowSample sample = standouts.top(most);
    List<String> names = sample.estimate().terms().names();
    long[] positions = sample.positions();
    List<String> labels = findings.evidence.naming().rows().of(positions);
    int[] judgements = standouts.judge.judgements(sample);
    Document.Listing<Integer> table =
        new Document.Listing<>(IntStream.range(0, sample.size()).boxed().toList());
    table.column("row", labels::get);
    for (Column column : columns()) {
      double[] values = sample.values(column);
      table.column(column.name(names), i -> Words.decimals(values[i]));
    }
    table.column("verdict", i -> tags(judgements[i], findings.isMasked(positions[i])));
    String question = standouts.focus.measure().question().text();
    String heading = isFocused() ? question + " Top rows by " : "Rows to look at, by ";
    Document document = new Document().heading(heading + standouts.focus.name(names));
    List<String> rules =
        standouts.judge.rules().stream()
            .filter(rule -> rule.finding().isPresent())
            .map(Rule::toString)
            .toList();
    String note = "Rules (" + options.rules().name() + "): " + Words.list(rules, 6) + ".";
    return document.add(table.grid(true)).paragraph(note, Document.Tone.NOTE);
  }

  private static String tags(int judgement, boolean masked) {
    List<String> tags = new ArrayList<>(masked ? List.of("masked outlier") : List.of());
    Finding.unpack(Judge.findings(judgement))
        .forEach(one -> tags.add(one.label().replace('_', ' ')));
    return !tags.isEmpty() ? String.join(", ", tags) : judgement == 0 ? "usual" : "not judged";
  }

  private boolean isFocused() {
    return options.focus() != null || standouts.focus.measure().isPerTerm();
  }

  private List<Column> columns() {
    boolean leads = isFocused() || standouts.focus.measure() == Measure.COOKS_PARTIAL;
    List<Column> first = leads ? List.of(standouts.focus) : List.of();
    return Lists.concat(first, USUAL).stream().distinct().toList();
  }
}
