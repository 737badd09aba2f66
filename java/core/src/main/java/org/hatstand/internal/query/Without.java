package org.hatstand.internal.query;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.measures.FitText;
import org.hatstand.internal.model.Facet.Likelihood;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.stability.Stages;
import org.hatstand.internal.summary.CoefficientColumns;
import org.hatstand.internal.summary.Sentences;
import org.hatstand.internal.summary.StageText;
import org.hatstand.internal.summary.SubsetText;
import org.hatstand.internal.text.Choices;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.InputException;
import org.hatstand.subsets.Comparison;

/** The fit beside a refit without some rows, which may be given as the names of their groups. */
public final class Without implements Query<Comparison> {
  private final long[] positions;
  private final List<String> groupNames;
  private final Optional<int[]> groups;
  private final String by;

  /** Whether to give the refit's own statistics too, which can take another fit. */
  private final boolean described;

  /** Takes the rows' positions, from 0. */
  public Without(long[] positions) {
    this(positions, List.of(), Optional.empty(), "");
  }

  /**
   * Also takes the names of some of these groups, which {@code by} is the word for, or without them
   * of the model's sampling units.
   */
  public Without(long[] positions, List<String> groupNames, Optional<int[]> groups, String by) {
    this(positions, groupNames, groups, by, false);
  }

  private Without(
      long[] positions,
      List<String> groupNames,
      Optional<int[]> groups,
      String by,
      boolean described) {
    this.described = described;
    this.positions = positions.clone();
    this.groupNames = groupNames;
    this.groups = groups;
    this.by = by;
  }

  static Without from(Request request) {
    List<String> names = request.list("without_group");
    double[] rows =
        names.isEmpty() || request.has("without") ? request.array("without") : new double[0];
    return new Without(
        Arrays.stream(rows).mapToLong(row -> Request.whole("A row in without", row)).toArray(),
        names,
        names.isEmpty() ? Optional.empty() : ByGroup.groupsIfAny(request),
        request.optional("by").orElse("group"),
        request.isTrue("describe_refit"));
  }

  @Override
  public Comparison run(Study study) {
    LongStream members =
        named(study).stream()
            .flatMapToLong(found -> Arrays.stream(found.unit.members(found.numbers)));
    return Comparison.of(
        study.analysis(),
        LongStream.concat(Arrays.stream(positions), members).toArray(),
        study.alpha());
  }

  private record NamedGroups(Unit unit, long[] numbers) {}

  /** Of two ways of clustering, the names must fit just one. */
  private Optional<NamedGroups> named(Study study) {
    if (groupNames.isEmpty()) {
      return Optional.empty();
    }
    groups.ifPresent(
        of -> ArrayRows.checkLength("The group", of.length, study.analysis().rows().count()));
    List<Unit> ways =
        groups.isPresent() ? List.of(study.groups(by, groups)) : study.sampling().groups();
    String setting =
        switch (study.naming().syntax()) {
          case R, PYTHON -> "by";
          case COMMAND_LINE -> "--group";
          case JAVA -> "each row's group";
        };
    List<Unit> fitting = ways.stream().filter(way -> way.names().containsAll(groupNames)).toList();
    if (ways.isEmpty() || fitting.size() > 1) {
      String fault =
          ways.isEmpty()
              ? "The model has no clusters and no panel units"
              : "Both ways of clustering have '" + groupNames.get(0) + "'";
      throw new InputException(fault + ", so give " + setting + " to say which grouping is meant.");
    }
    Unit unit = fitting.isEmpty() ? ways.get(0) : fitting.get(0);
    List<String> names = unit.names();
    return Optional.of(
        new NamedGroups(
            unit,
            groupNames.stream()
                .mapToLong(name -> number(name, names, unit, study))
                .distinct()
                .toArray()));
  }

  private static int number(String name, List<String> names, Unit unit, Study study) {
    try {
      return Choices.index(unit.noun(), name, names);
    } catch (InputException unknown) {
      if (study.analysis().estimate().counts().used() == study.analysis().rows().count()) {
        throw unknown;
      }
      throw new InputException(
          unknown.getMessage() + " One whose rows all have a missing value is not in the fit.");
    }
  }

