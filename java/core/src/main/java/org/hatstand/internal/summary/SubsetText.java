package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.RowLabels;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.MaskedOutlier;

/** Words and tables for a fit without some rows, which the report and several queries share. */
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
          Words.capital(Sentences.rows(unfitted, labels))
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
    document.append(sideBySide(comparison, Lists.first(2 * MOST_LINES, changes)));
    List<String> lost =
        changes.stream()
            .filter(Comparison.Change::lost)
            .map(change -> change.with().term())
            .toList();
    Comparison.OutlierTest test = comparison.outlierTest();
    if (!Double.isNaN(test.pValue()) && comparison.with().vcov().startsWith("classical")) {
      document.paragraph(
          (removed.length == 1 ? "Its outlier test gives" : "Their joint outlier test gives")
              + (Double.isInfinite(test.df2())
                  ? " a fall in deviance of " + Words.significant(test.statistic() * test.df1(), 3)
                  : " F = " + Words.significant(test.statistic(), 3))
              + " and "
              + Words.pBeside(test.pValue(), comparison.alpha())
              + ", or "
              + Words.pBeside(test.pBonferroni(), comparison.alpha())
              + " allowing for the choice of "
              + (removed.length == 1 ? "row." : "rows."));
    }
    BitSet separated = comparison.without().estimate().separated();
    if (!separated.isEmpty()) {
      document.paragraph(
          "Without "
              + Sentences.rows(removed, labels)
              + " the data "
              + (separated.equals(comparison.with().estimate().separated()) ? "still " : "")
              + "separate, and there is no finite estimate of "
              + Words.list(
                  separated.stream()
                      .mapToObj(comparison.with().estimate().terms().names()::get)
                      .toList(),
                  10)
              + ".");
    } else if (!comparison.without().estimate().converged()) {
      return document.paragraph(
          "Without these rows the fit does not converge, so nothing is tested.");
    } else if (!lost.isEmpty()) {
      document.paragraph(
          "Without these rows the model loses rank: "
              + Words.list(lost, 10)
              + " cannot be estimated.");
    }
    if (!comparison.with().estimate().offers(Quantity.REFITS)) {
      return document;
    }
    List<String> untested = untested(comparison);
    untested.forEach(document::paragraph);
    if (separated.isEmpty()
        && lost.isEmpty()
        && untested.isEmpty()
        && changes.stream()
            .noneMatch(change -> change.signChanged() || change.significanceChanged())) {
      document.paragraph(
          "No coefficient changes sign, or significance at "
              + Words.number(comparison.alpha())
              + ".");
    }
    return document;
  }

  /** Names the coefficients whose tests cannot be compared, though one fit has an estimate. */
  private static List<String> untested(Comparison comparison) {
    Map<String, List<String>> byCause = new LinkedHashMap<>();
    List<Comparison.Change> changes = comparison.changes();
    for (int j = 0; j < changes.size(); j++) {
      Comparison.Change change = changes.get(j);
      boolean before = Double.isNaN(change.with().pValue());
      if (!change.without().isAliased() && (before || Double.isNaN(change.without().pValue()))) {
        byCause
            .computeIfAbsent(
                before
                    ? " with all rows, because " + comparison.with().whyNoTest(j)
                    : " without these rows, because then " + comparison.without().whyNoTest(j),
                cause -> new ArrayList<>())
            .add(change.with().term());
      }
    }
    return byCause.entrySet().stream()
        .map(
            cause ->
                "There is no test of " + Words.list(cause.getValue(), 10) + cause.getKey() + ".")
        .toList();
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

  /** Returns a table of some coefficients in both fits, and a line on the fits as a whole. */
  public static Document sideBySide(Comparison comparison, List<Comparison.Change> changes) {
    List<List<String>> rows = new ArrayList<>();
    for (Comparison.Change change : changes) {
      Coefficient a = change.with();
      Coefficient b = change.without();
      rows.add(
          List.of(
              a.term(),
              Words.brief(a.estimate()),
              Words.brief(b.estimate()),
              Words.brief(a.stdError()),
              Words.brief(b.stdError()),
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
    Document document = new Document().add(new Document.Grid(headings, rows, true));
    if (!with.vcov().equals("classical")) {
      document.paragraph(
          "The standard errors are " + with.vcov() + ", and are recomputed without the rows.",
          Document.Tone.NOTE);
    }
    return document.paragraph(
        with.estimate()
            .refitCaution()
            .orElseGet(
                () ->
                    "With "
                        + Words.count(without.rowsUsed(), "row")
                        + " left, "
                        + (with.estimate().offers(Quantity.LEAST_SQUARES)
                            ? "s "
                                + Sentences.change(with.sigma(), without.sigma(), false)
                                + (with.estimate().offers(Quantity.ABSORBED_EFFECTS)
                                    ? " and R-squared with the effects "
                                    : " and R-squared ")
                                + Sentences.change(with.rSquared(), without.rSquared(), false)
                            : "the deviance "
                                + Sentences.change(
                                    with.estimate().misfit(1), without.estimate().misfit(1), false))
                        + "."));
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
              Words.brief(row.residual()),
              Words.brief(row.statistic()),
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
}
