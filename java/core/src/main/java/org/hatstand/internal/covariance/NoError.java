package org.hatstand.internal.covariance;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;

/** Why a robust covariance leaves a coefficient without a standard error. */
enum NoError {
  ONE_CLUSTER("only one cluster is left", ""),
  NEGATIVE("the two-way variance is negative", " Cluster one way."),
  ZERO(
      "the robust variance is zero but for rounding",
      " That happens where a term is estimated from rows that are fitted exactly, or from the"
          + " means of whole clusters."),
  UNCONVERGED("CR3 is undefined, since the fit without some cluster does not converge", ""),
  LOST("CR3 needs an estimate without each cluster, and one is lacking", "");

  final String clause;
  private final String advice;

  NoError(String clause, String advice) {
    this.clause = clause;
    this.advice = advice;
  }

  static void requireSeveral(Grouping clusters, int count) {
    if (count < 2) {
      throw new InputException(
          clusters.name()
              + " has only one cluster in the rows used, so there are no clustered errors.");
    }
  }

  /** Names the terms without an error. Dummies that go with their own cluster are no news. */
  static List<String> warnings(Inference errors, Analysis analysis, Supplier<int[]> ofInterest) {
    List<String> warnings = new ArrayList<>();
    for (NoError cause : values()) {
      int[] columns = cause.among(analysis.terms().kept().toArray(), errors, analysis);
      if (cause == LOST && columns.length > 0) {
        columns = cause.among(ofInterest.get(), errors, analysis);
      }
      if (columns.length > 0) {
        List<String> names =
            Arrays.stream(columns).mapToObj(analysis.terms().names()::get).toList();
        warnings.add(cause.warning(Words.list(names, 5)));
      }
    }
    return warnings;
  }

  private String warning(String terms) {
    return this == LOST
        ? "CR3 is undefined for " + terms + ", which cannot be estimated without some cluster."
        : "There is no standard error and no test for %s: %s.%s".formatted(terms, clause, advice);
  }

  private int[] among(int[] columns, Inference errors, Analysis analysis) {
    return Arrays.stream(columns)
        .filter(j -> !Separation.of(analysis.estimate()).has(j))
        .filter(j -> errors.whyNoError(analysis.terms().position(j)).orElse("").equals(clause))
        .toArray();
  }
}
