package org.hatstand.internal.model;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Rows;

/**
 * Finds the rows whose deletion may bring an aliased column back. A column is aliased if others
 * leave a tiny share of it, so a row with a gross value in several columns makes them look alike.
 * The deletion formulas keep the fit's columns, and only a refit tells what such a row does.
 */
public final class AliasingRows {
  /** Deleting a lesser row cannot even double the share that other columns leave. */
  private static final double LEAST_SHARE_OF_SQUARES = 0.75;

  private AliasingRows() {}

  /** Returns the positions of the rows that hold most of some aliased column, in order. */
  public static long[] of(Estimate fit, Rows rows) {
    int[] aliased =
        IntStream.range(0, fit.terms().width()).filter(j -> fit.terms().position(j) < 0).toArray();
    if (aliased.length == 0) {
      return new long[0];
    }
    List<Scan<Largest>> scans =
        Arrays.stream(aliased).<Scan<Largest>>mapToObj(Largest::new).toList();
    return Scan.run(rows, fit, Scan.all(scans)).stream()
        .filter(found -> Math.pow(found.size / found.norm, 2) > LEAST_SHARE_OF_SQUARES)
        .mapToLong(found -> found.row)
        .distinct()
        .sorted()
        .toArray();
  }

  /** A column's weighted norm, and its largest entry. */
  private static final class Largest implements Scan<Largest> {
    private static final long serialVersionUID = 1;

    private final int column;
    private double norm, size;
    private long row;

    Largest(int column) {
      this.column = column;
    }

    @Override
    public Largest start() {
      return new Largest(column);
    }

    @Override
    public void add(Largest found, RowEffects rows) {
      double[] sizes = new double[rows.size()];
      for (int i = 0; i < sizes.length; i++) {
        sizes[i] =
            rows.weight(i) > 0 ? Math.abs(rows.input(column, i)) * Math.sqrt(rows.weight(i)) : 0;
        if (sizes[i] > found.size) {
          found.size = sizes[i];
          found.row = rows.position(i);
        }
      }
      found.norm = Math.hypot(found.norm, Columns.norm(sizes));
    }

    @Override
    public Largest merge(Largest earlier, Largest later) {
      Largest larger = later.size > earlier.size ? later : earlier;
      larger.norm = Math.hypot(earlier.norm, later.norm);
      return larger;
    }
  }
}