  @Override
  public Answer present(Comparison comparison, Study study) {
    List<Comparison.Change> changes = comparison.changes();
    List<Coefficient> with = comparison.with().coefficients();
    ModelSummary refit = comparison.without();
    Table coefficients = CoefficientColumns.add(CoefficientColumns.terms(with), with, "");
    CoefficientColumns.add(coefficients, refit.coefficients(), "_without")
        .bool("sign_changed", i -> changes.get(i).signChanged())
        .bool("significance_changed", i -> changes.get(i).significanceChanged())
        .bool("lost", i -> changes.get(i).lost());
    Optional<Separation> separation = refit.estimate().facet(Separation.class);
    separation.ifPresent(columns -> coefficients.bool("separation", columns::has));
    Table fits = new Table(2).text("fit", i -> i == 0 ? "with" : "without");
    List<Map<String, Double>> both = List.of(comparison.with().statistics(), refit.statistics());
    for (String name : List.of("n", "rank", "sigma", "r_squared", "dispersion", "deviance")) {
      if (both.get(0).containsKey(name)) {
        fits.number(name, i -> both.get(i).get(name));
      }
    }
    List<Optional<Stages>> stages = List.of(study.stages(), Stages.of(comparison.refit()));
    if (study.stages().isPresent()) {
      fits.number(
              "f_first_stage", i -> stages.get(i).map(own -> own.strength().f()).orElse(Double.NaN))
          .number(
              "p_anderson_rubin", i -> stages.get(i).map(Stages::andersonRubin).orElse(Double.NaN));
    }
    long[] rows = comparison.rows();
    Comparison.OutlierTest test = comparison.outlierTest();
    Table tested =
        new Table(1)
            .number("statistic", i -> test.statistic())
            .number("df1", i -> test.df1())
            .number("df2", i -> test.df2())
            .number("p_value", i -> test.pValue())
            .number("p_bonferroni", i -> test.pBonferroni());
    boolean failed = !refit.estimate().converged() && comparison.with().estimate().converged();
    Optional<String> group =
        named(study)
            .filter(any -> positions.length == 0)
            .map(found -> Sentences.named(found.unit, found.numbers));
    Document section = SubsetText.comparison(comparison, study.naming().rows(), group);
    stages
        .get(1)
        .ifPresent(
            rest ->
                section.paragraph(
                    StageText.compared(stages.get(0).orElseThrow(), rest, study.alpha())));
    Answer answer =
        new Answer()
            .cautions(failed ? List.of("The fit without these rows did not converge.") : List.of())
            .table("without", coefficients)
            .table("without_fits", fits)
            .table("without_rows", new Table(rows.length).row(i -> (double) rows[i]))
            .table("without_test", tested)
            .section(section.append(SubsetText.advice()));
    return described ? withRefit(answer, comparison) : answer;
  }

  /** Adds what the queries of a model would say of the refit. */
  private static Answer withRefit(Answer answer, Comparison comparison) {
    ModelSummary model = comparison.without();
    ModelQuery.tables(model)
        .tables()
        .forEach((name, table) -> answer.table("refit_" + name, table));
    answer.table("refit_errors", Table.ofLines(List.of(FitText.withoutCounts(model.vcov()))));
    List<Intervals.Line> lines = Intervals.lines(model);
    answer.table("refit_tests", new Table(lines.size()).number("df", j -> lines.get(j).df()));
    try {
      model
          .estimate()
          .facet(Likelihood.class)
          .map(likelihood -> Table.ofFigures(likelihood.figures(comparison.refit())))
          .ifPresent(table -> answer.table("refit_likelihood", table));
    } catch (InputException noNullModel) {
      // The comparison holds without the figures that need the model of a constant alone.
      answer.table("refit_likelihood", Table.ofFigures(Map.of("log_likelihood", Double.NaN)));
    }
    return answer;
  }
}
