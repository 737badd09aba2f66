package org.hatstand.generated;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.Combinations;
import org.apache.commons.math3.util.CombinatoricsUtils;
import org.hatstand.FlatAnswer;
import org.hatstand.generated.reference.Range;
import org.hatstand.generated.reference.Refit;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.model.Facet.HatMatrix;
import org.hatstand.internal.proof.Proof;
import org.hatstand.internal.proof.Prover;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.solver.SolverMethod;
import org.hatstand.internal.stability.Stages;
import org.hatstand.internal.subsets.Factors;

/** Refits without each set that {@code fragility} finds, and tries to break its proof. */
record FragilityJudge(Trial trial, Refit fit, int term) {

  void run() {
    boolean prove =
        trial.data.hasInstruments()
            ? FirstStageJudge.ratio(fit).isPresent()
            : trial.data.isLinear();
    Study study = trial.study();
    // On awkward data the exhaustive proof refits thousands of sets in exact arithmetic.
    int limit =
        study.analysis().estimate().require(HatMatrix.class, "").step().solution.method()
                == SolverMethod.EXACT
            ? 3
            : 6;
    FlatAnswer answer =
        trial.ask(
            "query",
            "fragility",
            "fragility",
            trial.terms.get(term),
            "prove",
            String.valueOf(prove && trial.data.lot() < 0.3),
            "limit",
            String.valueOf(limit));
    String[] goals = answer.texts("fragility_rows", "goal");
    double[] rows = answer.numbers("fragility_rows", "row");
    for (int line = 0; line < 2; line++) {
      String goal = answer.texts("fragility", "goal")[line];
      int[] set =
          IntStream.range(0, goals.length)
              .filter(k -> goals[k].equals(goal))
              .map(k -> (int) rows[k])
              .toArray();
      if (set.length > 0) {
        Refit rest = fit.without(set);
        trial.checkLine(answer, "fragility", line, "_without", rest, term);
        trial.require(
            goal.equals("sign")
                ? fit.estimate(term).mayBeAcross(0, rest.estimate(term))
                : fit.pValue(term).mayBeAcross(Trial.ALPHA, rest.pValue(term)),
            "fragility's set for " + goal,
            "a refit without "
                + Arrays.toString(set)
                + " does not overturn "
                + trial.terms.get(term));
        trial.count("sets refitted");
      }
    }
    if (prove) {
      // The query stops short of the set that it has found, which would hide a bound that is too
      // bold.
      List<Hypothesis> parts =
          Stages.of(study.analysis())
              .flatMap(stages -> stages.ratio(term))
              .orElse(List.of(Hypothesis.of(study.analysis(), term)));
      List<Grouping> factors = Factors.of(study.analysis(), study.termGroups(), term);
      int most = Math.min(limit, Math.max(0, fit.df() - 1));
      Proof proof =
          parts.stream()
              .map(part -> new Prover(part.analysis(), part.column(), factors, most).prove())
              .reduce(Proof::ofRatio)
              .orElseThrow();
      int safe =
          (int) Math.max(proof.atLeast(), (long) answer.numbers("fragility", "at_least")[0]) - 1;
      if (safe > 0) {
        trial.count("proofs by " + proof.method().label());
        searchAll(safe, proof);
        searchGreedily(safe, proof);
      }
    }
  }

  /** The sign must stay, and the coefficient within the band that the chart shows. */
  private void mustNotFlip(int[] set, Refit rest, int safe, Proof proof) {
    Range after = rest.estimate(term);
    String found = Arrays.toString(set) + " take " + trial.terms.get(term) + " to " + after;
    trial.require(
        !fit.estimate(term).isAcross(0, after),
        "proof",
        "it takes more than " + safe + " rows, but " + found);
    if (set.length < proof.limits().length && Double.isFinite(fit.tolerance())) {
      double limit = proof.limits()[set.length];
      Range slack = fit.estimate(term).minus(fit.estimate(term));
      trial.require(
          !fit.estimate(term).isAcross(limit, after.minus(slack)),
          "the proof's band",
          "it ends at " + limit + ", but " + found);
    }
  }

  private void searchAll(int safe, Proof proof) {
    int n = fit.rows.length, size = 1;
    for (;
        size <= safe && trial.affords(CombinatoricsUtils.binomialCoefficientDouble(n, size));
        size++) {
      for (int[] places : new Combinations(n, size)) {
        int[] set = Arrays.stream(places).map(k -> fit.rows[k]).toArray();
        mustNotFlip(set, fit.once(set), safe, proof);
      }
    }
    if (size > safe) {
      trial.count("proofs searched exhaustively");
    }
  }

  private void searchGreedily(int safe, Proof proof) {
    int[] set = {};
    for (Refit rest = fit; set.length < safe && rest.estimate(term).isKnown(); ) {
      Refit now = rest;
      double side = Math.signum(fit.coefficient(term));
      int next =
          Arrays.stream(now.rows)
              .boxed()
              .max(
                  Comparator.comparingDouble(
                      i ->
                          side
                              * now.direction(term, i)
                              * now.residual(i)
                              / Math.max(1e-12, 1 - now.hat(i))))
              .orElseThrow();
      set = IntStream.concat(Arrays.stream(set), IntStream.of(next)).toArray();
      rest = fit.once(set);
      mustNotFlip(set, rest, safe, proof);
    }
  }
}
