package org.hatstand.internal.covariance;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Facet.Updates;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.text.Words;

/** Says when few or very unequal clusters make a clustered sandwich too small. */
record ClusterNotes(SandwichErrors errors, Analysis analysis) {
  /** The fewest clusters, and effective clusters, that need no warning. */
  private static final double FEWEST = 20, FEWEST_EFFECTIVE = 10;

  static String clusteredBy(List<Grouping> ways, int[] counts) {
    List<String> parts =
        IntStream.range(0, ways.size())
            .mapToObj(w -> ways.get(w).name() + " (" + Words.count(counts[w], "cluster") + ")")
            .toList();
    return parts.isEmpty() ? "" : ", clustered by " + Words.list(parts, 2);
  }

  List<String> warnings(Supplier<int[]> ofInterest) {
    Estimate fit = analysis.estimate();
    int[] counts = errors.counter.full.clusters();
    int way = counts.length > 1 && counts[1] < counts[0] ? 1 : 0;
    Grouping clusters = errors.sandwich.ways().get(way);
    NoError.requireSeveral(clusters, counts[way]);
    List<String> warnings = new ArrayList<>(NoError.warnings(errors, analysis, ofInterest));
    double[] effective = effectiveClusters(way);
    boolean even = Arrays.stream(effective).allMatch(count -> count >= FEWEST_EFFECTIVE);
    if (fit.perfect() || (counts[way] >= FEWEST && even)) {
      return warnings;
    }
    int[] doubtful =
        Arrays.stream(ofInterest.get())
            .filter(column -> !Separation.of(fit).has(column))
            .map(fit.terms()::position)
            .filter(j -> errors.error(j) > 0)
            .filter(j -> counts[way] < FEWEST || effective[j] < FEWEST_EFFECTIVE)
            .boxed()
            .sorted(Comparator.comparingDouble(j -> effective[j]))
            .mapToInt(j -> j)
            .toArray();
    if (doubtful.length > 0) {
      String counted = Words.count(counts[way], "cluster") + " of " + clusters.name();
      int worst = doubtful[0];
      String cause =
          counts[way] < FEWEST
              ? "With only " + counted
              : "The %s are very unequal in leverage: for %s they count as about %s. So"
                  .formatted(counted, name(worst), Words.significant(effective[worst], 2));
      String label = errors.sandwich.label();
      warnings.add(cause + " " + label + " can be too small." + beside(clusters, doubtful));
    }
    return warnings;
  }

  private String beside(Grouping clusters, int[] positions) {
    Estimate fit = analysis.estimate();
    // Closed forms cost the same for any number of clusters, and are always worth it.
    double cost =
        fit.facet(ExactDeletions.class)
            .map(exact -> 0.0)
            .or(
                () ->
                    fit.facet(Updates.class)
                        .map(
                            updates ->
                                clusters.levels()
                                    * updates.cost(
                                        (double) fit.counts().used() / clusters.levels(), 0)))
            .or(() -> fit.facet(Refits.class).map(refits -> clusters.levels() * refits.cost()))
            .orElse(Double.POSITIVE_INFINITY);
    if (cost >= RowDeleter.BUDGET) {
      return "";
    }
    Inference jackknife = new Jackknife(clusters, Optional.empty()).of(fit, analysis.rows());
    List<String> parts = new ArrayList<>();
    // CR3 allows for one way only, so a smaller error than the two-way one is no comfort.
    boolean twoWays = errors.sandwich.ways().size() > 1;
    String label = twoWays ? " by CR3 on " + clusters.name() + " alone" : " by CR3";
    for (int j : positions) {
      if (parts.size() < 3 && !(twoWays && jackknife.error(j) < errors.error(j))) {
        parts.add(
            name(j)
                + (parts.isEmpty() ? " is " : " has ")
                + both(errors, j)
                + against(jackknife, j, label));
      }
    }
    return parts.isEmpty() ? "" : " The standard error of " + String.join("; ", parts) + ".";
  }

  private String against(Inference jackknife, int j, String label) {
    if (!Double.isNaN(jackknife.error(j))) {
      return ", against " + both(jackknife, j) + label;
    }
    boolean lost = jackknife.whyNoError(j).orElse("").equals(NoError.LOST.clause);
    return lost ? ", and rests on one cluster" : ", and none by CR3";
  }

  private String both(Inference inference, int j) {
    double t = analysis.estimate().coefficient(j) / inference.error(j);
    double p = Distributions.twoSidedT(t, inference.df(j));
    return Words.significant(inference.error(j), 3) + " (" + Words.pIs(p, 2) + ")";
  }

  private String name(int position) {
    return analysis.terms().names().get(analysis.terms().column(position));
  }

  /** Returns (ΣL)²/ΣL² over the clusters' partial leverages L, which is G if they are equal. */
  private double[] effectiveClusters(int way) {
    int rank = analysis.terms().rank();
    double[] effective = new double[rank];
    for (int j = 0; j < rank; j++) {
      double sum = Arrays.stream(errors.meat.sums()[way][rank + j]).sum();
      effective[j] = Math.pow(sum, 2) / errors.meat.squares()[way][rank + j];
    }
    return effective;
  }
}
