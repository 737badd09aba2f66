package org.hatstand.generated;

import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Stream;
import org.hatstand.Flat;
import org.hatstand.generated.reference.Case;
import org.hatstand.generated.reference.Design;
import org.hatstand.generated.reference.Refit;
import org.hatstand.internal.kernel.Kernels;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.rows.InputException;

/** Puts each query that a case can afford to its judge. */
final class Judges {
  private Judges() {}

  /** Runs on the case's kernel. */
  static Optional<Trial.Wrong> firstFault(Trial trial) {
    Properties before = (Properties) System.getProperties().clone();
    System.setProperty(
        "hatstand.kernel",
        Kernels.vector().isPresent() ? trial.data.settings().get("kernel") : "plain");
    try {
      return judge(trial);
    } finally {
      System.setProperties(before);
    }
  }

  private static Optional<Trial.Wrong> judge(Trial trial) {
    for (Map.Entry<String, Runnable> query : queries(trial).entrySet()) {
      try {
        query.getValue().run();
      } catch (Trial.Wrong wrong) {
        return Optional.of(wrong);
      } catch (InputException refusal) {
        if (isOffered(trial, query.getKey())) {
          return Optional.of(new Trial.Wrong(query.getKey() + " is refused", refusal.getMessage()));
        }
        trial.count("sound refusals");
        if (query.getKey().equals("model")) {
          break;
        }
      } catch (RuntimeException fault) {
        return Optional.of(
            new Trial.Wrong(
                query.getKey() + " throws",
                fault + " " + Arrays.stream(fault.getStackTrace()).limit(5).toList()));
      }
    }
    return Optional.empty();
  }

  /** Tells whether the reference fits the rows that a query is about, and the manual offers it. */
  private static boolean isOffered(Trial trial, String query) {
    Case data = trial.data;
    Refit fit =
        query.equals("without")
            ? trial.fit.without(data.where(i -> data.value("marked", i, 0) == 1))
            : trial.fit;
    return fit.isSound()
        && fit.terms().length > 0
        && (query.equals("without") ? fit.isIdentified() : FirstStageJudge.isEstimable(fit))
        && (!data.vcov().startsWith("CR") || fit.testDf() > 0)
        && data.clusters().stream()
            .allMatch(way -> Design.split(fit.rows, data.table().get(way)).size() > 1);
  }

  private static Map<String, Runnable> queries(Trial trial) {
    Case data = trial.data;
    Refit fit = trial.fit;
    FitJudge whole = new FitJudge(trial, fit);
    DeletionJudge deletions = new DeletionJudge(trial, fit);
    Map<String, Runnable> queries = new LinkedHashMap<>();
    queries.put("model", whole::coefficients);
    if (!fit.isSound() || fit.terms().length == 0 || !fit.isIdentified()) {
      trial.count(
          fit.separates() ? "models that separate" : "models that the reference cannot fit");
      if (trial.tries(10.0 * fit.rows.length)) {
        queries.put("summary", () -> new SummaryJudge(trial).verdict());
      }
      return queries;
    }
    queries.put("solver", () -> countSolver(trial));
    queries.put("measures", whole::measures);
    if (trial.tries(2)) {
      queries.put("covariances", whole::covariances);
      queries.put("without", deletions::without);
    }
    if (trial.tries(10)) {
      queries.put("by_group", deletions::byGroup);
      queries.put("stability", () -> deletions.stabilityOfGroups(data.table().get("group")));
      queries.put(
          "hypotheses by group",
          () -> deletions.hypotheses(Optional.of(data.table().get("group"))));
    }
    if (data.hasInstruments() && trial.tries(10)) {
      queries.put(
          "first_stage by group",
          () -> new FirstStageJudge(trial).table(Optional.of(data.table().get("group"))));
    }
    boolean refitsEachRow =
        data.vcov().equals("CR3") || !(data.isLinear() || data.vcov().equals("classical"));
    if (trial.tries(30 + (refitsEachRow ? 2 * fit.rows.length : 0))) {
      queries.put("summary", () -> judgeSummary(trial, deletions));
      queries.put("hypotheses", () -> deletions.hypotheses(Optional.empty()));
      if (data.hasInstruments()) {
        queries.put("first_stage", () -> new FirstStageJudge(trial).table(Optional.empty()));
      }
    }
    OutlierJudge outliers = new OutlierJudge(trial, fit);
    if (trial.tries(40)) {
      queries.put("outlier_test", outliers::singly);
    }
    if (trial.tries(2000)
        && data.isLinear()
        && !data.hasInstruments()
        && data.effects().isEmpty()
        && fit.rows.length > 2 * fit.rank() + 2) {
      queries.put("masked_outliers", outliers::masked);
    }
    if (trial.tries(3000 + (refitsEachRow ? 20 * fit.rows.length : 0))) {
      queries.put("report", () -> new SummaryJudge(trial).report());
    }
    if (trial.tries(400)) {
      int drawn = fit.terms()[(int) (1e6 * data.lot()) % fit.terms().length];
      int term = FirstStageJudge.ratio(fit).orElse(drawn);
      queries.put("fragility", new FragilityJudge(trial, fit, term)::run);
      if (trial.tries(1200 + (refitsEachRow ? 20 * fit.rows.length : 0))) {
        queries.put("robustness", new TableJudge(trial, trial.terms.get(term))::run);
      }
    }
    return queries;
  }

  private static void judgeSummary(Trial trial, DeletionJudge deletions) {
    SummaryJudge summary = new SummaryJudge(trial);
    Map<String, List<SummaryJudge.Line>> ways = new LinkedHashMap<>();
    List<String> units =
        trial.data.clusters().isEmpty()
            ? trial.data.effects().stream()
                .sorted(
                    Comparator.comparingDouble(
                        name -> -Arrays.stream(trial.levels(name)).max().orElse(0)))
                .limit(1)
                .toList()
            : trial.data.clusters();
    for (String unit : Stream.concat(units.stream(), Stream.of("row")).toList()) {
      Optional<double[]> codes =
          Optional.of(unit).filter(units::contains).map(trial.data.table()::get);
      List<SummaryJudge.Line> lines =
          SummaryJudge.lines(
              codes.map(deletions::stabilityOfGroups).orElseGet(deletions::stabilityOfRows));
      if (summary.judgesTheFactorJointly()) {
        int[] dummies =
            Arrays.stream(trial.fit.terms())
                .filter(term -> trial.terms.get(term).startsWith(Case.FACTOR))
                .toArray();
        // The joint test takes its dummies' place, so that the formula's first term stays first.
        long place = lines.stream().takeWhile(line -> !line.term().startsWith(Case.FACTOR)).count();
        lines.removeIf(line -> line.term().startsWith(Case.FACTOR));
        lines.addAll(
            (int) place,
            SummaryJudge.lines(
                deletions.hypothesis(
                    new Claim.OfAll(dummies), codes, List.of("joint", Case.FACTOR))));
      }
      ways.put(unit, lines);
    }
    summary.conclusions(ways);
    summary.verdict();
    summary.moves();
    if (trial.data.hasInstruments()) {
      new FirstStageJudge(trial).sentences(summary.sentences, ways.keySet());
    }
  }

  private static void countSolver(Trial trial) {
    String kind =
        !trial.data.isLinear()
            ? "generalized"
            : trial.data.effects().isEmpty() ? "plain" : "absorbed";
    String method =
        trial
            .study()
            .analysis()
            .estimate()
            .require(HatMatrix.class, "")
            .step()
            .solution
            .method()
            .name();
    trial.count(method + " with " + kind + " model");
    trial.count(method + " with " + Flat.kernel() + " kernel");
  }
}
