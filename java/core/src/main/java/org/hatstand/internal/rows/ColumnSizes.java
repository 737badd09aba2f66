package org.hatstand.internal.rows;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.hatstand.rows.RowBlock;

/** Finds the largest weighted size in each of some columns, over the rows that are used. */
record ColumnSizes(List<String> names, int[] columns) implements Pass<double[]> {
  ColumnSizes {
    names = List.copyOf(names);
  }

  @Override
  public Function<RowBlock, double[]> worker() {
    return block -> {
      double[] sizes = new double[columns.length];
      for (int i = 0; i < block.size(); i++) {
        double root = Math.sqrt(RowCheck.weight(block, i, names));
        for (int k = 0; k < columns.length && root > 0; k++) {
          sizes[k] = Math.max(sizes[k], root * Math.abs(block.get(columns[k], i)));
        }
      }
      return sizes;
    };
  }

  @Override
  public double[] merge(double[] earlier, double[] later) {
    Arrays.setAll(earlier, k -> Math.max(earlier[k], later[k]));
    return earlier;
  }
}
