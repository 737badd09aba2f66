package org.hatstand.internal.rows;

import java.util.List;
import java.util.function.Function;
import org.hatstand.rows.RowBlock;

/**
 * Rows whose blocks are re-pointed on their way to a pass. The source's arrays stay as they are.
 */
record ChangedRows(Rows rows, Rows.Edit edit, List<String> columnNames) implements Rows {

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
    edit.apply(block);
    return block;
  }

  @Override
  public <A> A reduce(Pass<A> pass) {
    // The pass may travel to a cluster, and must not take these rows along.
    Edit sent = edit;
    return rows.reduce(Pass.of(() -> editing(sent, pass.worker()), pass::merge));
  }

  private static <A> Function<RowBlock, A> editing(Edit edit, Function<RowBlock, A> worker) {
    return block -> {
      edit.apply(block);
      return worker.apply(block);
    };
  }
}
