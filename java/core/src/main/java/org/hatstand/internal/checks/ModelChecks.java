package org.hatstand.internal.checks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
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
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.text.Words;

/** Runs the checks that apply to a model, and asks whether a few rows alone cause a finding. */
public record ModelChecks(
    Analysis analysis, Typical typical, ResponseShape shape, TermGroups groups, Remedies remedies) {
  private static final double LEAST_DISPERSION = 1.5;

  /** No residuals can be judged with fewer degrees of freedom. */
  private static final int FEWEST_DF = 8;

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
    boolean blameless = shape.isDiscrete() && !ofShape.isEmpty();
    boolean refits =
        signs.stream().anyMatch(Sign::isClear) && analysis.canRefit() && fit.converged();
    long[] suspects = refits && !blameless ? suspects(apart.get()) : new long[0];
    List<Sign> after =
        suspects.length == 0 || suspects.length > fit.counts().df() - FEWEST_DF
            ? signs
            : analysis.classicalWithout(suspects).map(this::ofResiduals).orElse(signs);
    for (Sign sign : signs) {
      Sign left =
          after.stream().filter(other -> other.name().equals(sign.name())).findFirst().orElse(sign);
      boolean found = sign.isClear() && left.lingers();
      String advice = sign.isClear() ? advice(sign, left, () -> naming.apply(suspects)) : "";
      checks.add(new Check(sign.name(), sign.statistic(), sign.pValue(), found, advice));
    }
    if (fit.terms().predictors().length > 1 && fit.terms().rank() <= Collinearity.MOST_COLUMNS) {
      Solution solution = fit.require(HatMatrix.class, "checks").step().solution;
      checks.add(check(new Collinearity(solution).sign(groups, ofInterest, typical)));
    }
    ofShape.forEach(sign -> checks.add(check(sign)));
    return checks;
  }

  /** The table has the fit to all rows, so advice that differs from its own says whose it is. */
  private static String advice(Sign sign, Sign left, Supplier<String> suspects) {
    if (!left.lingers()) {
      return "This goes away without " + suspects.get() + ", so check the data before the model.";
    }
    String advice = left.advice();
    if (advice.equals(sign.advice()) || advice.isEmpty()) {
      return sign.advice();
    }
    String clause = Character.toLowerCase(advice.charAt(0)) + advice.substring(1);
    return "Without " + suspects.get() + ", " + clause;
  }

  private static Check check(Sign sign) {
    String advice = sign.isClear() ? sign.advice() : "";
    return new Check(sign.name(), sign.statistic(), sign.pValue(), sign.isClear(), advice);
  }

  private List<Sign> ofResiduals(Analysis fitted) {
    Estimate fit = fitted.estimate();
    if (fit.perfect() || fit.counts().df() < FEWEST_DF) {
      return List.of();
    }
    Optional<SumsOfSquares> squares = fit.facet(SumsOfSquares.class);
    if (squares.isPresent()) {
      return new ResidualChecks(
              fitted, squares.get(), typical, numeric(fit), remedies, shape.least())
          .signs();
    }
    boolean knownScale = fit.scaleDf() >= Distributions.NORMAL_DF;
    return knownScale && !shape.isBinary() ? List.of(overdispersion(fitted)) : List.of();
  }

  /** Returns the columns that are a plain number, whose square the formula could take. */
  private int[] numeric(Estimate fit) {
    return fit.terms()
        .kept()
        .filter(j -> !groups.isLevel(j))
        .filter(j -> Collections.frequency(groups.labels(), groups.labels().get(j)) == 1)
        .filter(j -> typical.distinct(j) > 2)
        .filter(j -> !fit.terms().names().get(j).matches(".*(:|\\^|\\*\\*).*"))
        .toArray();
  }

  /** Pearson's χ² over its degrees of freedom, where the model takes the dispersion as known. */
  private Sign overdispersion(Analysis fitted) {
    double df = fitted.counts().freedom();
    double ratio = dispersion(fitted);
    String family = shape.most() <= 1 ? "quasibinomial" : "quasipoisson";
    String times = Words.significant(fitted.equals(analysis) ? ratio : dispersion(analysis), 3);
    String fault =
        "The data are overdispersed: they vary " + times + " times as much as the model allows. ";
    String remedy =
        remedies.robust()
            ? remedies.robustErrors()
            : "So its p values are too small: use " + remedies.family(family) + ".";
    double p = Distributions.upperChiSquared(ratio * df, df);
    double size = (ratio - 1) / (LEAST_DISPERSION - 1);
    return new Sign("overdispersion", ratio, p, size, fault + remedy);
  }

  private static double dispersion(Analysis fitted) {
    return fitted.sum(rows -> i -> pearsonSquare(rows, i)) / fitted.counts().freedom();
  }

  /** Rows that are fitted exactly, by their leverage or by separation, add nothing. */
  private static double pearsonSquare(RowEffects rows, int i) {
    boolean adds = rows.rootFree[i] > 0 && rows.status(i) != Status.SEPARATED;
    return adds ? Math.pow(rows.pearson()[i] * rows.rootFree[i], 2) : 0;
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
    TopRows top = analysis.scan(Scan.top(most, false, badness));
    LongStream worst = top.best().stream().mapToLong(entry -> entry.position);
    return LongStream.concat(Arrays.stream(apart), worst).sorted().distinct().toArray();
  }
}
