package org.hatstand.report;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.fit.Fit;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.Distributions;
import org.hatstand.measures.Likelihood;
import org.hatstand.measures.Measure;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.InputException;
import org.hatstand.rows.Words;
import org.hatstand.rules.Finding;
import org.hatstand.rules.Flag;
import org.hatstand.rules.OutlierTest;
import org.hatstand.rules.Rule;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Fragility;
import org.hatstand.subsets.GroupDeletion;
import org.hatstand.subsets.GroupInfluence;
import org.hatstand.subsets.MaskedOutlier;

/** The result tables. Their names and columns are the same in every front end. */
public final class Tables {
  private Tables() {}

  /** Returns the tables that describe a model. */
  public static Map<String, Table> model(ModelSummary model) {
    List<ModelSummary.AnovaLine> anova = model.anova();
    Map<String, Table> tables = new LinkedHashMap<>();
    tables.put("statistics", statistics(model));
    tables.put("coefficients", coefficients(terms(model.coefficients()), model.coefficients(), ""));
    if (!model.isGeneralized()) {
      tables.put(
          "anova",
          new Table(anova.size())
              .text("source", i -> anova.get(i).source())
              .integer("df", i -> (double) anova.get(i).df())
              .number("sum_squares", i -> anova.get(i).sumSquares())
              .number("mean_square", i -> anova.get(i).meanSquare())
              .number("statistic", i -> anova.get(i).statistic())
              .number("p_value", i -> anova.get(i).pValue()));
    }
    return tables;
  }

  /** Returns each coefficient's confidence interval. */
  public static Table intervals(Fit fit, double level) {
    if (!(level > 0 && level < 1)) {
      throw new InputException(
          "The confidence level is " + Words.number(level) + ": it must lie between 0 and 1.");
    }
    double critical = Distributions.criticalT(1 - level, Coefficient.testDf(fit));
    List<Coefficient> lines = new ModelSummary(fit, null).coefficients();
    return new Table(lines.size())
        .number("low", j -> lines.get(j).estimate() - critical * lines.get(j).stdError())
        .number("high", j -> lines.get(j).estimate() + critical * lines.get(j).stdError());
  }

  /** Returns the log-likelihood and the criteria built on it. */
  public static Table likelihood(Likelihood likelihood) {
    return new Table(1)
        .number("log_likelihood", i -> likelihood.log())
        .number("aic", i -> likelihood.aic())
        .number("bic", i -> likelihood.bic());
  }

  /** Returns the measures' declarations. */
  public static Table catalogue(List<Measure> measures) {
    return new Table(measures.size())
        .text("measure", i -> measures.get(i).label())
        .text("question", i -> measures.get(i).question().label())
        .bool("recommended", i -> measures.get(i).isRecommended())
        .bool("per_term", i -> measures.get(i).isPerTerm())
        .text("definition", i -> measures.get(i).definition())
        .text("source", i -> measures.get(i).source());
  }

  /** Returns one line per input row, from its packed findings. */
  public static Table verdict(int[] findings) {
    Table table = new Table(findings.length).row(i -> i);
    for (Finding finding : Finding.values()) {
      table.bool(finding.label(), i -> finding.isIn(findings[i]));
    }
    return table;
  }

  /** Returns one line per flag. */
  public static Table flags(List<Flag> flags) {
    Map<Rule, String> comparisons = new HashMap<>();
    return new Table(flags.size())
        .row(i -> (double) flags.get(i).row())
        .text("measure", i -> flags.get(i).rule().columnName())
        .number("value", i -> flags.get(i).value())
        .number("threshold", i -> flags.get(i).rule().threshold())
        .text("rule", i -> comparisons.computeIfAbsent(flags.get(i).rule(), Rule::toString))
        .text("source", i -> flags.get(i).rule().source());
  }

  /** Returns the Bonferroni outlier table. */
  public static Table outlierTest(List<OutlierTest> tests) {
    return new Table(tests.size())
        .row(i -> (double) tests.get(i).row())
        .number("rstudent", i -> tests.get(i).rstudent())
        .number("p_value", i -> tests.get(i).p())
        .number("p_bonferroni", i -> tests.get(i).pBonferroni());
  }

  /** Returns both fits' coefficients and statistics, and the rows left out. */
  public static Map<String, Table> comparison(Comparison comparison) {
    List<Comparison.Change> changes = comparison.changes();
    List<Coefficient> with = comparison.with().coefficients();
    Table coefficients =
        coefficients(
                coefficients(terms(with), with, ""),
                comparison.without().coefficients(),
                "_without")
            .bool("sign_changed", i -> changes.get(i).signChanged())
            .bool("significance_changed", i -> changes.get(i).significanceChanged())
            .bool("lost", i -> changes.get(i).lost());
    Table fits = new Table(2).text("fit", i -> i == 0 ? "with" : "without");
    List<Map<String, Double>> both =
        List.of(comparison.with().statistics(), comparison.without().statistics());
    for (String name : List.of("n", "rank", "sigma", "r_squared")) {
      if (both.get(0).containsKey(name)) {
        fits.number(name, i -> both.get(i).get(name));
      }
    }
    long[] rows = comparison.rows();
    Map<String, Table> tables = new LinkedHashMap<>();
    tables.put("coefficients", coefficients);
    tables.put("fits", fits);
    tables.put("rows", new Table(rows.length).row(i -> (double) rows[i]));
    return tables;
  }

