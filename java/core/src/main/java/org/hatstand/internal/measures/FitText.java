package org.hatstand.internal.measures;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.model.Caveat;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.Effects;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Facet.SumsOfSquares;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.text.Words;

/** Words what an estimate's caveats, counts and facets say about the fit. */
public final class FitText {
  private static final Map<String, String> FIGURES =
      Map.of("sigma", "s", "r_squared", "R-squared", "within_r_squared", "within R-squared");

  private FitText() {}

  private static <C extends Caveat> Optional<C> caveat(Estimate fit, Class<C> type) {
    return fit.caveats().stream().filter(type::isInstance).map(type::cast).findFirst();
  }

  /** Returns what the user should know about this kind of fit. */
  public static List<String> ofModel(Estimate fit) {
    List<String> notices = new ArrayList<>();
    caveat(fit, Caveat.OneStepMeasures.class).ifPresent(steps -> notices.add(oneStep(fit, steps)));
    if (caveat(fit, Caveat.RepeatedRows.class).isPresent()) {
      notices.add(
          "A row stands for as many observations as its frequency, and deleting it deletes them"
              + " all.");
    }
    caveat(fit, Caveat.TwoStages.class).ifPresent(stages -> notices.addAll(describe(stages)));
    fit.facet(Effects.class).ifPresent(effects -> notices.add(absorbed(fit, effects)));
    return notices;
  }

  /** Returns the condition on whatever refits show, where the user's own might show otherwise. */
  public static Optional<String> ofRefits(Estimate fit) {
    return caveat(fit, Caveat.KnownFamily.class)
        .filter(known -> !Double.isNaN(known.theta()))
        .map(
            known ->
                "That is with theta held fixed at "
                    + Words.brief(known.theta())
                    + ". A refit that estimates theta again can test differently.");
  }

  /** Returns what a table calls the estimator, such as "least squares" or "binomial (probit)". */
  public static String estimator(Estimate fit) {
    return caveat(fit, Caveat.KnownFamily.class)
        .map(known -> known.family().replace('_', ' ') + " (" + known.link() + ")")
        .or(() -> fit.facet(SumsOfSquares.class).map(squares -> "least squares"))
        .orElse(fit.model().kind());
  }

  private static String oneStep(Estimate fit, Caveat.OneStepMeasures steps) {
    String opening =
        caveat(fit, Caveat.KnownFamily.class)
            .map(FitText::describe)
            .map(text -> text + ". Conclusions come from refits; the measures for each row are ")
            .orElse("Generalized linear model: deletion measures are ");
    String kind = steps.pearson() ? "Pearson" : "deviance";
    return opening + "one-step approximations, built on " + kind + " residuals.";
  }

  private static String absorbed(Estimate fit, Effects effects) {
    List<String> factors =
        fit.model().absorbed().stream().map(factor -> describe(factor, effects)).toList();
    return "The effects of " + Words.list(factors, 6) + " are absorbed.";
  }

  private static List<String> describe(Caveat.TwoStages stages) {
    List<String> notices = new ArrayList<>();
    notices.add(
        "Two-stage least squares, with %s instrumented by %s."
            .formatted(Words.list(stages.endogenous(), 6), Words.list(stages.instruments(), 6)));
    if (!stages.absorbed().isEmpty()) {
      notices.add(
          "Left out of the instruments as absorbed by the effects: "
              + Words.list(stages.absorbed(), 10)
              + ".");
    }
    if (!stages.aliased().isEmpty()) {
      notices.add(
          "Left out of the instruments as aliased with earlier ones, or with the exogenous"
              + " regressors: "
              + Words.list(stages.aliased(), 10)
              + ".");
    }
    return notices;
  }

  private static String describe(Caveat.KnownFamily known) {
    String family = Words.capital(known.family().replace('_', ' '));
    String theta =
        Double.isNaN(known.theta())
            ? ""
            : ", and theta held fixed at " + Words.brief(known.theta());
    return family + " family with the " + known.link() + " link" + theta;
  }

  private static String describe(Caveat.AtLimit limit) {
    return "The fit is on a boundary: the mean of some row is at the limit of its range under the "
        + limit.link()
        + " link. Standard errors, tests and the measures of the rows do not hold there, and are"
        + " left out. The "
        + limit.usualLink()
        + " link has no such limit.";
  }

  private static String describe(Caveat.FewDigits few) {
    return "The residuals are tiny beside the data, so the rounding of the input leaves them about "
        + Words.count(few.digits(), "good digit")
        + ".";
  }

  private static String describe(Grouping factor, Effects effects) {
    long levels = Arrays.stream(effects.sizes(factor)).filter(size -> size > 0).count();
    return factor.name() + " (" + Words.count(levels, "level") + ")";
  }

  /** Shortens the name of some standard errors for a table, which counts the clusters apart. */
  public static String withoutCounts(String errors) {
    return errors.replaceAll(" \\([\\d,]+ clusters?\\)", "");
  }

