package org.hatstand.internal.covariance;

import java.io.Serializable;

/** The n, K and G that a {@link Convention} counts, with a G for each way of clustering. */
record Sizes(double rows, long parameters, int[] clusters) implements Serializable {
  double fewestClusters() {
    int fewest = clusters.length == 0 ? 0 : clusters[0];
    for (int count : clusters) {
      fewest = Math.min(fewest, count);
    }
    return fewest;
  }
}
