package org.hatstand.internal.rows;

import java.util.List;
import java.util.function.Function;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;

/** Runs passes over a {@link RowSource} on this machine's threads. */
public record LocalRows(RowSource source, List<Role> roles, int threads) implements Rows {
  /** Checks the shape before any work starts. */
  public LocalRows {
    Limits.checkShape(source.rowCount(), source.columnNames().size());
  }

  /** Takes a source that has only the usual roles. */
  public LocalRows(RowSource source, int threads) {
    this(source, Role.USUAL, threads);
  }

  public LocalRows(RowSource source) {
    this(source, Parallel.defaultThreads());
  }

  /** Returns the rows per chunk. It depends on the width alone, so threads never change a sum. */
  public static int chunkRows(int columns) {
    return Math.max(1, Math.min(8, 2048 / columns)) * 512;
  }

  @Override
  public List<String> columnNames() {
    return source.columnNames();
  }

  @Override
  public long memory() {
    return Runtime.getRuntime().maxMemory() / 3;
  }

  @Override
  public long count() {
    return source.rowCount();
  }

  @Override
  public RowBlock head(int limit) {
    return read(new RowBlock(columnNames().size(), roles), 0, limit);
  }

  @Override
  public <A> A reduce(Pass<A> pass) {
    int columns = columnNames().size();
    int chunk = chunkRows(columns);
    // Each thread holds a chunk, its workspace and a few p × p results.
    long bytesPerThread = 8L * (columns + 8) * (chunk + 2048 + 4L * columns);
    long affordable = Math.max(1, Runtime.getRuntime().maxMemory() / 2 / bytesPerThread);
    return Parallel.reduce(
        (count() + chunk - 1) / chunk,
        (int) Math.min(threads, affordable),
        () -> {
          RowBlock block = new RowBlock(columns, roles);
          Function<RowBlock, A> worker = pass.worker();
          return index -> worker.apply(read(block, index * chunk, chunk));
        },
        pass::merge);
  }

  private RowBlock read(RowBlock block, long first, int limit) {
    source.read(block.moveTo(first, (int) Math.min(limit, count() - first)));
    for (int j = 0; j <= block.columns(); j++) {
      if (block.array(j) == null) {
        String name =
            j < block.columns() ? "column '" + columnNames().get(j) + "'" : "the response";
        throw new InputException("The row source did not fill in " + name + ".");
      }
    }
    return block;
  }
}