  /** Returns one line per outlier, with the evidence. */
  public static Table masked(List<MaskedOutlier> outliers) {
    return new Table(outliers.size())
        .row(i -> (double) outliers.get(i).row())
        .number("residual", i -> outliers.get(i).residual())
        .number("statistic", i -> outliers.get(i).statistic())
        .number("p_bonferroni", i -> outliers.get(i).pBonferroni())
        .bool("masked", i -> outliers.get(i).masked());
  }

  /** Returns one line per group, and the jackknife standard errors. */
  public static Map<String, Table> groups(GroupInfluence influence, Table labelled) {
    List<GroupDeletion> groups = influence.groups();
    List<Coefficient> terms = influence.coefficients();
    labelled
        .text("status", g -> groups.get(g).status().label())
        .integer("size", g -> (double) groups.get(g).size())
        .number("leverage", g -> groups.get(g).leverage())
        .number("cooks_distance", g -> groups.get(g).cooksDistance())
        .number("cdr", g -> groups.get(g).cdr())
        .number("sigma_deleted", g -> groups.get(g).sigmaDeleted());
    BiConsumer<String, BiFunction<GroupDeletion, Integer, Double>> perTerm =
        (name, value) ->
            IntStream.range(0, terms.size())
                .forEach(
                    j ->
                        labelled.number(
                            name + "[" + terms.get(j).term() + "]",
                            g -> value.apply(groups.get(g), j)));
    perTerm.accept("coef_deleted", GroupDeletion::coefDeleted);
    perTerm.accept("dfbeta", GroupDeletion::dfbeta);
    perTerm.accept("dfbetas", GroupDeletion::dfbetas);
    Map<String, Table> tables = new LinkedHashMap<>();
    tables.put("groups", labelled);
    tables.put(
        "jackknife",
        terms(terms)
            .number("estimate", j -> terms.get(j).estimate())
            .number("std_error", j -> terms.get(j).stdError())
            .number("jackknife_se", influence::jackknifeError));
    return tables;
  }

  /** Returns one line per goal of the search, and one per row of the sets found. */
  public static Map<String, Table> fragility(Fragility fragility, ModelSummary model) {
    List<String> goals = List.of("sign", "significance");
    List<Optional<Comparison>> found = List.of(fragility.sign(), fragility.significance());
    int term =
        model.coefficients().stream().map(Coefficient::term).toList().indexOf(fragility.term());
    Coefficient with = model.coefficients().get(term);
    Coefficient none = new Coefficient(with.term(), Double.NaN, Double.NaN, Double.NaN, Double.NaN);
    IntToDoubleFunction size =
        i -> found.get(i).map(set -> (double) set.rows().length).orElse(Double.NaN);
    Table table =
        new Table(2)
            .text("goal", goals::get)
            .bool("found", i -> found.get(i).isPresent())
            .number("size", size)
            .number("share", i -> size.applyAsDouble(i) / model.rowsUsed())
            .integer("limit", i -> (double) fragility.limit());
    coefficients(table, List.of(with, with), "");
    coefficients(
        table,
        found.stream()
            .map(set -> set.map(c -> c.changes().get(term).without()).orElse(none))
            .toList(),
        "_without");
    List<long[]> sets =
        found.stream().map(set -> set.map(Comparison::rows).orElse(new long[0])).toList();
    int first = sets.get(0).length;
    Map<String, Table> tables = new LinkedHashMap<>();
    tables.put("fragility", table);
    tables.put(
        "rows",
        new Table(first + sets.get(1).length)
            .text("goal", i -> goals.get(i < first ? 0 : 1))
            .row(i -> (double) (i < first ? sets.get(0)[i] : sets.get(1)[i - first])));
    return tables;
  }

  private static Table statistics(ModelSummary model) {
    Table table = new Table(1);
    model.statistics().forEach((name, value) -> table.number(name, i -> value));
    return table;
  }

  private static Table terms(List<Coefficient> coefficients) {
    return new Table(coefficients.size()).text("term", i -> coefficients.get(i).term());
  }

  private static Table coefficients(Table table, List<Coefficient> lines, String suffix) {
    return table
        .number("estimate" + suffix, i -> lines.get(i).estimate())
        .number("std_error" + suffix, i -> lines.get(i).stdError())
        .number("statistic" + suffix, i -> lines.get(i).statistic())
        .number("p_value" + suffix, i -> lines.get(i).pValue());
  }
}
