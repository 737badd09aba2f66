package org.hatstand.internal.query;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.InstrumentFacts;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.measures.FitText;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.robustness.Cell;
import org.hatstand.internal.robustness.Examined;
import org.hatstand.internal.robustness.Examined.Deletions;
import org.hatstand.internal.robustness.Examined.Figure;
import org.hatstand.internal.robustness.ModelColumn;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.summary.StageText;
import org.hatstand.internal.text.Lists;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.InputException;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Fragility;

/**
 * One model's column of the table for a paper. Every figure is that of the stability or the
 * fragility query, and what they refuse is left blank with their reason.
 *
 * @param terms none for those that a summary leads with
 * @param groups more groups to delete, beside the model's clusters or units, which {@code by} names
 * @param search whether to search for sets of rows, up to {@code limit} as in {@link
 *     FragilityQuery}
 */
public record RobustnessQuery(
    List<String> terms,
    Optional<int[]> groups,
    String by,
    boolean search,
    long limit,
    boolean prove,
    int digits)
    implements Query<ModelColumn> {
  public static final int USUAL_DIGITS = 3;

  public RobustnessQuery {
    FragilityQuery.checkLimit(limit);
    if (digits < 1 || digits > 10) {
      throw new InputException("digits is " + digits + ": it must be from 1 to 10.");
    }
    if (prove && !search) {
      throw new InputException("A proof starts from the search for rows, so leave fragility on.");
    }
  }

  static RobustnessQuery from(Request request) {
    return new RobustnessQuery(
        request.list("term"),
        ByGroup.groupsIfAny(request),
        request.optional("by").orElse("group"),
        request.flag("search").orElse(true),
        request.whole("limit", 0),
        request.isTrue("prove"),
        (int) Math.min(99, request.whole("digits", USUAL_DIGITS)));
  }

  @Override
  public ModelColumn run(Study study) {
    Map<String, Figure<List<Hypothesis>>> asked = new LinkedHashMap<>();
    for (String name : terms.isEmpty() ? leading(study) : terms) {
      asked.put(name, Figure.trying(() -> study.hypotheses().singly(List.of(name))));
    }
    List<Hypothesis> all =
        asked.values().stream().flatMap(found -> found.value().orElse(List.of()).stream()).toList();
    List<String> coefficients =
        all.stream().filter(one -> !one.isRecombined()).map(one -> one.name).distinct().toList();
    List<Unit> units = units(study);
    List<Examined> examined = new ArrayList<>();
    asked.forEach(
        (name, found) -> {
          if (found.value().isEmpty()) {
            examined.add(absent(study, name, found.reason()));
          }
          for (Hypothesis one : found.value().orElse(List.of())) {
            // The model's own coefficients share their refits.
            List<String> together = one.isRecombined() ? List.of(one.name) : coefficients;
            List<Deletions> ways =
                units.stream().map(unit -> deletions(study, together, one, unit)).toList();
            examined.add(examine(study, name, one, ways));
          }
        });
    long others =
        Arrays.stream(study.analysis().terms().predictors())
            .filter(j -> !coefficients.contains(study.analysis().terms().names().get(j)))
            .count();
    int[] columns = all.stream().flatMapToInt(Hypothesis::involved).distinct().toArray();
    List<String> warnings =
        Lists.concat(
            study.warningsFor(columns),
            FitText.ofRefits(study.analysis().estimate()).stream().toList());
    InstrumentFacts instruments =
        study.instrumentFacts(
            units.stream().map(unit -> new Evidence.Deletions(unit, List.of())).toList(),
            study.alpha());
    String strength =
        study.stages().map(stages -> StageText.figure(stages.strength().f())).orElse("");
    List<String> told = new ArrayList<>(warnings);
    told.removeAll(study.weakInstruments());
    return new ModelColumn(
        study.analysis(),
        study.naming(),
        study.alpha(),
        examined,
        told,
        search,
        (int) others,
        strength,
        StageText.of(instruments, study.alpha()));
  }

  private static Deletions deletions(
      Study study, List<String> together, Hypothesis one, Unit unit) {
    StabilityQuery query = new StabilityQuery(together, unit.groupOfRow(), study.alpha());
    return new Deletions(
        unit, Figure.trying(() -> study.run(query).get(together.indexOf(one.name))));
  }

  private static List<String> leading(Study study) {
    Set<Integer> first = study.firstTerm();
    return Arrays.stream(study.termsOfInterest())
        .filter(j -> first.isEmpty() || first.contains(j))
        .mapToObj(study.analysis().terms().names()::get)
        .toList();
  }

  private List<Unit> units(Study study) {
    Stream<Unit> given = groups.stream().map(any -> study.groups(by, groups));
    Stream<Unit> own =
        study.sampling().groups().stream()
            .filter(unit -> groups.isEmpty() || !unit.noun().equals(by));
    return Stream.of(own, given, Stream.of(study.sampling().rows()))
        .flatMap(some -> some)
        // The table knows its lines by these words.
        .map(
            unit ->
                !unit.isRow() && unit.noun().equals("row")
                    ? new Unit("row group", unit.labels(), unit.groupOfRow())
                    : unit)
        .toList();
  }

  private static Examined absent(Study study, String name, String refusal) {
    String aliased =
        "The term has no estimate: it is aliased with other columns or with the effects.";
    return study.hypotheses().namesAliased(name)
        ? Examined.absent(name, name, aliased, "")
        : Examined.absent(name, name, ModelColumn.NO_SUCH_TERM, refusal);
  }

  private Examined examine(Study study, String asked, Hypothesis one, List<Deletions> ways) {
    if (one.involved().anyMatch(Separation.of(study.analysis().estimate())::has)) {
      return Examined.absent(
          asked, one.name, "The data separate, so the term has no finite estimate.", "");
    }
    Optional<Sensitivity> followed =
        ways.get(ways.size() - 1).found().value().filter(any -> one.isRecombined());
    Figure<ModelSummary> model =
        Figure.trying(
            () ->
                one.isRecombined() && followed.isEmpty()
                    ? new ModelSummary(one.analysis())
                    : study.summary());
    if (model.value().isEmpty()) {
      return Examined.absent(asked, one.name, model.reason(), "");
    }
    ModelSummary fit = model.value().orElseThrow();
    Coefficient line =
        followed
            .map(found -> found.result().with())
            .orElseGet(() -> fit.coefficients().get(one.column()));
    Optional<String> whyNoTest =
        Optional.of(line)
            .filter(own -> Double.isNaN(own.pValue()))
            .map(
                any ->
                    followed
                        .flatMap(Sensitivity::whyUntested)
                        .orElseGet(() -> fit.whyNoTest(one.column())))
            .map(cause -> "The term has no test, because " + cause + ".");
    Figure<List<Hypothesis>> provable =
        Figure.trying(() -> FragilityQuery.provable(one, "A proof"));
    Figure<FragilityQuery.Result> sets =
        search
            ? Figure.trying(
                () ->
                    study.run(
                        new FragilityQuery(one.name, limit, prove && provable.value().isPresent())))
            : Figure.lacking("Not examined: no sets of rows were searched for.");
    Optional<Fragility> found = sets.value().map(FragilityQuery.Result::found);
    String reason =
        found
            .map(
                any ->
                    "The search found no such set of up to "
                        + Words.count(any.limit(), "row")
                        + ", which does not prove that there is none.")
            .orElse(sets.reason());
    Figure<Long> bound =
        sets.value()
            .flatMap(FragilityQuery.Result::proof)
            .map(proof -> Figure.of(proof.atLeast()))
            .orElse(Figure.lacking(provable.value().isEmpty() ? provable.reason() : sets.reason()));
    return new Examined(
        asked,
        one.name,
        Figure.of(line),
        whyNoTest,
        ways,
        size(found.flatMap(Fragility::sign), reason),
        Optional.of(bound).filter(any -> prove),
        size(found.flatMap(Fragility::significance), whyNoTest.orElse(reason)),
        found.map(any -> (double) any.limit()).orElse(Double.NaN),
        "");
  }

  private static Figure<Long> size(Optional<Comparison> set, String otherwise) {
    return set.map(both -> Figure.of((long) both.rows().length)).orElse(Figure.lacking(otherwise));
  }

  @Override
  public Answer present(ModelColumn column, Study study) {
    return new Answer()
        .table("robustness", column.data())
        .table("robustness_cells", Cell.table(column.cells(digits)));
  }
}
