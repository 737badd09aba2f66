package org.hatstand.internal.rows;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.hatstand.rows.RowBlock;

/** Rows that passes can run over, on threads or on a cluster. */
public interface Rows {
  /** Returns the names of the model matrix's columns. */
  List<String> columnNames();

  /** Returns the columns that follow the model matrix in each block. */
  default List<Role> roles() {
    return Role.USUAL;
  }

  /** Returns how many threads work on this machine may use. */
  default int threads() {
    return 1;
  }

  /** Returns the bytes that a copy of the rows may take on this machine. */
  default long memory() {
    return 1 << 21;
  }

  /** Returns what starting a pass costs, counted in operations. */
  default double passCost() {
    return 0;
  }

  /** Points some columns of a block at other values, without writing to the arrays it had. */
  @FunctionalInterface
  interface Edit extends Serializable {
    void apply(RowBlock block);
  }

  /** Returns these rows with a change to every block. */
  default Rows changed(Edit edit) {
    return changed(edit, columnNames());
  }

  /** Does the same with a change that gives some columns another meaning, and so other names. */
  default Rows changed(Edit edit, List<String> names) {
    return new ChangedRows(this, edit, names);
  }

  /**
   * Turns blocks into items on all threads, and consumes the items in row order, on this machine.
   */
  default <T> void stream(Function<RowBlock, T> produce, Consumer<T> consume) {
    reduce(Pass.of(() -> block -> List.of(produce.apply(block)), Pass.draining(consume)))
        .forEach(consume);
  }

  /** Gathers copies of single rows into a block. */
  default RowBlock block(List<double[]> copies) {
    return RowBlock.of(columnNames().size(), roles(), copies);
  }

  /** Returns the number of rows, usable or not. */
  long count();

  /** Returns up to {@code limit} rows from the start. */
  RowBlock head(int limit);

  /** Runs a pass. There is at least one row. */
  <A> A reduce(Pass<A> pass);

  /** Returns these rows with weight zero for some, given as positions from 0. */
  default Rows without(long[] positions) {
    return changed(new HoldOut(positions, count()));
  }

  /** Returns the positions of the complete rows of positive weight, which takes a pass. */
  default BitSet used() {
    BitSet used = new BitSet();
    List<String> names = columnNames();
    stream(
        block ->
            IntStream.range(0, block.size())
                .filter(i -> RowCheck.weight(block, i, names) > 0)
                .map(i -> (int) block.position(i))
                .toArray(),
        positions -> Arrays.stream(positions).forEach(used::set));
    return used;
  }

  /** Returns these rows with zeros in some columns. A missing value stays missing. */
  default Rows zeroing(int... columns) {
    return changed(
        block -> {
          for (int j : columns) {
            double[] column = new double[block.size()];
            double[] given = block.array(j);
            for (int i = 0, start = block.start(j); i < column.length; i++) {
              column[i] = 0 * given[start + i];
            }
            block.view(j, column, 0);
          }
        });
  }

  /** Returns those of some columns that are not zero in every row that is used. */
  default int[] notAllZero(int... columns) {
    double[] sizes = reduce(new ColumnSizes(columnNames(), columns));
    return IntStream.range(0, columns.length)
        .filter(k -> sizes[k] > 0)
        .map(k -> columns[k])
        .toArray();
  }

  /** Returns these rows with a mixture of some columns, which cannot cancel, as the response. */
  default Rows predicting(int... columns) {
    // A column in large units would drown the others.
    double[] sizes =
        columns.length == 1 ? new double[] {1} : reduce(new ColumnSizes(columnNames(), columns));
    double[] factors = new double[columns.length];
    Arrays.setAll(factors, k -> sizes[k] > 0 ? Math.exp(Math.sin(k)) / sizes[k] : 0);
    return withResponse(
        (block, i) -> {
          double mixture = 0;
          for (int k = 0; k < columns.length; k++) {
            mixture += factors[k] * block.get(columns[k], i);
          }
          return mixture;
        });
  }

  /** Computes a number from one row of a block. */
  @FunctionalInterface
  interface Value extends Serializable {
    double of(RowBlock block, int row);
  }

  /** Returns these rows with another response and no offset. A row without a response stays out. */
  default Rows withResponse(Value value) {
    return changed(
        block -> {
          double[] response = new double[block.size()];
          Arrays.setAll(response, i -> value.of(block, i) + 0 * RowCheck.response(block, i));
          block.view(block.slot(Role.RESPONSE), response, 0);
          block.view(block.slot(Role.OFFSET), null, 0);
        });
  }
}
