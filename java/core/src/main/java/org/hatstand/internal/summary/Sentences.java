package org.hatstand.internal.summary;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import org.hatstand.deletion.Status;
import org.hatstand.internal.measures.Column;
import org.hatstand.internal.measures.RowSample;
import org.hatstand.internal.model.AliasingRows;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.rules.Judge;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;
import org.hatstand.rules.Finding;

/** The verdict in plain words. */
public final class Sentences {
  static final String ADVICE =
      "Check such rows for a recording error, and report the fit with and without them.";

  private Sentences() {}

  /** Returns "outlier, influential" and the like, or "usual", or "not judged". */
  static String tags(int judgement) {
    int findings = Judge.findings(judgement);
    return findings == 0
        ? judgement == 0 ? "usual" : "not judged"
        : Finding.unpack(findings).stream()
            .map(finding -> finding.label().replace('_', ' '))
            .collect(Collectors.joining(", "));
  }

  /** Says what a row is, and unless a conclusion has named it already, what it does. */
  static String describe(
      Analysis analysis,
      RowSample sample,
      int i,
      String label,
      int findings,
      int term,
      boolean named) {
    String start =
        "Row "
            + label
            + " "
            + (findings == 0 && named ? "breaks no rule by itself" : kind(findings));
    return named ? start + "." : start + ": " + effect(analysis, sample, i, term, findings) + ".";
  }

  /** Returns the column, among some, whose coefficient a row moves most. */
  static int movedMost(RowSample sample, int i, int[] terms) {
    return Arrays.stream(terms)
        .boxed()
        .max(
            Comparator.comparingDouble(
                j -> Math.abs(sample.values(new Column(Measure.DFBETAS_INTERNAL, j))[i])))
        .orElseThrow();
  }

  private static String kind(int findings) {
    boolean remote = Finding.HIGH_LEVERAGE.isIn(findings);
    boolean influential = Finding.INFLUENTIAL.isIn(findings);
    if (Finding.OUTLIER.isIn(findings)) {
      return "is an outlier"
          + (remote ? " with high leverage" : "")
          + (influential ? ", and is influential" : "");
    }
    if (remote) {
      return "has high leverage" + (influential ? ", and is influential" : "");
    }
    return influential ? "is influential" : "is usual";
  }

  private static String effect(Analysis analysis, RowSample sample, int i, int term, int findings) {
    Estimate fit = sample.estimate();
    boolean alone = sample.status(i) == Status.LEVERAGE_ONE;
    String name =
        term == fit.terms().intercept()
            ? "the intercept"
            : (fit.terms().predictors().length == 1 ? "the slope of " : "the coefficient of ")
                + fit.terms().names().get(term);
    boolean exact = fit.offers(Quantity.LEAST_SQUARES);
    double without = sample.values(new Column(Measure.COEF_DELETED, term))[i];
    double scale = exact ? sample.values(Measure.SIGMA_DELETED)[i] : Double.NaN;
    // The formulas keep the fit's columns, but a deletion can change which ones are aliased.
    if (fit.offers(Quantity.REFITS)
        && (!exact
            || fit.terms().rank() < fit.terms().width()
            || AliasingRows.nearlyAliased(fit).length > 0)) {
      Rows rest = analysis.rows().without(new long[] {sample.positions()[i]});
      Estimate refit;
      try {
        refit = fit.refit(rest);
      } catch (InputException nothingLeft) {
        return "the model cannot be fitted without it";
      }
      if (refit.separated().get(term) || !refit.converged()) {
        return "without it "
            + (refit.converged() ? "the data separate" : "the fit does not converge");
      }
      alone =
          (alone && refit.counts().parameters() < fit.counts().parameters())
              || !refit.hasEstimate(term)
              || refit.unidentified(rest, fit.terms()).get(term);
      without = alone ? Double.NaN : refit.coefficient(refit.terms().position(term));
      scale = refit.scale();
    }
    if (alone) {
      return "the model cannot be fitted without it";
    }
    String effect =
        "without it "
            + name
            + " "
            + change(
                fit.coefficient(fit.terms().position(term)), without, !fit.offers(Quantity.REFITS));
    if (exact && Finding.OUTLIER.isIn(findings) && !Finding.INFLUENTIAL.isIn(findings)) {
      effect += ", and s " + change(fit.scale(), scale, false);
    }
    return effect;
  }

  /** Uses three digits, or as many more as it takes to show a difference. */
  static String change(double from, double to, boolean approximate) {
    int digits = Words.digitsApart(from, to);
    String before = Words.significant(from, digits);
    String after = Words.significant(to, digits);
    return before.equals(after)
        ? "stays at " + before
        : "goes from " + before + " to " + (approximate ? "about " : "") + after;
  }

  /** Returns "row 3" or "rows 1, 2 and 5 others". */
  public static String rows(long[] positions, RowLabels labels) {
    return named("row", positions, labels);
  }

  /** Returns the same for other things than rows. */
  static String named(String unit, long[] positions, RowLabels labels) {
    List<String> names = labels.of(Arrays.copyOf(positions, Math.min(12, positions.length)));
    return positions.length == 0
        ? "any " + unit + "s"
        : unit
            + (positions.length == 1 ? " " : "s ")
            + Words.listFirst(Words.shortenApart(names, 60), positions.length);
  }
}
