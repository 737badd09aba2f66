package org.hatstand.subsets;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import org.apache.commons.math3.special.Gamma;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Deviance;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.InputException;

/** The fit to all rows beside the fit without some. Immutable. */
public final class Comparison {
  private final long[] rows;
  private final long[] unfitted;
  private final Analysis refit;
  private final ModelSummary with;
  private final ModelSummary without;
  private final double alpha;
  private final boolean approximate;

  private Comparison(Analysis analysis, long[] rows, double alpha) {
    this.rows = rows;
    refit = refit(analysis, rows);
    boolean allFitted = analysis.counts().used() - refit.counts().used() == rows.length;
    unfitted = allFitted ? new long[0] : unfitted(analysis, rows);
    with = new ModelSummary(analysis);
    BitSet unidentified = refit.estimate().unidentified(refit.rows(), analysis.terms());
    without = new ModelSummary(refit, List.of(), unidentified);
    this.alpha = Constants.checkAlpha(alpha);
    approximate = !analysis.canRefit();
  }

  /**
   * One coefficient in both fits.
   *
   * @param with the coefficient in the fit to all rows
   * @param without the coefficient in the fit without the rows
   * @param signChanged whether the estimates have opposite signs
   * @param significanceChanged whether one p value is below α and the other is not
   * @param lost whether the coefficient cannot be estimated without the rows
   */
  public record Change(
      Coefficient with,
      Coefficient without,
      boolean signChanged,
      boolean significanceChanged,
      boolean lost) {}

  /**
   * Refits without the rows.
   *
   * @hidden
   */
  public static Comparison of(Analysis analysis, long[] positions, double alpha) {
    return new Comparison(analysis, Arrays.stream(positions).sorted().distinct().toArray(), alpha);
  }

  private static Analysis refit(Analysis analysis, long[] rows) {
    // A row that does not exist is refused here, in its own words.
    analysis.rows().without(rows);
    try {
      return analysis.without(rows);
    } catch (InputException e) {
      throw new InputException("The model cannot be fitted without these rows. " + e.getMessage());
    }
  }

  private static long[] unfitted(Analysis analysis, long[] rows) {
    Scan<List<Long>> weightless =
        Scan.where(
            (tile, i) -> !(tile.weight(i) > 0) && Arrays.binarySearch(rows, tile.position(i)) >= 0);
    return analysis.scan(weightless).stream().mapToLong(Long::longValue).sorted().toArray();
  }

  /** Returns those of {@link #rows} that were in neither fit, being missing or of weight zero. */
  public long[] rowsNotInFit() {
    return unfitted.clone();
  }

  /** Returns the positions, from 0, of the rows that were left out. */
  public long[] rows() {
    return rows.clone();
  }

  /** Returns the fit to all rows. */
  public ModelSummary with() {
    return with;
  }

  /** Returns the fit without the rows. Its PRESS is not computed. */
  public ModelSummary without() {
    return without;
  }

  /**
   * Tells whether the fit without the rows is only one step from the fit with them.
   *
   * @hidden
   */
  public boolean isApproximate() {
    return approximate;
  }

  /**
   * Returns the fit without the rows, with its data.
   *
   * @hidden
   */
  public Analysis refit() {
    return refit;
  }

  /** Returns the level at which significance is judged. */
  public double alpha() {
    return alpha;
  }

  /**
   * The test that the rows left out, taken together, follow the model of the others.
   *
   * @param statistic F, on the next two numbers of degrees of freedom
   * @param df1 the degrees of freedom that go with the rows
   * @param df2 those that are left
   * @param pValue the p value for rows that were chosen before the fit
   * @param pBonferroni the same times the number of sets of that size, for rows chosen by looking
   */
  public record OutlierTest(
      double statistic, double df1, double df2, double pValue, double pBonferroni) {}

  /** Returns the joint outlier test of the rows. It assumes the model's own error distribution. */
  public OutlierTest outlierTest() {
    Estimate all = with.estimate();
    Estimate rest = without.estimate();
    double df1 = (double) (all.counts().df() - rest.counts().df());
    double df2 = rest.scaleDf();
    double fall = misfit(all, rest.scale()) - misfit(rest, rest.scale());
    double f = df1 > 0 ? Math.max(0, fall) / df1 : Double.NaN;
    double p = Distributions.upperF(f, df1, df2);
    double n = (double) all.counts().used();
    double left = (double) rest.counts().used();
    double logSets =
        Gamma.logGamma(n + 1) - Gamma.logGamma(left + 1) - Gamma.logGamma(n - left + 1);
    double adjusted = Math.min(1, Math.exp(Math.log(p) + logSets));
    double shownDf = df2 < Distributions.NORMAL_DF ? df2 : Double.POSITIVE_INFINITY;
    return new OutlierTest(f, df1, shownDf, p, adjusted);
  }

  private static double misfit(Estimate fit, double scale) {
    return fit.facet(Deviance.class).map(deviance -> deviance.over(scale)).orElse(Double.NaN);
  }

  /** Returns each coefficient's change. */
  public List<Change> changes() {
    List<Coefficient> before = with.coefficients();
    List<Coefficient> after = without.coefficients();
    // The numbers at which a fit gave up show no change.
    boolean converged = with.estimate().converged() && without.estimate().converged();
    return IntStream.range(0, before.size())
        .mapToObj(j -> change(before.get(j), after.get(j), alpha))
        .map(c -> converged ? c : new Change(c.with, c.without, false, false, c.lost))
        .toList();
  }

  /** Returns the number of rows left out, and each coefficient with and without them. */
  @Override
  public String toString() {
    String count = Words.count(rows.length - unfitted.length, "row");
    String others = unfitted.length == 0 ? "" : " (and " + unfitted.length + " not in the fit)";
    StringJoiner text = new StringJoiner(", ", "Without " + count + others + ": ", "");
    for (Change change : changes()) {
      String before = Words.number(change.with.estimate());
      String after = Words.number(change.without.estimate());
      text.add(change.with.term() + " " + before + " to " + after);
    }
    return text.toString();
  }

  /**
   * Compares one coefficient's lines.
   *
   * @hidden
   */
  public static Change change(Coefficient a, Coefficient b, double alpha) {
    boolean flips = Math.signum(a.estimate()) * Math.signum(b.estimate()) < 0;
    boolean crosses =
        (a.pValue() < alpha && b.pValue() >= alpha) || (a.pValue() >= alpha && b.pValue() < alpha);
    return new Change(a, b, flips, crosses, !a.isAliased() && b.isAliased());
  }
}
