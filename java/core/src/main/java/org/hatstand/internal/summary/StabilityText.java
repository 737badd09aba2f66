package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Gaps;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.subsets.Stability;

/** What single deletions do to each term of interest, as tables. */
public final class StabilityText {
  private static final int MOST_LINES = 40;
  private static final String JOINT = "joint test";

  private StabilityText() {}

  /** Lists each hypothesis with its range, and the deletion that matters most. */
  public static Document table(Evidence.Deletions deletions) {
    Unit unit = deletions.unit();
    Document.Listing<Stability> table =
        new Document.Listing<>(Gaps.lines(Lists.first(MOST_LINES, deletions.sensitivities())))
            .column("term", line -> line.with().term())
            .column("estimate", line -> isJoint(line) ? JOINT : Words.brief(line.with().estimate()))
            .column("p_value", line -> Words.pValue(line.with().pValue()))
            .column(
                "without one " + unit.noun(),
                line -> isJoint(line) ? "p " + pValues(line) : estimates(line))
            .column(
                "worst " + unit.noun(),
                line -> line.deleted() < 0 ? "" : unit.labels().of(line.deleted()))
            .column(
                "est. without", line -> isJoint(line) ? "" : Words.brief(line.without().estimate()))
            .column("p without", line -> Words.pValue(line.without().pValue()))
            .column("changes", line -> line.changes().label());
    return new Document().add(table.grid(true));
  }

  private static boolean isJoint(Stability line) {
    return line.with().isAliased() && !Double.isNaN(line.with().statistic());
  }

  private static String estimates(Stability line) {
    return Words.range(line.estimateMin(), line.estimateMax());
  }

  private static String pValues(Stability line) {
    return Double.isNaN(line.pMax())
        ? ""
        : Words.pValue(line.pMin(), 2) + " to " + Words.pValue(line.pMax(), 2);
  }

  /**
   * Lists the coefficients, or of many those of interest, and then the combinations and the joint
   * tests. The ranges are over the sampling's units.
   */
  public static Document coefficients(Evidence evidence, int most) {
    List<Coefficient> all = new ModelSummary(evidence.analysis()).coefficients();
    Evidence.Deletions way = evidence.ways().get(0);
    Map<Integer, Stability> lines = new HashMap<>();
    List<Stability> others = new ArrayList<>();
    for (Sensitivity term : way.sensitivities()) {
      if (term.isJoint() || term.hypothesis.isRecombined()) {
        others.add(term.result());
      } else {
        lines.put(term.column, term.result());
      }
    }
    Comparator<Integer> gravest =
        Comparator.<Integer, Boolean>comparing(j -> !evidence.first().contains(j))
            .thenComparing(
                j -> lines.containsKey(j) ? lines.get(j).changes() : Stability.Change.NONE)
            .thenComparing(j -> !lines.containsKey(j));
    List<Integer> shown =
        all.size() <= most
            ? IntStream.range(0, all.size()).boxed().toList()
            : Arrays.stream(evidence.terms()).boxed().sorted(gravest).limit(most).sorted().toList();
    List<String> headings =
        List.of(
            "term",
            "estimate",
            "std_error",
            "p_value",
            "without one " + way.unit().noun(),
            "its p_value");
    int width = way.sensitivities().isEmpty() ? 4 : headings.size();
    BitSet separated = Separation.of(evidence.analysis().estimate()).columns();
    List<List<String>> rows =
        Stream.concat(
                shown.stream()
                    .map(j -> cells(all.get(j), separated.get(j), lines.get(j)).subList(0, width)),
                others.stream().map(line -> cells(line.with(), false, line)))
            .toList();
    Document document =
        new Document().add(new Document.Grid(headings.subList(0, width), rows, false));
    int more = all.size() - shown.size();
    return more == 0
        ? document
        : document.paragraph("The coefficients table has " + more + " more.", Document.Tone.NOTE);
  }

  private static List<String> cells(Coefficient line, boolean separated, Stability range) {
    String p = Words.pValue(line.pValue());
    if (range != null && isJoint(range)) {
      return List.of(line.term(), JOINT, "", p, "", pValues(range));
    } else if (line.isAliased() || separated) {
      return List.of(line.term(), separated ? "not finite" : "aliased", "", "", "", "");
    }
    String estimate = Words.number(line.estimate());
    String error = Words.number(line.stdError());
    return List.of(
        line.term(),
        estimate,
        error,
        p,
        range == null ? "" : estimates(range),
        range == null ? "" : pValues(range));
  }
}
