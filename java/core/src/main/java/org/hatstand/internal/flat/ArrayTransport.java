package org.hatstand.internal.flat;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.request.Transport;
import org.hatstand.internal.rows.DistinctLabels;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowLabels;

/** Numbers in Java arrays, which are read in place and never changed. */
public record ArrayTransport(Map<String, double[]> byName) implements Transport {

  /** Results in one column-major array. */
  public static final class ArraySheet implements Sheet {
    private final int rows;
    private final int length;
    private volatile double[] values;

    private ArraySheet(long rows, int columns) {
      length = Limits.arrayLength(rows * columns, "The result");
      this.rows = (int) rows;
    }

    @Override
    public void write(int column, long firstRow, double[] from, int count) {
      System.arraycopy(
          from, 0, values == null ? values() : values, column * rows + (int) firstRow, count);
    }

    /** Returns the array itself, which is made on first use since statuses seldom need one. */
    public synchronized double[] values() {
      if (values == null) {
        values = new double[length];
      }
      return values;
    }

    /** Returns a copy of some columns. */
    public double[] columns(int first, int count) {
      return Arrays.copyOfRange(values(), first * rows, (first + count) * rows);
    }
  }

  @Override
  public Set<String> arrays() {
    return byName.keySet();
  }

  @Override
  public long length(String array) {
    return byName.get(array).length;
  }

  @Override
  public Sheet newSheet(long rows, int columns) {
    return new ArraySheet(rows, columns);
  }

  @Override
  public void read(String array, long from, double[] into, int count) {
    System.arraycopy(byName.get(array), (int) from, into, 0, count);
  }

  @Override
  public void fill(String array, long from, RowBlock block, int column) {
    block.view(column, byName.get(array), (int) from);
  }

  /**
   * Takes the names from the settings "row_label", "group_label" and so on, or else numbers from 1.
   */
  @Override
  public RowLabels labels(String kind, Request request) {
    boolean values = kind.startsWith("variable");
    String key = values ? kind : kind.substring(0, kind.length() - 1) + "_label";
    List<String> names = request.list(key);
    RowLabels given =
        rows -> {
          if (Arrays.stream(rows).anyMatch(row -> row >= names.size())) {
            String count = Words.count(names.size(), "value");
            throw new InputException(
                "%s has only %s: give one for each of the %s."
                    .formatted(key, count, values ? "rows" : kind));
          }
          return Arrays.stream(rows).mapToObj(row -> names.get((int) row)).toList();
        };
    if (values) {
      return given;
    }
    // Two ways of clustering may well share their labels.
    boolean distinct = !kind.equals("clusters") || request.list("cluster").size() < 2;
    return names.isEmpty()
        ? RowLabels.NUMBERS
        : distinct ? new DistinctLabels(given, names.size()) : given;
  }
}
