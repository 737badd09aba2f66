package org.hatstand.internal.covariance;

import java.io.Serializable;
import org.hatstand.internal.kernel.Distributions;
import org.hatstand.internal.request.Request;

/**
 * The small-sample factors and the test that go with a sandwich. Programs differ in them, and a
 * user's own fit keeps its program's {@link Preset}. With n rows, K parameters and G clusters:
 *
 * @param counted which parameters K counts
 * @param extra what is added to K
 * @param dropsSingletons whether n, K and G leave out singletons, removed until none is left
 */
public record Convention(
    RowFactor rows,
    ClusterFactor clusters,
    Counted counted,
    long extra,
    boolean dropsSingletons,
    Test test)
    implements Serializable {
  /** 1, n/(n − K), (n − 1)/(n − K), or n/(n − 1). */
  public enum RowFactor {
    NONE,
    N,
    N_LESS_ONE,
    BESSEL
  }

  /** 1, or G/(G − 1) with the smallest G or with each way's own. */
  public enum ClusterFactor {
    NONE,
    SMALLEST,
    EACH
  }

  /**
   * All; all but the effects nested in the clusters, yet with a constant; the same two with each
   * factor counted as its levels less one, however they are connected; the last with only those
   * effects left out that are named like the clusters; or no effects.
   */
  public enum Counted {
    ALL,
    NOT_NESTED,
    LEVELS,
    LEVELS_NOT_NESTED,
    LEVELS_NOT_NAMED,
    SLOPES
  }

  /** The normal, t on n − K, t on the smallest G − 1, or whatever the model itself tests on. */
  public enum Test {
    NORMAL,
    RESIDUAL,
    CLUSTERS,
    MODEL
  }

  /** Returns Hatstand's own for the errors of this name. */
  static Convention usual(String name) {
    if (name.equals("CR1")) {
      return new Convention(
          RowFactor.N_LESS_ONE, ClusterFactor.SMALLEST, Counted.NOT_NESTED, 0, true, Test.CLUSTERS);
    }
    RowFactor rows = name.equals("classical") || name.equals("HC1") ? RowFactor.N : RowFactor.NONE;
    Test test = name.equals("CR0") ? Test.CLUSTERS : Test.MODEL;
    return new Convention(rows, ClusterFactor.NONE, Counted.ALL, 0, false, test);
  }

  Convention testing(Test other) {
    return new Convention(rows, clusters, counted, extra, dropsSingletons, other);
  }

  /** Returns this with whatever a request says otherwise. */
  Convention changedBy(Request request) {
    return new Convention(
        request.choice("row_factor", rows),
        request.choice("cluster_factor", clusters),
        request.choice("counted", counted),
        request.whole("counted_extra", extra),
        request.flag("drop_singletons").orElse(dropsSingletons),
        request.choice("test", test));
  }

  double factor(Sizes sizes, int way) {
    double n = sizes.rows();
    double g = clusters == ClusterFactor.EACH ? sizes.clusters()[way] : sizes.fewestClusters();
    double ofRows =
        switch (rows) {
          case NONE -> 1;
          case N -> n / (n - sizes.parameters());
          case N_LESS_ONE -> (n - 1) / (n - sizes.parameters());
          case BESSEL -> n / (n - 1);
        };
    return ofRows * (clusters == ClusterFactor.NONE ? 1 : g / (g - 1));
  }

  /** Takes the degrees of freedom of the model's own tests. */
  double df(Sizes sizes, double own) {
    return switch (test) {
      case NORMAL -> Distributions.NORMAL_DF;
      case RESIDUAL -> sizes.rows() - sizes.parameters();
      case CLUSTERS -> sizes.fewestClusters() - 1;
      case MODEL -> own;
    };
  }
}
