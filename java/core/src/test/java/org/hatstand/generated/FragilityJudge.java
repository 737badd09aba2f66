package org.hatstand.generated;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.Combinations;
import org.apache.commons.math3.util.CombinatoricsUtils;
import org.hatstand.FlatAnswer;
import org.hatstand.generated.reference.Range;
import org.hatstand.generated.reference.Refit;

/** Refits without each set that {@code fragility} finds, and tries to break its proof. */
record FragilityJudge(Trial trial, Refit fit, int term) {
  void run() {
    boolean prove = trial.data.isLinear();
    FlatAnswer answer =
        trial.ask(
            "query",
            "fragility",
            "fragility",
            trial.terms.get(term),
            "prove",
            String.valueOf(prove),
            "limit",
            "6");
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
    int safe = (int) answer.numbers("fragility", "at_least")[0] - 1;
    if (prove && safe > 0) {
      trial.count("proofs by " + answer.texts("fragility", "method")[0]);
      searchAll(safe);
      searchGreedily(safe);
    }
  }

  private void mustNotFlip(int[] set, Refit rest, int safe) {
    Range after = rest.estimate(term);
    trial.require(
        !fit.estimate(term).isAcross(0, after),
        "proof",
        "it takes more than "
            + safe
            + " rows, but "
            + Arrays.toString(set)
            + " take "
            + trial.terms.get(term)
            + " to "
            + after);
  }

  private void searchAll(int safe) {
    int n = fit.rows.length, size = 1;
    for (;
        size <= safe && trial.affords(CombinatoricsUtils.binomialCoefficientDouble(n, size));
        size++) {
      for (int[] places : new Combinations(n, size)) {
        int[] set = Arrays.stream(places).map(k -> fit.rows[k]).toArray();
        mustNotFlip(set, fit.once(set), safe);
      }
    }
    if (size > safe) {
      trial.count("proofs searched exhaustively");
    }
  }

  private void searchGreedily(int safe) {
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
      mustNotFlip(set, rest, safe);
    }
  }
}
