package org.hatstand.internal.summary;

import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.proof.Proof;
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
      Optional<String> whyNoTest,
      Optional<Proof> proof,
      List<Chart> charts,
      RowLabels labels) {
    Document document = new Document().heading("How few rows overturn " + fragility.term());
    proof.ifPresent(proven -> document.paragraph(verdict(fragility, proven)));
    if (fragility.sign().isPresent()
        || proof.filter(proven -> proven.atLeast() > fragility.limit()).isEmpty()) {
      addGoal(document, fragility, fragility.sign(), "flips its sign", labels);
    }
    whyNoTest.ifPresentOrElse(
        why -> document.paragraph("It has no test to overturn, because " + why + "."),
        () ->
            addGoal(
                document, fragility, fragility.significance(), "changes its significance", labels));
    if (!charts.isEmpty()) {
      document.add(new Document.Figures(charts));
    }
    return document.paragraph(
        proof.isPresent()
            ? "The proof is about the sign alone. For significance, a set's size is an upper"
                + " bound on the smallest, and finding no set proves nothing."
            : "The search is greedy: a set's size is an upper bound on the smallest, and"
                + " finding no set proves nothing.",
        Document.Tone.NOTE);
  }

  private static String verdict(Fragility fragility, Proof proof) {
    long size = fragility.sign().map(set -> set.rows().length).orElse(0);
    String least = Words.count(proof.atLeast(), "row");
    if (size == proof.atLeast()) {
      return "Flipping its sign takes exactly "
          + least
          + ": that is the minimum"
          + (size == 1 ? "." : ", proven by " + proof.by() + ".");
    }
    String range =
        size == 0
            ? least
            : least.replaceFirst(" .*", "") + " and at most " + Words.count(size, "row");
    return Stream.concat(
            Stream.of(
                "Flipping its sign takes at least " + range + ".",
                proof.atLeast() == 1
                    ? "Nothing more could be proven."
                    : "The lower bound is proven by " + proof.by() + "."),
            proof.atLeast() > fragility.limit()
                ? Stream.of("Raise the option limit to try for more.")
                : proof.notes().stream())
        .collect(Collectors.joining(" "));
  }

  private static void addGoal(
      Document document,
      Fragility fragility,
      Optional<Comparison> found,
      String goal,
      RowLabels labels) {
    if (found.isEmpty()) {
      document.paragraph(
          "No set of up to "
              + Words.count(fragility.limit(), "row")
              + " was found that "
              + goal
              + ".");
      return;
    }
    Comparison comparison = found.get();
    long[] rows = comparison.rows();
    String share = Words.significant(100.0 * rows.length / comparison.with().rowsUsed(), 2);
    document
        .paragraph(
            "Removing "
                + Words.count(rows.length, "row")
                + " ("
                + share
                + "%) "
                + goal
                + ": "
                + Sentences.rows(rows, labels)
                + ".")
        .append(
            SubsetText.sideBySide(
                comparison,
                comparison.changes().stream()
                    .filter(change -> change.with().term().equals(fragility.term()))
                    .toList()));
  }
}
