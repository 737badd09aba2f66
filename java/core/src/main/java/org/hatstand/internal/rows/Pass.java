package org.hatstand.internal.rows;

import java.io.Serializable;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.hatstand.rows.RowBlock;

/** One pass over the rows: each chunk gives a partial result, and partial results merge. */
public interface Pass<A> extends Serializable {
  /**
   * Returns a function from a chunk to its result. Each thread gets its own, with its workspace.
   */
  Function<RowBlock, A> worker();

  /** Merges two results; may change and return the first. On one machine, called in row order. */
  A merge(A earlier, A later);

  static <A> Pass<A> of(Maker<Function<RowBlock, A>> workers, Merger<A> merger) {
    return new Pass<>() {
      @Override
      public Function<RowBlock, A> worker() {
        return workers.get();
      }

      @Override
      public A merge(A earlier, A later) {
        return merger.apply(earlier, later);
      }
    };
  }

  /**
   * Returns a merger for lists that hands each item to a consumer, in order, and keeps only the
   * last.
   */
  static <T> Merger<List<T>> draining(Consumer<T> consume) {
    return (earlier, later) -> {
      earlier.forEach(consume);
      return later;
    };
  }

  /** Makes something anew, on any machine. */
  interface Maker<A> extends Supplier<A>, Serializable {}

  /** Merges two results, on any machine. */
  interface Merger<A> extends BinaryOperator<A>, Serializable {}
}
