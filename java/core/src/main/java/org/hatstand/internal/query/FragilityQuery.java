package org.hatstand.internal.query;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.hatstand.internal.charts.RemovalChart;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Chart;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.document.Table;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.measures.FitText;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Counts;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.proof.Proof;
import org.hatstand.internal.proof.Prover;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.stability.Stages;
import org.hatstand.internal.subsets.Factors;
import org.hatstand.internal.subsets.GreedyRemoval;
import org.hatstand.internal.subsets.GreedyRemoval.Attempt;
import org.hatstand.internal.summary.CoefficientColumns;
import org.hatstand.internal.summary.FragilityText;
import org.hatstand.internal.summary.StageText;
import org.hatstand.internal.text.Lists;
import org.hatstand.measures.Coefficient;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.InputException;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Fragility;

/** Searches sets of up to {@code limit} rows, where 0 means a tenth of them or at least 10. */
public record FragilityQuery(String term, long limit, boolean prove)
    implements Query<FragilityQuery.Result> {

  /** How many refits draw the way to the flipped sign. */
  private static final int PATH_STEPS = 16;

  /** The sets found, the proof if one was asked for, and their chart, which costs refits. */
  public record Result(Fragility found, Optional<Proof> proof, Supplier<Chart> chart) {}

  public FragilityQuery {
    checkLimit(limit);
  }

  static void checkLimit(long limit) {
    if (limit < 0) {
      throw new InputException("The limit on rows is " + limit + ": it must be at least 1.");
    }
  }

  static FragilityQuery from(Request request) {
    return new FragilityQuery(
        request.text("fragility"), request.whole("limit", 0), request.isTrue("prove"));
  }

  @Override
  public boolean isLasting() {
    return true;
  }

  @Override
  public Result run(Study study) {
    Hypothesis hypothesis = study.hypotheses().one(term);
    Analysis analysis = hypothesis.analysis();
    int column = hypothesis.column();
    if (Separation.of(analysis.estimate()).has(column)) {
      throw new InputException(
          "The data separate, so '" + term + "' has no finite estimate to overturn.");
    }
    List<Hypothesis> parts = prove ? provable(hypothesis, "prove") : List.of();
    Counts counts = analysis.counts();
    long wanted = limit > 0 ? limit : Math.max(10, counts.used() / 10);
    long most = Math.max(0, Math.min(wanted, counts.df() - 1));
    Supplier<List<Grouping>> factors = once(() -> Factors.of(analysis, study.termGroups(), column));
    Attempt greedy = search(study, hypothesis, true, most, factors);
    // A ratio also changes sign through infinity, which no step towards zero finds.
    for (Hypothesis part : ratio(hypothesis).orElse(List.of())) {
      long room = greedy.reached() ? greedy.rows().size() - 1 : most;
      greedy =
          ifSmallerFlip(
              greedy,
              GreedyRemoval.find(
                  part.analysis(), part.column(), true, study.alpha(), room, factors),
              hypothesis,
              study.alpha());
    }
    long toRuleOut = greedy.reached() ? greedy.rows().size() - 1 : most;
    List<Proof> proofs =
        parts.stream()
            .map(
                part ->
                    new Prover(part.analysis(), part.column(), factors.get(), toRuleOut).prove())
            .toList();
    Optional<Proof> proof = proofs.stream().reduce(Proof::ofRatio);
    Attempt smallest = greedy;
    for (Proof one : proofs) {
      smallest =
          ifSmallerFlip(
              smallest, new Attempt(one.set(), !one.set().isEmpty()), hypothesis, study.alpha());
    }
    Attempt sign = smallest;
    Attempt significance = search(study, hypothesis, false, most, factors);
    Fragility found =
        new Fragility(
            hypothesis.name,
            most,
            refit(analysis, sign, study.alpha()),
            refit(analysis, significance, study.alpha()));
    return new Result(found, proof, once(() -> chart(path(analysis, column, sign), proof)));
  }

  private static Optional<List<Hypothesis>> ratio(Hypothesis hypothesis) {
    return Stages.of(hypothesis.analysis()).flatMap(stages -> stages.ratio(hypothesis.column()));
  }

  /**
   * Returns the least-squares coefficients of which one must change sign for this one to, or
   * refuses.
   */
  static List<Hypothesis> provable(Hypothesis hypothesis, String what) {
    if (Stages.of(hypothesis.given()).isEmpty()) {
      hypothesis.given().estimate().model().require(what, Set.of(ExactDeletions.class));
      return List.of(hypothesis);
    }
    return ratio(hypothesis)
        .orElseThrow(
            () ->
                new InputException(
                    what
                        + " is offered with instruments only for the coefficient of one endogenous"
                        + " regressor with one instrument, which is the ratio of two least-squares"
                        + " coefficients."));
  }

  /** Returns the second set if it is smaller, and a refit confirms that it flips the sign. */
  private static Attempt ifSmallerFlip(
      Attempt known, Attempt other, Hypothesis hypothesis, double alpha) {
    Attempt better = GreedyRemoval.better(known, other);
    if (better.equals(known)) {
      return known;
    }

    long[] rows = better.first(better.rows().size());
    boolean flips =
        hypothesis.analysis().ifFittedWithout(rows).isPresent()
            && Comparison.of(hypothesis.analysis(), rows, alpha)
                .changes()
                .get(hypothesis.column())
                .signChanged();
    return flips ? better : known;
  }

  /**
   * The search ranks single rows, and only roughly. It must not miss a row, a cluster or a panel's
   * unit that stability finds, if that is smaller than its own set.
   */
  private Attempt search(
      Study study,
      Hypothesis hypothesis,
      boolean sign,
      long most,
      Supplier<List<Grouping>> factors) {
    Analysis analysis = hypothesis.analysis();
    double alpha = study.alpha();
    Attempt best = GreedyRemoval.find(analysis, hypothesis.column(), sign, alpha, most, factors);
    Predicate<Comparison.Change> overturns =
        sign ? Comparison.Change::signChanged : Comparison.Change::significanceChanged;
    Supplier<BitSet> used = once(analysis.rows()::used);
    for (Unit unit : Lists.concat(List.of(study.sampling().rows()), study.sampling().groups())) {
      long room = best.reached() ? best.rows().size() - 1 : most;
      if (room < 1 || fewestRows(unit, used) > room) {
        continue;
      }
      Sensitivity found =
          study.run(new StabilityQuery(List.of(term), unit.groupOfRow(), alpha)).get(0);
      Coefficient full = found.line(found.full());
      best =
          found.every().stream()
              .filter(one -> overturns.test(Comparison.change(full, found.line(one), alpha)))
              .map(
                  one ->
                      Arrays.stream(unit.members(one.unit()))
                          .filter(row -> unit.isRow() || used.get().get((int) row))
                          .boxed()
                          .toList())
              .filter(rows -> rows.size() <= room)
              .sorted(Comparator.comparingInt(List::size))
              .map(rows -> new Attempt(rows, true))
              .filter(
                  set ->
                      overturns.test(
                          refit(analysis, set, alpha)
                              .orElseThrow()
                              .changes()
                              .get(hypothesis.column())))
              .findFirst()
              .orElse(best);
    }
    return best;
  }

  private static long fewestRows(Unit unit, Supplier<BitSet> used) {
    return unit.groupOfRow()
        .map(codes -> Grouping.of("", codes).members(used.get()::get).byLevel())
        .map(
            groups -> groups.mapToInt(rows -> rows.length).filter(size -> size > 0).min().orElse(0))
        .orElse(1);
  }

  private static Optional<Comparison> refit(Analysis analysis, Attempt attempt, double alpha) {
    if (!attempt.reached()) {
      return Optional.empty();
    }
    long[] rows = attempt.first(attempt.rows().size());
    return Optional.of(Comparison.of(analysis, rows, alpha));
  }

  private Chart chart(SortedMap<Integer, Double> path, Optional<Proof> proof) {
    double[] limits = proof.map(Proof::limits).orElse(new double[0]);
    return RemovalChart.draw(term, path, limits, proof.map(Proof::atLeast).orElse(0L));
  }

  /** Puts off some work until it is first needed, and does it only once. */
  private static <T> Supplier<T> once(Supplier<T> work) {
    List<T> result = new ArrayList<>();
    return () -> {
      if (result.isEmpty()) {
        result.add(work.get());
      }
      return result.get(0);
    };
  }

  private static SortedMap<Integer, Double> path(Analysis analysis, int column, Attempt removal) {
    SortedMap<Integer, Double> path = new TreeMap<>();
    for (int step = 0; step <= PATH_STEPS; step++) {
      // The first rows do most, so the steps start short.
      path.computeIfAbsent(
          (int) Math.ceil(removal.rows().size() * Math.pow((double) step / PATH_STEPS, 1.5)),
          count -> estimateWithout(analysis, column, removal.first(count)));
    }
    return path;
  }

  /** Returns null where the other rows do not estimate the coefficient. */
  private static Double estimateWithout(Analysis analysis, int column, long[] rows) {
    try {
      Estimate fit =
          rows.length == 0
              ? analysis.estimate()
              : analysis.refits().refit(analysis.rows().without(rows));
      return fit.hasEstimate(column)
          ? (Double) fit.coefficient(fit.terms().position(column))
          : null;
    } catch (InputException nothingLeftToFit) {
      return null;
    }
  }

  @Override
  public Answer present(Result result, Study study) {
    Fragility fragility = result.found;
    Hypothesis hypothesis = study.hypotheses().one(term);
    ModelSummary model =
        hypothesis.isRecombined() ? new ModelSummary(hypothesis.analysis()) : study.summary();
    List<String> goals = List.of("sign", "significance");
    List<Optional<Comparison>> found = List.of(fragility.sign(), fragility.significance());
    int column = hypothesis.column();
    Coefficient with = model.coefficients().get(column);
    Coefficient none = new Coefficient(with.term(), Double.NaN, Double.NaN, Double.NaN, Double.NaN);
    Optional<String> whyNoTest =
        Double.isNaN(with.pValue()) ? Optional.of(model.whyNoTest(column)) : Optional.empty();
    IntToDoubleFunction size =
        i -> found.get(i).map(set -> (double) set.rows().length).orElse(Double.NaN);
    Table table =
        new Table(2)
            .text("goal", goals::get)
            .bool("found", i -> found.get(i).isPresent())
            .number("size", size)
            .number("share", i -> size.applyAsDouble(i) / model.rowsUsed())
            .integer("limit", i -> (double) fragility.limit());
    CoefficientColumns.add(table, List.of(with, with), "");
    Function<Comparison, Coefficient> line = set -> set.changes().get(column).without();
    List<Coefficient> without = found.stream().map(set -> set.map(line).orElse(none)).toList();
    CoefficientColumns.add(table, without, "_without");
    // Only the sign, in the first line, has a proof.
    double atLeast = result.proof.map(proof -> (double) proof.atLeast()).orElse(Double.NaN);
    String method = result.proof.map(proof -> proof.method().label()).orElse("");
    table.number("at_least", i -> i == 0 ? atLeast : Double.NaN);
    table.text("method", i -> i == 0 ? method : "");
    List<long[]> sets =
        found.stream().map(set -> set.map(Comparison::rows).orElse(new long[0])).toList();
    int first = sets.get(0).length;
    Table rows =
        new Table(first + sets.get(1).length)
            .text("goal", i -> goals.get(i < first ? 0 : 1))
            .row(i -> (double) (i < first ? sets.get(0)[i] : sets.get(1)[i - first]));
    Document condition = new Document();
    FitText.ofRefits(study.analysis().estimate()).ifPresent(condition::paragraph);
    fragility
        .sign()
        .flatMap(set -> Stages.of(set.refit()))
        .map(rest -> StageText.flipped(study.stages().orElseThrow(), rest))
        .ifPresent(condition::paragraph);
    study.weakInstruments().forEach(condition::paragraph);
    Function<List<Chart>, Document> words =
        charts ->
            FragilityText.of(
                    fragility,
                    hypothesis.isRecombined(),
                    whyNoTest,
                    result.proof,
                    charts,
                    study.naming().rows())
                .append(condition);
    return new Answer()
        .table("fragility", table)
        .table("fragility_rows", rows)
        .section(words.apply(List.of()))
        .illustrated(() -> words.apply(List.of(result.chart.get())));
  }
}
