package org.hatstand.internal.rows;

import java.util.List;
import java.util.function.Function;
import org.hatstand.rows.RowBlock;

/**
 * Rows whose blocks are re-pointed on their way to a pass. The source's arrays stay as they are.
 */
record ChangedRows(Rows rows, Rows.Change change) implements Rows {
  @Override
  public List<String> columnNames() {
    return rows.columnNames();
  }

  @Override
  public List<Role> roles() {
    return rows.roles();
  }

  @Override
  public int threads() {
    return rows.threads();
  }

  @Override
  public long memory() {
    return rows.memory();
  }

  @Override
  public double passCost() {
    return rows.passCost();
  }

  @Override
  public long count() {
    return rows.count();
  }

  @Override
  public RowBlock head(int limit) {
    RowBlock block = rows.head(limit);
    change.apply(block);
    return block;
  }

  @Override
  public <A> A reduce(Pass<A> pass) {
    Change edit = change;
    return rows.reduce(
        Pass.of(
            () -> {
              Function<RowBlock, A> worker = pass.worker();
              return block -> {
                edit.apply(block);
                return worker.apply(block);
              };
            },
            pass::merge));
  }
}
