package org.hatstand.internal.summary;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Gaps;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.RowLabels;
import org.hatstand.subsets.Stability;

/** What single deletions do to each term of interest, as tables. */
public final class StabilityText {
  private static final int MOST_LINES = 40;

  private StabilityText() {}

  /** Takes what the deleted things are called, such as "row", and their names. */
  public static Document table(List<Sensitivity> sensitivities, String unit, RowLabels labels) {
    Document.Listing<Stability> table =
        new Document.Listing<>(Gaps.lines(Lists.first(MOST_LINES, sensitivities)))
            .column("term", line -> line.with().term())
            .column("estimate", line -> Words.brief(line.with().estimate()))
            .column("p_value", line -> Words.pValue(line.with().pValue()))
            .column("without one " + unit, StabilityText::estimates)
            .column("worst " + unit, line -> line.deleted() < 0 ? "" : labels.of(line.deleted()))
            .column("est. without", line -> Words.brief(line.without().estimate()))
            .column("p without", line -> Words.pValue(line.without().pValue()))
            .column("changes", line -> line.changes().label());
    return new Document().add(table.grid(true));
  }

  private static String estimates(Stability line) {
    return Words.range(line.estimateMin(), line.estimateMax());
  }

  /** Lists the terms of interest, with the intercept if there is room, and their range of p. */
  public static Document coefficients(Evidence evidence, int most) {
    List<Coefficient> all = new ModelSummary(evidence.analysis()).coefficients();
    Map<Integer, Stability> lines = new HashMap<>();
    evidence.sensitivities().forEach(term -> lines.put(term.column, term.result()));
    Comparator<Integer> gravest =
        Comparator.comparing(
            j -> lines.containsKey(j) ? lines.get(j).changes() : Stability.Change.NONE);
    List<Integer> shown =
        all.size() <= most
            ? IntStream.range(0, all.size()).boxed().toList()
            : Arrays.stream(evidence.terms()).boxed().sorted(gravest).limit(most).sorted().toList();
    List<String> headings =
        List.of("term", "estimate", "std_error", "p_value", "without one row", "its p_value");
    int width = lines.isEmpty() ? 4 : headings.size();
    BitSet separated = Separation.of(evidence.analysis().estimate()).columns();
    List<List<String>> rows =
        shown.stream()
            .map(j -> cells(all.get(j), separated.get(j), lines.get(j)).subList(0, width))
            .toList();
    Document document =
        new Document().add(new Document.Grid(headings.subList(0, width), rows, false));
    int more = all.size() - shown.size();
    return more == 0
        ? document
        : document.paragraph("The coefficients table has " + more + " more.", Document.Tone.NOTE);
  }

  private static List<String> cells(Coefficient line, boolean separated, Stability range) {
    if (line.isAliased() || separated) {
      return List.of(line.term(), separated ? "not finite" : "aliased", "", "", "", "");
    }
    String estimate = Words.number(line.estimate());
    String error = Words.number(line.stdError());
    String estimates = range == null ? "" : estimates(range);
    boolean tested = range != null && !Double.isNaN(range.pMax());
    String pValues =
        tested ? Words.pValue(range.pMin(), 2) + " to " + Words.pValue(range.pMax(), 2) : "";
    return List.of(line.term(), estimate, error, Words.pValue(line.pValue()), estimates, pValues);
  }
}
