package org.hatstand.internal.rows;

import java.util.List;
import java.util.function.Function;
import org.hatstand.rows.RowBlock;

/**
 * Rows with another model matrix, made of some of their columns and roles.
 *
 * @param slots for each new column, its index in the given rows' blocks
 */
public record Rearranged(Rows rows, List<String> columnNames, int[] slots) implements Rows {
  @Override
  public int threads() {
    return rows.threads();
  }

  @Override
  public long memory() {
    return rows.memory();
  }

  @Override
  public long count() {
    return rows.count();
  }

  @Override
  public RowBlock head(int limit) {
    return viewing(rows.head(limit), new RowBlock(slots.length, Role.USUAL));
  }

  @Override
  public <A> A reduce(Pass<A> pass) {
    return rows.reduce(Pass.of(() -> rearranging(pass.worker()), pass::merge));
  }

  private <A> Function<RowBlock, A> rearranging(Function<RowBlock, A> worker) {
    RowBlock own = new RowBlock(slots.length, Role.USUAL);
    return block -> worker.apply(viewing(block, own));
  }

  private RowBlock viewing(RowBlock given, RowBlock own) {
    own.moveTo(given.firstRow(), given.size());
    for (int j = 0; j < slots.length + Role.USUAL.size(); j++) {
      int slot = j < slots.length ? slots[j] : given.columns() + j - slots.length;
      own.view(j, given.array(slot), given.start(slot));
    }
    return own;
  }
}
