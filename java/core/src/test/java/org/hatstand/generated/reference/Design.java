package org.hatstand.generated.reference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.commons.numbers.core.DD;

/** A case's whole model matrix: a dummy for every level of every effect, then the predictors. */
public final class Design {
  public final Case data;
  public final List<String> terms;

  /** The number of dummies that stand for effects, and of all columns. */
  final int effects, width;

  /** By row, and the places in it that are not zero. */
  final double[][] x;

  final int[][] nonZero;

  /** The response, as a share if there are trials; and the weight, NaN if a value is missing. */
  final double[] y, weight, offset;

  /** Null for a linear model. */
  final TextbookFamily family;

  /** Null except in a second stage. */
  private DD[] lost;

  public Design(Case data) {
    this.data = data;
    List<double[]> columns = new ArrayList<>();
    for (String effect : data.effects()) {
      double[] codes = data.table().get(effect);
      Arrays.stream(codes).distinct().forEach(level -> columns.add(Case.indicator(codes, level)));
    }
    effects = columns.size();
    Map<String, double[]> predictors = data.modelMatrix();
    terms = List.copyOf(predictors.keySet());
    columns.addAll(predictors.values());
    width = columns.size();
    int n = data.rows();
    x = new double[n][];
    nonZero = new int[n][];
    y = new double[n];
    weight = new double[n];
    offset = new double[n];
    for (int i = 0; i < n; i++) {
      int row = i;
      x[i] = columns.stream().mapToDouble(column -> column[row]).toArray();
      nonZero[i] = IntStream.range(0, width).filter(j -> x[row][j] != 0).toArray();
      y[i] = data.value("y", i, 0);
      offset[i] = data.value("offset", i, 0);
      weight[i] = data.value("weights", i, 1);
      if (data.table().containsKey("failures")) {
        double trials = y[i] + data.value("failures", i, 0);
        weight[i] *= trials;
        y[i] = trials == 0 ? 0 : y[i] / trials;
      }
      if (data.isMissing(i)) {
        weight[i] = Double.NaN;
      }
    }
    family = data.isLinear() ? null : new TextbookFamily(data.settings());
    if (effects > 0) {
      // Such a row is fitted whatever its predictors are, and gross ones would cost digits.
      int[] used = data.where(i -> weight[i] > 0);
      Arrays.stream(used)
          .filter(new Aliasing(this, used).fittedByEffects())
          .forEach(i -> Arrays.fill(x[i], effects, width, 0));
    }
  }

  /** Takes other values for the model matrix, and what the response is to lose. */
  Design(Design given, double[][] x, DD[] lost) {
    data = given.data;
    terms = given.terms;
    effects = given.effects;
    width = given.width;
    y = given.y;
    weight = given.weight;
    offset = given.offset;
    family = given.family;
    this.x = x;
    this.lost = lost;
    nonZero =
        Arrays.stream(x)
            .map(row -> IntStream.range(0, width).filter(j -> row[j] != 0).toArray())
            .toArray(int[][]::new);
  }

  DD response(int row) {
    DD response = DD.ofDifference(y[row], offset[row]);
    return lost == null ? response : response.subtract(lost[row]);
  }

  public double weight(int row) {
    return weight[row];
  }

  /** Returns the rows of a fit that have each value of a column. */
  public static List<int[]> split(int[] rows, double[] codes) {
    Map<Double, IntStream.Builder> parts = new TreeMap<>();
    for (int i : rows) {
      parts.computeIfAbsent(codes[i], code -> IntStream.builder()).add(i);
    }
    return parts.values().stream().map(part -> part.build().toArray()).toList();
  }
}
