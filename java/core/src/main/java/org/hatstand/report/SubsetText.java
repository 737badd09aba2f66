package org.hatstand.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.RowLabels;
import org.hatstand.rows.Words;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Fragility;
import org.hatstand.subsets.GroupDeletion;
import org.hatstand.subsets.GroupInfluence;
import org.hatstand.subsets.MaskedOutlier;

/** Words and tables for the results of deleting several rows. */
public final class SubsetText {
  private static final int MOST_LINES = 15;

  private SubsetText() {}

  /** Sets both fits side by side. */
  public static Document comparison(Comparison comparison, RowLabels labels) {
    long[] unfitted = comparison.rowsNotInFit();
    long[] removed =
        Arrays.stream(comparison.rows())
            .filter(row -> Arrays.binarySearch(unfitted, row) < 0)
            .toArray();
    Document document =
        new Document()
            .heading(
                "With and without "
                    + Sentences.rows(removed.length == 0 ? unfitted : removed, labels));
    if (unfitted.length > 0) {
      document.paragraph(
          "R"
              + Sentences.rows(unfitted, labels).substring(1)
              + (unfitted.length == 1 ? " was" : " were")
              + " not in the fit, because of a missing value or a weight of zero."
              + (removed.length == 0 ? " So there is nothing to compare." : ""));
      if (removed.length == 0) {
        return document;
      }
    }
    // In a wide model the lines that changed most come first.
    List<Comparison.Change> changes = new ArrayList<>(comparison.changes());
    if (changes.size() > 2 * MOST_LINES) {
      changes.sort(Comparator.comparingDouble(SubsetText::interest).reversed());
      document.paragraph(
          "The " + 2 * MOST_LINES + " coefficients that change most, of " + changes.size() + ".",
          Document.Tone.NOTE);
    }
    document.append(sideBySide(comparison, Standouts.first(2 * MOST_LINES, changes)));
    List<String> lost =
        changes.stream()
            .filter(Comparison.Change::lost)
            .map(change -> change.with().term())
            .toList();
    if (!lost.isEmpty()) {
      document.paragraph(
          "Without these rows the model loses rank: "
              + Words.list(lost, 10)
              + " cannot be estimated, and other coefficients may change their meaning.");
    } else if (changes.stream()
        .noneMatch(change -> change.signChanged() || change.significanceChanged())) {
      document.paragraph(
          "No coefficient changes sign, or significance at "
              + Words.number(comparison.alpha())
              + ".");
    }
    return document;
  }

  /** Returns the advice that goes with any comparison. */
  public static Document advice() {
    return new Document().paragraph(Sentences.ADVICE, Document.Tone.NOTE);
  }

  private static double interest(Comparison.Change change) {
    double move =
        Math.abs(change.with().estimate() - change.without().estimate()) / change.with().stdError();
    return note(change, 0.05).isEmpty() ? (Double.isNaN(move) ? 0 : move) : Double.MAX_VALUE;
  }

  private static Document sideBySide(Comparison comparison, List<Comparison.Change> changes) {
    List<List<String>> rows = new ArrayList<>();
    for (Comparison.Change change : changes) {
      Coefficient a = change.with();
      Coefficient b = change.without();
      rows.add(
          List.of(
              a.term(),
              short4(a.estimate()),
              short4(b.estimate()),
              short4(a.stdError()),
              short4(b.stdError()),
              Words.pValue(a.pValue()),
              Words.pValue(b.pValue()),
              note(change, comparison.alpha())));
    }
    ModelSummary with = comparison.with();
    ModelSummary without = comparison.without();
    List<String> headings =
        List.of(
            "term",
            "estimate",
            "est. without",
            "std_error",
            "s.e. without",
            "p_value",
            "p without",
            "");
    return new Document()
        .add(new Document.Grid(headings, rows, true))
        .paragraph(
            with.isGeneralized()
                ? "The fit without the rows is a one-step approximation, on working residuals."
                    + " Refit the model to confirm it."
                : "With "
                    + Words.count(without.rowsUsed(), "row")
                    + " left, s "
                    + Sentences.change(with.sigma(), without.sigma(), false)
                    + " and R-squared "
                    + Sentences.change(with.rSquared(), without.rSquared(), false)
                    + ".");
  }

