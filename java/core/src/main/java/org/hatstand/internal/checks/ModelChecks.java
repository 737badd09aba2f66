package org.hatstand.internal.checks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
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
import org.hatstand.internal.model.Facet.Instruments;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.model.TopRows;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.stability.Stages;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Measure;

/** Runs the checks that apply to a model, and asks whether a few rows alone cause a finding. */
public record ModelChecks(
    Analysis analysis, Typical typical, ResponseShape shape, TermGroups groups, Remedies remedies) {
  private static final double LEAST_DISPERSION = 1.3;

  /** No residuals can be judged with fewer degrees of freedom, unless their scale is known. */
  private static final int FEWEST_DF = 8, FEWEST_DF_WITH_SCALE = 3;

  /**
   * Runs the checks.
   *
   * @param first the columns that lead, if any do
   * @param apart gives the rows that a robust fit sets apart, if it is needed
   */
  public List<Check> run(
      Set<Integer> first, Supplier<long[]> apart, Function<long[], String> naming) {
    Estimate fit = analysis.estimate();
    Optional<Sign> serial = serial(analysis);
    Remedies advice = remedies.withSerial(serial.filter(Sign::isClear).isPresent());
    // Sums of squares take the response for continuous. If it is not, no rows are to blame.
    List<Sign> ofShape =
        constantOfLinear(fit)
            .map(linear -> shape.signs(advice, hasOtherFamily(), this::shareOutside))
            .orElse(List.of());
    boolean blameless = shape.isDiscrete() && !ofShape.isEmpty();
    List<Check> checks =
        new ModelChecks(analysis, typical, shape, groups, advice)
            .ofResiduals(blameless, apart, naming);
    // Among fitted columns a weak first stage would pass for collinearity.
    if (isExogenous()
        && fit.terms().predictors().length > 1
        && fit.terms().rank() <= Collinearity.MOST_COLUMNS) {
      Solution solution = fit.require(HatMatrix.class, "checks").step().solution;
      checks.add(check(new Collinearity(solution).sign(groups, first, typical)));
    }
    ofShape.forEach(sign -> checks.add(check(sign)));
    boolean curved = checks.stream().anyMatch(one -> one.found() && one.name().startsWith("curv"));
    serial.ifPresent(sign -> checks.add(check(curved ? Neighbours.besideACurve(sign) : sign)));
    // Released programs may count on the places of the first checks.
    checks.sort(
        Comparator.comparing(
            check ->
                check.name().equals(ResidualChecks.WITH_MEAN)
                    || (ofShape.isEmpty()
                        && !check.name().matches("overdispersion|collinearity"))));
    return checks;
  }

  private List<Check> ofResiduals(
      boolean blameless, Supplier<long[]> apart, Function<long[], String> naming) {
    Estimate fit = analysis.estimate();
    List<Sign> signs = ofResiduals(analysis);
    boolean refits =
        signs.stream().anyMatch(Sign::isClear)
            && analysis.canRefit()
            && fit.converged()
            && !blameless;
    int most = (int) Math.min(20, 2 + fit.counts().used() / 500);
    long[] first = refits ? worst(analysis, most) : new long[0];
    long[] aside = refits ? union(apart.get(), first) : first;
    Optional<Analysis> rest = without(aside);
    // A gross value hides lesser outliers, which would then pass for a fault of the model.
    long[] next =
        rest.filter(any -> first.length < most)
            .map(fitted -> worst(fitted, most - first.length))
            .orElse(new long[0]);
    long[] worst = union(first, next), suspects = union(aside, next);
    List<Sign> afterFirst = rest.map(this::ofResiduals).orElse(signs);
    List<Sign> after =
        next.length == 0 ? afterFirst : without(suspects).map(this::ofResiduals).orElse(signs);
    List<Check> checks = new ArrayList<>();
    for (Sign sign : signs) {
      Sign left = sign.among(after);
      boolean found = sign.isClear() && left.lingersFrom(sign);
      // The lesser rows are named only where they decide.
      Sign early = sign.among(afterFirst);
      boolean same = early.lingersFrom(sign) == left.lingersFrom(sign);
      Supplier<String> named = () -> naming.apply(same ? aside : suspects);
      String advice = sign.isClear() ? advice(sign, same ? early : left, named) : "";
      // An unequal variance makes large residuals itself, so setting several aside understates it.
      boolean remains = found || (worst.length > 1 && left.pValue() < 0.1);
      if (sign.isClear() && sign.advice().startsWith(ResidualChecks.UNEQUAL) && remains) {
        found = true;
        String rows =
            first.length == 0
                ? ""
                : " That shows most in " + naming.apply(largest(first.length)) + ".";
        advice =
            ResidualChecks.UNEQUAL
                + rows
                + sign.advice().substring(ResidualChecks.UNEQUAL.length());
      }
      checks.add(new Check(sign.name(), sign.statistic(), sign.pValue(), found, advice));
    }
    return checks;
  }

  /** Returns a few rows with the largest residuals. */
  private long[] largest(int count) {
    TopRows top =
        analysis.scan(
            Scan.top(
                Math.min(3, count + 1), false, (rows, i) -> Math.abs(rows.outlierStatistic()[i])));
    return top.best().stream().mapToLong(entry -> entry.position).sorted().toArray();
  }

  private static long[] union(long[] some, long[] more) {
    return LongStream.concat(Arrays.stream(some), Arrays.stream(more))
        .sorted()
        .distinct()
        .toArray();
  }

  private Optional<Analysis> without(long[] rows) {
    return rows.length == 0 || rows.length > analysis.counts().df() - FEWEST_DF
        ? Optional.empty()
        : analysis.classicalWithout(rows);
  }

  /** Clustered errors allow for it already. */
  private Optional<Sign> serial(Analysis fitted) {
    Estimate fit = fitted.estimate();
    boolean applies =
        !fit.perfect()
            && fit.counts().df() >= FEWEST_DF
            && fitted.covariance().clusters().isEmpty();
    return constantOfLinear(fit)
        .filter(any -> applies)
        .map(linear -> Neighbours.sign(fitted, remedies));
  }

  /** Tells whether a linear model has a constant, and returns nothing for any other. */
  private static Optional<Boolean> constantOfLinear(Estimate fit) {
    return fit.facet(SumsOfSquares.class)
        .map(SumsOfSquares::hasConstant)
        .or(() -> fit.facet(Instruments.class).map(stages -> fit.terms().hasIntercept()));
  }

  private boolean isExogenous() {
    return Stages.of(analysis).isEmpty();
  }

  /**
   * None is offered with absorbed effects or instruments, and where the model only compares groups
   * any fits alike.
   */
  private boolean hasOtherFamily() {
    return analysis.estimate().model().absorbed().isEmpty()
        && isExogenous()
        && analysis
            .terms()
            .kept()
            .anyMatch(
                j -> (!groups.isLevel(j) || groups.isInteraction(j)) && typical.distinct(j) > 3);
  }

  /** Returns the share of the fitted values beyond the response's range. */
  private double shareOutside() {
    return Arrays.stream(typical.sample().values(Measure.FITTED))
        .map(value -> value < shape.least() || value > shape.most() ? 1 : 0)
        .average()
        .orElse(0);
  }

  /** The table has the fit to all rows, so advice that differs from its own says whose it is. */
  private static String advice(Sign sign, Sign left, Supplier<String> suspects) {
    if (!left.lingersFrom(sign)) {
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
    boolean knownScale = fit.scaleDf() >= Distributions.NORMAL_DF;
    if (fit.perfect() || fit.counts().df() < (knownScale ? FEWEST_DF_WITH_SCALE : FEWEST_DF)) {
      return List.of();
    }
    return constantOfLinear(fit)
        .map(constant -> ofLinear(fitted, constant))
        .orElseGet(() -> ofFamily(fitted, knownScale));
  }

  private List<Sign> ofLinear(Analysis fitted, boolean hasConstant) {
    Estimate fit = fitted.estimate();
    // The tests of curvature would need each square cleared of the effects, or instrumented.
    boolean plain = fit.counts().parameters() == fit.terms().rank() && isExogenous();
    ResidualSums sums =
        new ResidualSums(
            fitted, hasConstant, typical, plain ? numeric(fit) : new int[0], new double[0]);
    Optional<String> shrinking = remedies.shrinking(typical, shape.least());
    ResidualChecks residuals = new ResidualChecks(fit, sums, remedies, shrinking);
    if (!plain) {
      return List.of(residuals.variance(), residuals.skewness(), residuals.heavyTails());
    }
    FormChecks form =
        new FormChecks(fit, sums, typical, remedies, shrinking, FormChecks.Scale.ESTIMATED);
    Sign curved = form.curvedPredictor();
    return List.of(
        residuals.variance(),
        form.curvature(curved),
        curved,
        residuals.skewness(),
        residuals.heavyTails(),
        residuals.varianceWithMean());
  }

  private List<Sign> ofFamily(Analysis fitted, boolean knownScale) {
    Estimate fit = fitted.estimate();
    boolean counts = knownScale && !shape.isBinary();
    List<Sign> spread = counts ? List.of(overdispersion(fitted)) : List.of();
    if (!fit.converged() || !Separation.of(fit).equals(Separation.NONE)) {
      return spread;
    }
    FormChecks.Scale scale =
        counts
            ? FormChecks.Scale.AT_LEAST_ONE
            : knownScale ? FormChecks.Scale.ONE : FormChecks.Scale.ESTIMATED;
    ResidualSums sums =
        new ResidualSums(
            fitted,
            fit.terms().hasIntercept(),
            typical,
            numeric(fit),
            FormChecks.cuts(analysis, typical, scale));
    FormChecks form = new FormChecks(fit, sums, typical, remedies, Optional.empty(), scale);
    return Lists.concat(spread, List.of(form.curvedPredictor(), form.lackOfFit()));
  }

  /** Returns the columns that are a plain number, whose square the formula could take. */
  private int[] numeric(Estimate fit) {
    return fit.terms()
        .kept()
        .filter(j -> !groups.isLevel(j))
        .filter(j -> Collections.frequency(groups.labels(), groups.labels().get(j)) == 1)
        .filter(j -> typical.distinct(j) > 2)
        .filter(j -> !fit.terms().names().get(j).matches(".*(:|\\^|\\*\\*).*") && !isSquare(j))
        .limit(FormChecks.MOST_SQUARES)
        .toArray();
  }

  /** Tells whether the data came with a column that is another's square. */
  private boolean isSquare(int column) {
    double[] own = Typical.values(typical.sample(), column);
    return analysis
        .terms()
        .kept()
        .filter(j -> j != column && !groups.isLevel(j))
        .mapToObj(j -> Typical.values(typical.sample(), j))
        .anyMatch(root -> Collinearity.isProduct(own, root, root));
  }

  /** Pearson's χ² over its degrees of freedom, where the model takes the dispersion as known. */
  private Sign overdispersion(Analysis fitted) {
    double df = fitted.counts().freedom();
    double ratio = dispersion(fitted);
    String family = shape.most() <= 1 ? "quasibinomial" : "quasipoisson";
    String times = Words.significant(fitted.equals(analysis) ? ratio : dispersion(analysis), 3);
    String fault =
        "The data are overdispersed: they vary " + times + " times as much as the model allows.";
    String remedy =
        remedies.robust()
            ? remedies.robustErrors()
            : fitted.counts().df() < 20
                ? " With so few rows that may be a missing term; if it is not, use "
                    + remedies.family(family)
                    + "."
                : " So its p values are too small: use " + remedies.family(family) + ".";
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

  /** Returns the few worst outliers or influential rows, the worst first. */
  private static long[] worst(Analysis analysis, int most) {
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
    TopRows top = analysis.scan(Scan.top(most, false, badness));
    return top.best().stream().mapToLong(entry -> entry.position).toArray();
  }
}
