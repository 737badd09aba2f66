package org.hatstand.internal.model;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.hatstand.internal.model.RowDeleter.Deletion;

/**
 * What is wanted of each deletion: some coefficients, and then some joint tests among them. A joint
 * test is given like a coefficient, with {@link Wald}'s √F as its estimate and an error of one.
 *
 * @param blocks for each joint test, the places of its coefficients among the columns
 */
public record Followed(int[] columns, List<int[]> blocks) {
  /** Gives √F for a block whose coefficients all have a finite estimate. */
  @FunctionalInterface
  public interface JointTest {
    double rootF(int[] block);
  }

  /** Returns the number of coefficients and joint tests. */
  public int size() {
    return columns.length + blocks.size();
  }

  /** Returns the pairs of places whose covariance a joint test needs, the later place first. */
  public List<int[]> pairs() {
    List<int[]> pairs = new ArrayList<>();
    for (int[] block : blocks) {
      for (int k : block) {
        Arrays.stream(block).filter(l -> l < k).forEach(l -> pairs.add(new int[] {k, l}));
      }
    }
    return pairs;
  }

  /** Adds the joint tests to a deletion, given the covariances of the {@link #pairs}. */
  public Deletion withTests(Deletion one, Inference.Entries covariances) {
    double[] errors = one.errors();
    return withTestsBy(
        one,
        block ->
            Wald.rootF(
                Arrays.stream(block).mapToDouble(k -> one.estimates()[k] / errors[k]).toArray(),
                (a, b) -> {
                  int k = Math.max(block[a], block[b]), l = Math.min(block[a], block[b]);
                  return covariances.at(k, l) / errors[k] / errors[l];
                }));
  }

  /** Adds the joint tests to a deletion. One that lacks a coefficient shares its fate. */
  public Deletion withTestsBy(Deletion one, JointTest test) {
    double[] estimates = Arrays.copyOf(one.estimates(), size());
    double[] errors = Arrays.copyOf(one.errors(), size()), df = Arrays.copyOf(one.df(), size());
    for (int b = 0; b < blocks.size(); b++) {
      int[] block = blocks.get(b);
      int at = columns.length + b;
      double largest =
          Arrays.stream(block).mapToDouble(k -> Math.abs(estimates[k])).max().orElseThrow();
      double root = Double.isFinite(largest) ? test.rootF(block) : Double.NaN;
      estimates[at] = !Double.isFinite(largest) ? largest : Double.isFinite(root) ? root : 0;
      errors[at] = Double.isFinite(root) ? 1 : Double.NaN;
      df[at] = Arrays.stream(block).mapToDouble(k -> df[k]).min().orElseThrow();
    }
    return new Deletion(one.unit(), estimates, errors, df, one.converged());
  }
}
