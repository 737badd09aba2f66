package org.hatstand.internal.covariance;

import java.io.Serializable;
import java.util.Arrays;

/** The n, K and G that a {@link Convention} counts, with a G for each way of clustering. */
record Sizes(double rows, long parameters, int[] clusters) implements Serializable {
  double fewestClusters() {
    return Arrays.stream(clusters).min().orElse(0);
  }
}
