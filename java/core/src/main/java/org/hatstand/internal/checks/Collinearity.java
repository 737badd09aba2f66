package org.hatstand.internal.checks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.solver.Solution;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.text.Words;

/** The variance inflation of each term, per column: Fox and Monette's GVIF to the power 1/df. */
final class Collinearity {
  private static final double LEAST_INFLATION = 10;

  /** A factor with this many levels is there for its effects, as states or years are. */
  private static final int FEWEST_EFFECTS = 5;

  /** Beyond these widths the check, and its search for products, would take long. */
  static final int MOST_COLUMNS = 500;

  private static final int MOST_COLUMNS_FOR_PRODUCTS = 80;

  private final Terms terms;
  private final int[] slopes;

  /** The correlations of the slopes' estimates, and the inverse of that matrix. */
  private final DMatrixRMaj correlation, inverse;

  Collinearity(Solution factor) {
    terms = factor.terms();
    slopes = terms.predictors();
    DMatrixRMaj directions = new DMatrixRMaj(slopes.length, terms.rank());
    for (int a = 0; a < slopes.length; a++) {
      int j = terms.position(slopes[a]);
      for (int k = j; k < terms.rank(); k++) {
        directions.set(a, k, factor.inverse(j, k) / factor.unitError(j));
      }
    }
    correlation = CommonOps_DDRM.multTransB(directions, directions, null);
    inverse = correlation.copy();
    CommonOps_DDRM.invert(inverse);
  }

  /** Takes the same model with only some of the slopes, given by their places. */
  private Collinearity(Collinearity whole, int[] places) {
    terms = whole.terms;
    slopes = Arrays.stream(places).map(a -> whole.slopes[a]).toArray();
    inverse =
        CommonOps_DDRM.extract(whole.inverse, places, places.length, places, places.length, null);
    correlation = inverse.copy();
    CommonOps_DDRM.invert(correlation);
  }

  private record Inflated(String term, double factor) {}

  /**
   * The statistic is car's. What matters is judged otherwise: a square or a product counts with its
   * parts, what such effects take is the price of the design, and where some columns come {@code
   * first} the controls may be as alike as they please.
   */
  Sign sign(TermGroups groups, Set<Integer> first, Typical typical) {
    int[] ofInterest = groups.ofInterest(terms);
    List<String> labels = new ArrayList<>(groups.labels());
    Inflated plain = worst(labels, ofInterest);
    if (plain.factor >= LEAST_INFLATION && slopes.length <= MOST_COLUMNS_FOR_PRODUCTS) {
      joinProducts(labels, typical);
    }
    int[] places =
        IntStream.range(0, slopes.length)
            .filter(
                a ->
                    groups.levels().get(slopes[a]) < FEWEST_EFFECTS
                        || groups.isInteraction(slopes[a]))
            .toArray();
    int[] judged =
        Arrays.stream(ofInterest).filter(j -> first.isEmpty() || first.contains(j)).toArray();
    Inflated joined =
        places.length == 0
            ? new Inflated("", Double.NaN)
            : new Collinearity(this, places).worst(labels, judged);
    return new Sign(
        "collinearity",
        plain.factor,
        Double.NaN,
        joined.factor / LEAST_INFLATION,
        joined.term
            + " is nearly determined by the other predictors, which multiplies its variance by "
            + Words.significant(joined.factor, 2)
            + ", so the data say little about it apart from them.");
  }

  private Inflated worst(List<String> labels, int[] ofInterest) {
    return Arrays.stream(ofInterest)
        .filter(column -> Arrays.binarySearch(slopes, column) >= 0)
        .mapToObj(labels::get)
        .distinct()
        .map(label -> inflated(label, labels))
        .max(Comparator.comparingDouble(Inflated::factor))
        .orElse(new Inflated("", Double.NaN));
  }

  private Inflated inflated(String label, List<String> labels) {
    IntStream all = IntStream.range(0, slopes.length);
    int[] block = all.filter(a -> labels.get(slopes[a]).equals(label)).toArray();
    double product = 1;
    for (DMatrixRMaj matrix : List.of(correlation, inverse)) {
      DMatrixRMaj part =
          CommonOps_DDRM.extract(matrix, block, block.length, block, block.length, null);
      product *= Math.pow(Math.abs(CommonOps_DDRM.det(part)), 1.0 / block.length);
    }
    return new Inflated(label, product);
  }

  private void joinProducts(List<String> labels, Typical typical) {
    double[][] values = new double[slopes.length][];
    Arrays.setAll(values, a -> Typical.values(typical.sample(), slopes[a]));
    for (int c = 0; c < slopes.length; c++) {
      for (int a = 0; a < slopes.length; a++) {
        for (int b = a; b < slopes.length; b++) {
          if (c != a && c != b && isProduct(values[c], values[a], values[b])) {
            Collections.replaceAll(labels, labels.get(slopes[c]), labels.get(slopes[a]));
            Collections.replaceAll(labels, labels.get(slopes[b]), labels.get(slopes[a]));
          }
        }
      }
    }
  }

  /** Allows any constant factor, and the rounding of single precision. */
  static boolean isProduct(double[] product, double[] a, double[] b) {
    double factor = Double.NaN;
    for (int i = 0; i < product.length; i++) {
      double parts = a[i] * b[i];
      factor = Double.isNaN(factor) && parts != 0 ? product[i] / parts : factor;
      boolean close = Math.abs(product[i] - factor * parts) < 1e-5 * Math.abs(product[i]);
      if (parts == 0 ? product[i] != 0 : !close) {
        return false;
      }
    }
    return !Double.isNaN(factor);
  }
}
