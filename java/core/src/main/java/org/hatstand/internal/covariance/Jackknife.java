package org.hatstand.internal.covariance;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.model.Estimate;
import org.hatstand.internal.model.GroupFit;
import org.hatstand.internal.model.GroupFits;
import org.hatstand.internal.model.Inference;
import org.hatstand.internal.model.Quantity;
import org.hatstand.internal.model.Refitter;
import org.hatstand.internal.model.RowDeleter;
import org.hatstand.internal.model.RowEffects;
import org.hatstand.internal.model.Scan;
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
    estimate.model().require("CR3", Set.of(Quantity.REFITS));
    List<GroupFit> fits =
        GroupFits.of(estimate, rows, grouping.codes()).stream()
            .filter(fit -> fit.size > 0)
            .toList();
    double[] errors = new double[estimate.terms().rank()];

    Optional<Sizes> sizes = own.map(convention -> count(convention, estimate, rows));
    Arrays.setAll(
        errors,
        j ->
            own.isEmpty()
                ? GroupFits.jackknifeError(fits.stream().mapToDouble(fit -> fit.dfbeta[j]))
                : Math.sqrt(own.get().factor(sizes.get(), 0))
                    * Columns.norm(fits.stream().mapToDouble(fit -> fit.dfbeta[j]).toArray()));
    int count = sizes.map(found -> found.clusters()[0]).orElse(fits.size());
    NoError[] causes = new NoError[errors.length];
    boolean converged = fits.stream().noneMatch(fit -> fit.unconverged);
    // An iterated refit stops within about 1e-9 standard errors of its optimum.
    double least = estimate.offers(Quantity.LEAST_SQUARES) ? Noise.floor(estimate) : 1e-7;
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
      errors[j] = causes[j] == null && !estimate.onBoundary() ? errors[j] : Double.NaN;
    }
    return new Errors(
        grouping,
        "CR3" + ClusterNotes.clusteredBy(clusters(), new int[] {count}),
        errors,
        causes,
        count,
        !estimate.offers(Quantity.LEAST_SQUARES));
  }

  private Sizes count(Convention convention, Estimate estimate, Rows rows) {
    BitSet used = new BitSet();
    Scan.run(rows, estimate, Scan.where((tile, i) -> tile.weight(i) > 0))
        .forEach(row -> used.set(row.intValue()));
    return new Counter(convention, estimate, clusters(), used, Frequencies.NONE).full;
  }

  private record Errors(
      Grouping grouping,
      String label,
      double[] errors,
      NoError[] causes,
      int clusters,
      boolean refitsEach)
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
    public double df() {
      return clusters - 1.0;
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
    public boolean isRobust() {
      return true;
    }

    @Override
    public double passes() {
      return refitsEach ? clusters : 10;
    }

    @Override
    public RowDeleter rowDeleter(Analysis analysis, int[] columns) {
      return new Refitter(analysis, columns);
    }

    @Override
    public List<String> warnings(Analysis analysis, Supplier<int[]> ofInterest) {
      NoError.requireSeveral(grouping, clusters);
      return NoError.warnings(this, analysis, ofInterest);
    }
  }
}
