package org.hatstand.internal.covariance;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.Facet.ExactDeletions;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.model.Facet.Separation;
import org.hatstand.internal.model.Facet.Updates;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.rows.Rows;

/**
 * CR3: the spread of the estimates without each cluster.
 *
 * @param own the factors of a program that measures the spread from the full estimate
 */
record Jackknife(Grouping grouping, Optional<Convention> own) implements Covariance {
  @Override
  public List<Grouping> clusters() {
    return List.of(grouping);
  }

  @Override
  public Inference of(Estimate estimate, Rows rows) {
    estimate.require(Refits.class, "CR3");
    List<GroupFit> all = GroupFits.of(estimate, rows, grouping.codes());
    List<GroupFit> fits = all.stream().filter(fit -> fit.size > 0).toList();
    Optional<Sizes> sizes =
        own.map(
            convention ->
                new Counter(convention, estimate, clusters(), rows.used(), Frequencies.NONE).full);
    double[][] spreads = new double[estimate.terms().rank()][];
    Arrays.setAll(spreads, j -> spread(fits, j, sizes));
    double[] errors = Arrays.stream(spreads).mapToDouble(Columns::norm).toArray();
    int count = sizes.map(found -> found.clusters()[0]).orElse(fits.size());
    NoError[] causes = new NoError[errors.length];
    boolean converged = fits.stream().noneMatch(fit -> fit.unconverged);

    Optional<ExactDeletions> exact = estimate.facet(ExactDeletions.class);
    double least = exact.map(closedForms -> Noise.floor(estimate)).orElse(Noise.ITERATED);
    for (int j = 0; j < errors.length; j++) {
      if (count < 2) {
        causes[j] = NoError.ONE_CLUSTER;
      } else if (Double.isNaN(errors[j])) {
        causes[j] = converged ? NoError.LOST : NoError.UNCONVERGED;
      } else if (errors[j] < least * estimate.scale() * estimate.unitError(j)) {
        causes[j] = NoError.ZERO;
      } else if (estimate.perfect()) {
        // The refits differ by rounding alone, which must not pass for a test.
        errors[j] = 0;
      }
      errors[j] =
          causes[j] == null && !Separation.of(estimate).onBoundary() ? errors[j] : Double.NaN;
    }
    String label = "CR3" + ClusterNotes.clusteredBy(clusters(), new int[] {count});
    double passes =
        exact
            .map(closedForms -> 10.0)
            .or(() -> estimate.facet(Updates.class).map(updates -> 10.0))
            .orElse((double) count);
    return new JackknifeErrors(grouping, label, errors, spreads, causes, count, passes);
  }

  private double[] spread(List<GroupFit> fits, int j, Optional<Sizes> sizes) {
    double[] changes = fits.stream().mapToDouble(fit -> fit.dfbeta[j]).toArray();
    if (own.isEmpty()) {
      return GroupFits.jackknifeSpread(changes);
    }
    double root = Math.sqrt(own.get().factor(sizes.get(), 0));
    return Arrays.stream(changes).map(change -> change * root).toArray();
  }

  private record JackknifeErrors(
      Grouping grouping,
      String label,
      double[] errors,
      double[][] spreads,
      NoError[] causes,
      int count,
      double passes)
      implements Inference {
    @Override
    public double error(int position) {
      return errors[position];
    }

    @Override
    public Optional<String> whyNoError(int position) {
      return Optional.ofNullable(causes[position]).map(cause -> cause.clause);
    }

    @Override
    public double df(int position) {
      return count - 1.0;
    }

    @Override
    public Entries covariances(Rows rows) {
      return (j, k) -> errors[j] == 0 ? 0 : Columns.dot(spreads[j], spreads[k], spreads[j].length);
    }

    @Override
    public double errorWithout(RowEffects rows, int position, int i) {
      return errors[position];
    }

    @Override
    public Optional<String> name() {
      return Optional.of(label);
    }

    @Override
    public int[] clusters() {
      return new int[] {count};
    }

    @Override
    public boolean isRobust() {
      return true;
    }

    @Override
    public List<String> warnings(Analysis analysis, Supplier<int[]> ofInterest) {
      NoError.requireSeveral(grouping, count);
      return NoError.warnings(this, analysis, ofInterest);
    }
  }
}
