package org.hatstand.fit;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hatstand.rows.LocalRows;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;

/** A source's rows with a column of ones in front, which costs no memory. */
public final class WithIntercept implements RowSource {
  private static final double[] ONES = new double[LocalRows.chunkRows(1)];

  static {
    Arrays.fill(ONES, 1);
  }

  private final RowSource source;
  private final List<String> names;

  /** Puts a column of ones called {@code name} first. */
  public WithIntercept(RowSource source, String name) {
    this.source = source;
    names = Stream.concat(Stream.of(name), source.columnNames().stream()).toList();
  }

  /**
   * Fits with the ones added, unless some column is constant, and not zero, over the usable rows.
   * If the first rows suggest one the source is fitted as it is, since fitting checks that anyway.
   */
  public static <T> T unlessConstant(
      RowSource source, String name, Function<RowSource, T> fitter, Function<T, Fit> fitOf) {
    if (!source.columnNames().isEmpty() && Survey.mayHaveConstantColumn(new LocalRows(source))) {
      T asGiven = fitter.apply(source);
      if (fitOf.apply(asGiven).hasIntercept()) {
        return asGiven;
      }
    }
    return fitter.apply(new WithIntercept(source, name));
  }

  @Override
  public long rowCount() {
    return source.rowCount();
  }

  @Override
  public List<String> columnNames() {
    return names;
  }

  @Override
  public void read(RowBlock block) {
    block.view(0, ONES, 0);
    source.read(block.after(1));
  }
}
