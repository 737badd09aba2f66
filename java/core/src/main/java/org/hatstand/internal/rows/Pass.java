package org.hatstand.internal.rows;

import java.io.Serializable;
import java.util.function.Function;
import org.hatstand.rows.RowBlock;

/** One pass over the rows: each chunk gives a partial result, and partial results merge. */
public interface Pass<A> extends Serializable {
  /**
   * Returns a function from a chunk to its result. Each thread gets its own, with its workspace.
   */
  Function<RowBlock, A> worker();

  /** Merges two results; may change and return the first. On one machine, called in row order. */
  A merge(A earlier, A later);
}
