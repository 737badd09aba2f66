package org.hatstand.internal.model;

import java.util.function.Function;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.rows.RowBlock;

/** Cuts each chunk of rows into tiles, evaluates them, and hands them to a scan. */
record ScanPass<A>(Estimate estimate, Scan<A> scan) implements Pass<A> {
  @Override
  public Function<RowBlock, A> worker() {
    RowEffects effects = estimate.newWorkspace();
    return block -> {
      A result = scan.start();
      for (int from = 0; from < block.size(); from += RowTile.ROWS) {
        effects.evaluate(block, from);
        scan.add(result, effects);
      }
      scan.finish(result);
      return result;
    };
  }

  @Override
  public A merge(A earlier, A later) {
    return scan.merge(earlier, later);
  }
}
