package org.hatstand.internal.request;

import java.util.ArrayList;
import java.util.List;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * A factor that came as a code for each row, from 0, in place of its columns.
 *
 * @param contrasts the columns' values by level, in column-major order; none for treatment dummies
 */
record CodedFactor(String array, int first, int width, double[] contrasts) {
  /** Fewer dummies are quicker to multiply than to look up. */
  private static final int FEWEST_SPARSE = 5;

  /**
   * Reads a "factor_at" and a "factor_width" for each of the arrays factor_1, factor_2 and so on.
   */
  static List<CodedFactor> from(Request request, long rows) {
    List<Double> places = request.numbers("factor_at");
    List<Double> widths = request.numbers("factor_width");
    List<CodedFactor> factors = new ArrayList<>();
    int end = 0;
    for (int k = 0; k < Math.max(places.size(), widths.size()); k++) {
      String array = "factor_" + (k + 1);
      List<Double> given = request.numbers("contrasts_" + (k + 1));
      double[] contrasts = given.stream().mapToDouble(Double::doubleValue).toArray();
      if (places.size() != widths.size()
          || !request.has(array)
          || !(places.get(k) >= end)
          || widths.get(k) < 1
          || contrasts.length % widths.get(k) != 0) {
        throw new InputException(
            array
                + " needs its array, a factor_at beyond the factors before it, and a factor_width"
                + " that fits any contrasts.");
      }
      ArrayRows.checkLength(array, request.transport().length(array), rows);
      factors.add(
          new CodedFactor(array, places.get(k).intValue(), widths.get(k).intValue(), contrasts));
      end = factors.get(k).first + factors.get(k).width;
    }
    return factors;
  }

  boolean holds(int column) {
    return column >= first && column < first + width;
  }

  /** Fills in a block's columns from its rows' codes. */
  void fill(RowBlock block, double[] codes) {
    int size = block.size();
    int levels = contrasts.length == 0 ? width + 1 : contrasts.length / width;
    for (int i = 0; i < size; i++) {
      if (codes[i] < 0 || codes[i] >= levels || codes[i] > (int) codes[i]) {
        throw new InputException(
            array + " is " + Words.number(codes[i]),
            block.position(i),
            "its codes are whole numbers from 0 to " + (levels - 1) + ".");
      }
    }
    if (contrasts.length == 0 && width >= FEWEST_SPARSE) {
      block.setDummies(first, width, codes);
      return;
    }
    int[] rows = new int[size];
    for (int i = 0; i < size; i++) {
      rows[i] = Double.isNaN(codes[i]) ? levels : (int) codes[i];
    }
    double[] values = new double[levels + 1];
    values[levels] = Double.NaN;
    for (int j = 0; j < width; j++) {
      for (int level = 0; level < levels; level++) {
        double dummy = level == j + 1 ? 1 : 0;
        values[level] = contrasts.length > 0 ? contrasts[j * levels + level] : dummy;
      }
      lookUp(values, rows, block.column(first + j));
    }
  }

  private static void lookUp(double[] values, int[] rows, double[] column) {
    for (int i = 0; i < rows.length; i++) {
      column[i] = values[rows[i]];
    }
  }
}
