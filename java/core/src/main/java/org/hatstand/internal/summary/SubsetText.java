package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.findings.Findings;
import org.hatstand.internal.measures.FitText;
import org.hatstand.internal.model.Caveat;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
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
    return comparison(comparison, labels, Optional.empty());
  }

  /** Does the same for rows that may go by their group's name. */
  public static Document comparison(
      Comparison comparison, RowLabels labels, Optional<String> group) {
    long[] unfitted = comparison.rowsNotInFit();
    long[] removed =
        Arrays.stream(comparison.rows())
            .filter(row -> Arrays.binarySearch(unfitted, row) < 0)
            .toArray();
    String rows =
        group.orElseGet(() -> Sentences.rows(removed.length == 0 ? unfitted : removed, labels));
    Document document = new Document().heading("With and without " + rows);
    if (unfitted.length > 0) {
      String subject =
          Words.capital(Sentences.rows(unfitted, labels))
              + (unfitted.length == 1 ? " was" : " were");
      String text = subject + " not in the fit, because of a missing value or a weight of zero.";
      if (removed.length == 0) {
        return document.paragraph(text + " So there is nothing to compare.");
      }
      document.paragraph(text);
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
      document.paragraph(outlierTest(test, removed.length == 1, comparison.alpha()));
    }
    BitSet separated = Separation.of(comparison.without().estimate()).columns();
    if (!separated.isEmpty()) {
      Estimate fit = comparison.with().estimate();
      String verb = separated.equals(Separation.of(fit).columns()) ? "still separate" : "separate";
      String terms = Words.list(separated.stream().mapToObj(fit.terms().names()::get).toList(), 10);
      document.paragraph(
          "Without %s the data %s, and there is no finite estimate of %s."
              .formatted(rows, verb, terms));
    } else if (!comparison.without().estimate().converged()) {
      return document.paragraph(
          "Without these rows the fit does not converge, so nothing is tested.");
    } else if (comparison.without().estimate().caveats().contains(new Caveat.Unidentified())) {
      return document.paragraph(
          "Without these rows the instruments do not identify the model, so nothing is estimated.");
    } else if (!lost.isEmpty()) {
      String terms = Words.list(lost, 10);
      document.paragraph(
          "Without these rows the model loses rank: " + terms + " cannot be estimated.");
    }
    if (comparison.isApproximate()) {
      return document;
    }
    List<String> untested = untested(comparison);
    untested.forEach(document::paragraph);
    boolean holds =
        changes.stream().noneMatch(change -> change.signChanged() || change.significanceChanged());
    if (holds && separated.isEmpty() && lost.isEmpty() && untested.isEmpty()) {
      String level = Words.number(comparison.alpha());
      document.paragraph("No coefficient changes sign, or significance at " + level + ".");
    }
    FitText.ofRefits(comparison.with().estimate()).ifPresent(document::paragraph);
    return document;
  }

  private static String outlierTest(Comparison.OutlierTest test, boolean one, double alpha) {
    String statistic =
        Double.isInfinite(test.df2())
            ? "a fall in deviance of " + Words.significant(test.statistic() * test.df1(), 3)
            : "F = " + Words.significant(test.statistic(), 3);
    String p = Words.pBeside(test.pValue(), alpha);
    String adjusted = Words.pBeside(test.pBonferroni(), alpha);
    return "%s outlier test gives %s and %s, or %s allowing for the choice of %s."
        .formatted(one ? "Its" : "Their joint", statistic, p, adjusted, one ? "row" : "rows");
  }

  /** Names the coefficients whose tests cannot be compared, though one fit has an estimate. */
  private static List<String> untested(Comparison comparison) {
    Map<String, List<String>> byCause = new LinkedHashMap<>();
    List<Comparison.Change> changes = comparison.changes();
    for (int j = 0; j < changes.size(); j++) {
      Comparison.Change change = changes.get(j);
      boolean before = Double.isNaN(change.with().pValue());
      if (!change.without().isAliased() && (before || Double.isNaN(change.without().pValue()))) {
        String cause =
            before
                ? " with all rows, because " + comparison.with().whyNoTest(j)
                : " without these rows, because then " + comparison.without().whyNoTest(j);
        byCause.computeIfAbsent(cause, key -> new ArrayList<>()).add(change.with().term());
      }
    }
    return byCause.keySet().stream()
        .map(cause -> "There is no test of " + Words.list(byCause.get(cause), 10) + cause + ".")
        .toList();
  }

  /** Returns the advice that goes with any comparison. */
  public static Document advice() {
    return new Document()
        .paragraph(
            "Report both fits. Leave rows out only for a reason other than their effect.",
            Document.Tone.NOTE);
  }

  private static double interest(Comparison.Change change) {
    double move = Findings.shift(change);
    return note(change, 0.05).isEmpty() ? (Double.isNaN(move) ? 0 : move) : Double.MAX_VALUE;
  }

  /** Returns a table of some coefficients in both fits, and a line on the fits as a whole. */
  public static Document sideBySide(Comparison comparison, List<Comparison.Change> changes) {
    return sideBySide(comparison, changes, false);
  }

  /** A {@code recombined} model may have a value in its offset, and then has another R². */
  public static Document sideBySide(
      Comparison comparison, List<Comparison.Change> changes, boolean recombined) {
    Document.Listing<Comparison.Change> table =
        new Document.Listing<>(changes)
            .column("term", change -> change.with().term())
            .column("estimate", change -> Words.brief(change.with().estimate()))
            .column("est. without", change -> Words.brief(change.without().estimate()))
            .column("std_error", change -> Words.brief(change.with().stdError()))
            .column("s.e. without", change -> Words.brief(change.without().stdError()))
            .column("p_value", change -> Words.pValue(change.with().pValue()))
            .column("p without", change -> Words.pValue(change.without().pValue()))
            .column("", change -> note(change, comparison.alpha()));
    ModelSummary with = comparison.with();
    ModelSummary without = comparison.without();
    Document document = new Document().add(table.grid(true));
    if (!with.vcov().equals("classical")) {
      document.paragraph(
          "The standard errors are " + with.vcov() + ", and are recomputed without the rows.",
          Document.Tone.NOTE);
    }
    return document.paragraph(
        comparison.isApproximate()
            ? "This model cannot be refitted here, so the fit without the rows is a one-step"
                + " approximation, and says nothing about significance. Refit the model to test"
                + " it."
            : fits(with, without, recombined));
  }

  private static String fits(ModelSummary with, ModelSummary without, boolean recombined) {
    Map<String, Double> before = with.estimate().statistics(),
        after = without.estimate().statistics();
    String change = "s " + Sentences.change(with.sigma(), without.sigma());
    if (before.containsKey("r_squared") && !recombined) {
      change +=
          " and R-squared " + (before.containsKey("within_r_squared") ? "with the effects " : "");
      change += Sentences.change(with.rSquared(), without.rSquared());
    } else if (before.containsKey("deviance")) {
      change = "the deviance " + Sentences.change(before.get("deviance"), after.get("deviance"));
    }
    return "With " + Words.count(without.rowsUsed(), "row") + " left, " + change + ".";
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
    Document.Listing<MaskedOutlier> table =
        new Document.Listing<>(shown)
            .column("row", row -> names.get(shown.indexOf(row)))
            .column("residual", row -> Words.brief(row.residual()))
            .column("statistic", row -> Words.brief(row.statistic()))
            .column("p_bonferroni", row -> Words.pValue(row.pBonferroni()))
            .column("single-row test", row -> row.masked() ? "misses it" : "finds it");
    String failed = Words.count(outliers.size(), "row") + " failed the Bonferroni test";
    String end =
        shown.size() < outliers.size() ? "; these are the " + shown.size() + " most extreme." : ".";
    return document
        .paragraph(failed + " against the fit to the other rows" + end)
        .add(table.grid(true));
  }
}
