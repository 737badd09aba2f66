package org.hatstand.internal.summary;

import java.util.List;
import java.util.Optional;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.proof.Proof;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.RowLabels;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Fragility;

/** Says how few rows overturn a coefficient, and how many it is proven to take. */
public final class FragilityText {
  private FragilityText() {}

  /** Returns the section. {@code whyNoTest} is empty if the term has a p value. */
  public static Document of(
      Fragility fragility,
      boolean recombined,
      Optional<String> whyNoTest,
      Optional<Proof> proof,
      List<Chart> charts,
      RowLabels labels) {
    Document document = new Document().heading("How few rows overturn " + fragility.term());
    proof.ifPresent(proven -> document.paragraph(verdict(fragility, proven)));
    if (fragility.sign().isPresent()
        || proof.filter(proven -> proven.atLeast() > fragility.limit()).isEmpty()) {
      document.append(goal(fragility, recombined, fragility.sign(), "flips its sign", labels));
    }
    if (whyNoTest.isPresent()) {
      document.paragraph("It has no test to overturn, because " + whyNoTest.get() + ".");
    } else {
      document.append(
          goal(
              fragility, recombined, fragility.significance(), "changes its significance", labels));
    }
    if (!charts.isEmpty()) {
      document.add(new Document.Figures(charts));
    }
    String ofProof = "The proof is about the sign alone. For significance, ";
    String scope = proof.isPresent() ? ofProof : "The search is greedy: ";
    String caveat =
        "a set's size is an upper bound on the smallest, and finding no set proves nothing.";
    return document.paragraph(scope + caveat, Document.Tone.NOTE);
  }

  private static String verdict(Fragility fragility, Proof proof) {
    long size = fragility.sign().map(set -> set.rows().length).orElse(0);
    String least = Words.count(proof.atLeast(), "row");
    if (size == proof.atLeast()) {
      String by = size == 1 ? "." : ", proven by " + proof.by() + ".";
      return "Flipping its sign takes exactly " + least + ": that is the minimum" + by;
    }
    String both = least.replaceFirst(" .*", "") + " and at most " + Words.count(size, "row");
    String proven = "The lower bound is proven by " + proof.by() + ".";
    String basis = proof.atLeast() == 1 ? "Nothing more could be proven." : proven;
    boolean atLimit = proof.atLeast() > fragility.limit();
    List<String> notes =
        atLimit ? List.of("Raise the option limit to try for more.") : proof.notes();
    String bounds = "Flipping its sign takes at least " + (size == 0 ? least : both) + ".";
    return String.join(" ", Lists.concat(List.of(bounds, basis), notes));
  }

  private static Document goal(
      Fragility fragility,
      boolean recombined,
      Optional<Comparison> found,
      String goal,
      RowLabels labels) {
    if (found.isEmpty()) {
      String most = Words.count(fragility.limit(), "row");
      return new Document().paragraph("No set of up to " + most + " was found that " + goal + ".");
    }
    Comparison both = found.get();
    long[] rows = both.rows();
    String share = Words.significant(100.0 * rows.length / both.with().rowsUsed(), 2);
    String size = Words.count(rows.length, "row") + " (" + share + "%)";
    List<Comparison.Change> term =
        both.changes().stream()
            .filter(line -> line.with().term().equals(fragility.term()))
            .toList();
    return new Document()
        .paragraph("Removing " + size + " " + goal + ": " + Sentences.rows(rows, labels) + ".")
        .append(SubsetText.sideBySide(both, term, recombined));
  }
}
