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
    return rows.reduce(new ChangedPass<>(pass, change));
  }

  private record ChangedPass<A>(Pass<A> pass, Change change) implements Pass<A> {
    @Override
    public Function<RowBlock, A> worker() {
      Function<RowBlock, A> worker = pass.worker();
      return block -> {
        change.apply(block);
        return worker.apply(block);
      };
    }

    @Override
    public A merge(A earlier, A later) {
      return pass.merge(earlier, later);
    }
  }
}
