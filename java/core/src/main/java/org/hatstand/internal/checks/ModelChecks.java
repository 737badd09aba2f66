package org.hatstand.internal.checks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.hatstand.checks.Check;
import org.hatstand.deletion.Status;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.text.Words;

/** Runs the checks that apply to a model, and asks whether a few rows alone cause a finding. */
public final class ModelChecks {
  private static final double LEAST_DISPERSION = 1.5;

  /** No residuals can be judged with fewer degrees of freedom. */
  private static final int FEWEST_DF = 8;

  private final Analysis analysis;
  private final Typical typical;
  private final ResponseShape shape;
  private final TermGroups groups;
  private final Remedies remedies;

  /** Takes what is known about the rows already. */
  public ModelChecks(
      Analysis analysis,
      Typical typical,
      ResponseShape shape,
      TermGroups groups,
      Remedies remedies) {
    this.analysis = analysis;
    this.typical = typical;
    this.shape = shape;
    this.groups = groups;
    this.remedies = remedies;
  }

  /**
   * Runs the checks. {@code apart} gives the rows that a robust fit sets apart, if it is needed.
   */
  public List<Check> run(
      int[] ofInterest, Supplier<long[]> apart, Function<long[], String> naming) {
    Estimate fit = analysis.estimate();
    List<Check> checks = new ArrayList<>();
    List<Sign> signs = ofResiduals(analysis);
    // Sums of squares take the response for continuous. If it is not, no rows are to blame.
    List<Sign> ofShape =
        fit.facet(SumsOfSquares.class)
            .map(squares -> shape.signs(remedies, !fit.model().absorbed().isEmpty()))
            .orElse(List.of());
    long[] suspects =
        signs.stream().anyMatch(Sign::isClear)
                && analysis.canRefit()
                && fit.converged()
                && !(shape.isDiscrete() && !ofShape.isEmpty())
            ? suspects(apart.get())
            : new long[0];
    List<Sign> after =
        suspects.length == 0 || suspects.length > fit.counts().df() - FEWEST_DF
            ? signs
            : analysis.classicalWithout(suspects).map(this::ofResiduals).orElse(signs);
    for (Sign sign : signs) {
      Sign left =
          after.stream().filter(other -> other.name().equals(sign.name())).findFirst().orElse(sign);
      String advice =
          !sign.isClear()
              ? ""
              : left.lingers()
                  ? advice(sign, left, () -> naming.apply(suspects))
                  : "This goes away without "
                      + naming.apply(suspects)
                      + ", so check the data before the model.";
      checks.add(
          new Check(
              sign.name(),
              sign.statistic(),
              sign.pValue(),
              sign.isClear() && left.lingers(),
              advice));
    }
    if (fit.terms().predictors().length > 1 && fit.terms().rank() <= Collinearity.MOST_COLUMNS) {
      checks.add(
          check(
              new Collinearity(fit.require(HatMatrix.class, "checks").step().solution)
                  .sign(groups, ofInterest, typical)));
    }
    ofShape.forEach(sign -> checks.add(check(sign)));
    return checks;
  }

  /** The table has the fit to all rows, so advice that differs from its own says whose it is. */
  private static String advice(Sign sign, Sign left, Supplier<String> suspects) {
    String advice = left.advice();
    return advice.equals(sign.advice()) || advice.isEmpty()
        ? sign.advice()
        : "Without "
            + suspects.get()
            + ", "
            + Character.toLowerCase(advice.charAt(0))
            + advice.substring(1);
  }

  private static Check check(Sign sign) {
    return new Check(
        sign.name(),
        sign.statistic(),
        sign.pValue(),
        sign.isClear(),
        sign.isClear() ? sign.advice() : "");
  }

  private List<Sign> ofResiduals(Analysis fitted) {
    Estimate fit = fitted.estimate();
    if (fit.perfect() || fit.counts().df() < FEWEST_DF) {
      return List.of();
    }
    boolean knownScale = fit.scaleDf() >= Distributions.NORMAL_DF;
    return fit.facet(SumsOfSquares.class)
        .map(
            squares ->
                new ResidualChecks(fitted, squares, typical, numeric(fit), remedies, shape.least())
                    .signs())
        .orElseGet(
            () -> knownScale && !shape.isBinary() ? List.of(overdispersion(fitted)) : List.of());
  }

  /** Returns the columns that are a plain number, whose square the formula could take. */
  private int[] numeric(Estimate fit) {
    return fit.terms()
        .kept()
        .filter(
            j ->
                !groups.isLevel(j)
                    && Collections.frequency(groups.labels(), groups.labels().get(j)) == 1)
        .filter(
            j ->
                typical.distinct(j) > 2
                    && !fit.terms().names().get(j).matches(".*(:|\\^|\\*\\*).*"))
        .toArray();
  }

  /** Pearson's χ² over its degrees of freedom, where the model takes the dispersion as known. */
  private Sign overdispersion(Analysis fitted) {
    double df = fitted.counts().freedom();
    double ratio = dispersion(fitted);
    String family = shape.most() <= 1 ? "quasibinomial" : "quasipoisson";
    return new Sign(
        "overdispersion",
        ratio,
        Distributions.upperChiSquared(ratio * df, df),
        (ratio - 1) / (LEAST_DISPERSION - 1),
        "The data are overdispersed: they vary "
            + Words.significant(fitted.equals(analysis) ? ratio : dispersion(analysis), 3)
            + " times as much as the model allows. "
            + (remedies.robust()
                ? remedies.robustErrors()
                : "So its p values are too small: use " + remedies.family(family) + "."));
  }

  /** Rows that are fitted exactly, by their leverage or by separation, add nothing. */
  private static double dispersion(Analysis fitted) {
    return fitted.sum(
            rows ->
                i ->
                    rows.rootFree[i] > 0 && rows.status(i) != Status.SEPARATED
                        ? Math.pow(rows.pearson()[i] * rows.rootFree[i], 2)
                        : 0)
        / fitted.counts().freedom();
  }

  /** Returns the rows apart and the few worst outliers or influential rows. */
  private long[] suspects(long[] apart) {
    Counts counts = analysis.counts();
    double critical =
        Distributions.criticalT(
            Evaluator.USUAL_ALPHA / counts.used(), Constants.outlierTestDf(analysis.estimate()));
    double parameters = (double) counts.parameters();
    Scan.Score badness =
        (rows, i) -> {
          double cook =
              Math.pow(rows.pearson()[i] / rows.rootFree[i], 2) * rows.hat[i] / parameters;
          double worst =
              Math.max(Math.abs(rows.outlierStatistic()[i]) / critical, Math.sqrt(2 * cook));
          return worst > 1 ? worst : Double.NaN;
        };
    int most = (int) Math.min(20, 2 + counts.used() / 500);
    return LongStream.concat(
            Arrays.stream(apart),
            analysis.scan(Scan.top(most, false, badness)).best().stream()
                .mapToLong(entry -> entry.position))
        .sorted()
        .distinct()
        .toArray();
  }
}