  /** Returns what the user should know about the columns without a coefficient. */
  public static List<String> ofAliases(Estimate fit) {
    BitSet absorbed = fit.facet(Effects.class).map(Effects::absorbedColumns).orElseGet(BitSet::new);
    IntStream columns = IntStream.range(0, fit.terms().width());
    List<String> others =
        names(fit, columns.filter(j -> fit.terms().position(j) < 0 && !absorbed.get(j)));
    List<String> notices = new ArrayList<>();
    if (!absorbed.isEmpty()) {
      String pronoun = absorbed.cardinality() == 1 ? "it" : "them";
      String listed = Words.list(names(fit, absorbed.stream()), 10);
      notices.add("Left out because the effects absorb " + pronoun + ": " + listed + ".");
    }
    if (!others.isEmpty()) {
      notices.add("Left out as aliased with earlier columns: " + Words.list(others, 10) + ".");
    }
    return notices;
  }

  /**
   * Returns what the user should know about the rows of leverage one, given that there are some.
   */
  public static List<String> ofLeverageOne(Estimate fit) {
    Optional<Effects> effects = fit.facet(Effects.class);
    if (effects.isPresent()) {
      return ofLeverageOne(fit, effects.get());
    }
    return List.of(
        Words.count(fit.counts().leverageOne(), "row")
            + " with leverage one: the model cannot be fitted without such a row, so its deletion"
            + " measures are undefined.");
  }

  private static List<String> ofLeverageOne(Estimate fit, Effects effects) {
    int[] byEffects = effects.rowsFittedExactly();
    BitSet alone = new BitSet();
    for (Grouping factor : fit.model().absorbed()) {
      int[] sizes = effects.sizes(factor);
      Arrays.stream(byEffects).filter(row -> sizes[factor.codes()[row]] == 1).forEach(alone::set);
    }
    int singletons = alone.cardinality(), bridges = byEffects.length - singletons;
    List<String> notices = new ArrayList<>();
    String harmless = ": such a row has leverage one and no influence on the slopes.";
    if (singletons > 0) {
      notices.add(Words.count(singletons, "singleton") + ", alone in a level" + harmless);
    }
    if (bridges > 0) {
      String connect = bridges == 1 ? " that alone connects" : " that alone connect";
      notices.add(Words.count(bridges, "row") + connect + " parts of the panel" + harmless);
    }
    if (fit.counts().leverageOne() > byEffects.length) {
      notices.add(
          Words.count(fit.counts().leverageOne() - byEffects.length, "row")
              + " with leverage one: some slope cannot be estimated without such a row.");
    }
    return notices;
  }

  /** Returns reasons to distrust the fit. */
  public static List<String> warnings(Estimate fit) {
    Optional<Caveat.ConstantResponse> constant = caveat(fit, Caveat.ConstantResponse.class);
    if (constant.isPresent()) {
      return List.of(
          "The response is "
              + Words.number(constant.get().value())
              + " in every row that is used, so nothing can be estimated. See whether missing"
              + " values have left out the others.");
    }
    List<String> warnings = new ArrayList<>();
    BitSet separated = Separation.of(fit).columns();
    if (!separated.isEmpty()) {
      String terms = Words.list(names(fit, separated.stream()), 6);
      warnings.add(
          "The data show separation: some rows are predicted perfectly, so there is no finite"
              + " estimate of "
              + terms
              + ". Merge sparse levels, or use a penalised fit.");
    }
    caveat(fit, Caveat.AtLimit.class).ifPresent(limit -> warnings.add(describe(limit)));
    if (!fit.converged()) {
      warnings.add("The model's fit did not converge, so these diagnostics cannot be trusted.");
    }
    if (caveat(fit, Caveat.AcrossPole.class).isPresent()) {
      warnings.add(
          "The fitted means have both signs, so they lie on both sides of the inverse link's pole."
              + " Such a model has many optima, and another may fit better and test differently.");
    }
    if (caveat(fit, Caveat.FractionalSuccesses.class).isPresent()) {
      warnings.add(
          "The response holds shares that are no whole number of successes, so the tests are wrong."
              + " Give the trials as weights, or use the family quasibinomial.");
    }
    if (caveat(fit, Caveat.StillGrowing.class).isPresent()) {
      warnings.add(
          "The coefficients are still growing, which points to separation: some rows are predicted"
              + " perfectly, and estimates and diagnostics cannot be trusted.");
    }
    caveat(fit, Caveat.FewDigits.class).ifPresent(few -> warnings.add(describe(few)));
    return warnings;
  }

  /** Returns those of a fit's statistics that sum it up in a few words, such as "s = 2.59". */
  public static List<String> figures(Estimate fit) {
    Map<String, Double> all = fit.statistics();
    String explained = all.containsKey("within_r_squared") ? "within_r_squared" : "r_squared";
    return Stream.of("sigma", explained, "deviance")
        .filter(all::containsKey)
        .map(name -> FIGURES.getOrDefault(name, name) + " = " + Words.significant(all.get(name), 4))
        .toList();
  }

  private static List<String> names(Estimate fit, IntStream columns) {
    return columns.mapToObj(fit.terms().names()::get).toList();
  }
}