  private static String note(Comparison.Change change, double alpha) {
    List<String> notes = new ArrayList<>();
    if (change.lost()) {
      notes.add("cannot be estimated");
    }
    if (change.signChanged()) {
      notes.add("sign flips");
    }
    if (change.significanceChanged()) {
      notes.add(change.with().pValue() < alpha ? "no longer significant" : "becomes significant");
    }
    return String.join(", ", notes);
  }

  /** Lists the outliers from the robust fit. */
  public static Document masked(List<MaskedOutlier> outliers, RowLabels labels) {
    Document document = new Document().heading("Outliers from a robust fit");
    if (outliers.isEmpty()) {
      return document.paragraph("None: every row agrees with the fit to the clean rows.");
    }
    List<MaskedOutlier> shown =
        outliers.stream()
            .sorted(Comparator.comparingDouble(row -> -Math.abs(row.statistic())))
            .limit(MOST_LINES)
            .toList();
    List<String> names = labels.of(shown.stream().mapToLong(MaskedOutlier::row).toArray());
    List<List<String>> rows = new ArrayList<>();
    for (int i = 0; i < shown.size(); i++) {
      MaskedOutlier row = shown.get(i);
      rows.add(
          List.of(
              names.get(i),
              short4(row.residual()),
              short4(row.statistic()),
              Words.pValue(row.pBonferroni()),
              row.masked() ? "misses it" : "finds it"));
    }
    return document
        .paragraph(
            Words.count(outliers.size(), "row")
                + " failed the Bonferroni test against the fit to the other rows"
                + (shown.size() < outliers.size()
                    ? "; these are the " + shown.size() + " most extreme."
                    : "."))
        .add(
            new Document.Grid(
                List.of("row", "residual", "statistic", "p_bonferroni", "single-row test"),
                rows,
                true));
  }

  /** Lists the groups that matter most, and the jackknife standard errors. */
  public static Document groups(GroupInfluence influence, RowLabels groupLabels) {
    List<GroupDeletion> groups = influence.groups();
    List<Coefficient> terms = influence.coefficients();
    long[] shown =
        IntStream.range(0, groups.size())
            .filter(g -> groups.get(g).size() > 0)
            .boxed()
            .sorted(
                Comparator.<Integer>comparingDouble(g -> groups.get(g).cooksDistance()).reversed())
            .limit(MOST_LINES)
            .mapToLong(g -> g)
            .toArray();
    List<String> names = groupLabels.of(shown);
    List<List<String>> rows = new ArrayList<>();
    for (int k = 0; k < shown.length; k++) {
      GroupDeletion group = groups.get((int) shown[k]);
      rows.add(
          List.of(
              names.get(k),
              Long.toString(group.size()),
              short4(group.leverage()),
              short4(group.cooksDistance()),
              short4(group.cdr()),
              group.status().label()));
    }
    List<List<String>> errors =
        IntStream.range(0, Math.min(MOST_LINES, terms.size()))
            .mapToObj(
                j ->
                    List.of(
                        terms.get(j).term(),
                        short4(terms.get(j).estimate()),
                        short4(terms.get(j).stdError()),
                        short4(influence.jackknifeError(j))))
            .toList();
    Document document =
        new Document()
            .heading(
                "Deleting each of " + Words.count(groups.size(), "group") + ", by cooks_distance")
            .add(
                new Document.Grid(
                    List.of("group", "size", "leverage", "cooks_distance", "cdr", "status"),
                    rows,
                    true))
            .heading("Cluster jackknife");
    return groups.stream().anyMatch(group -> group.status() == GroupDeletion.Outcome.RANK_LOSS)
        ? document.paragraph("Undefined, because the model loses rank without some group.")
        : document.add(
            new Document.Grid(
                List.of("term", "estimate", "std_error", "jackknife_se"), errors, false));
  }

  /** Says how few rows overturn a coefficient. */
  public static Document fragility(Fragility fragility, RowLabels labels) {
    Document document = new Document().heading("How few rows overturn " + fragility.term());
    addGoal(document, fragility, fragility.sign(), "flips its sign", labels);
    addGoal(document, fragility, fragility.significance(), "changes its significance", labels);
    return document.paragraph(
        "The search is greedy: a set's size is an upper bound on the smallest, and finding no set"
            + " proves nothing.",
        Document.Tone.NOTE);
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
            sideBySide(
                comparison,
                comparison.changes().stream()
                    .filter(change -> change.with().term().equals(fragility.term()))
                    .toList()));
  }

  private static String short4(double value) {
    return Words.significant(value, 4);
  }
}
