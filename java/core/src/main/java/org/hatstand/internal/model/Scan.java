package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Rows;

/** A pass over the rows' deletion quantities. Results merge, as those of a {@code Pass} do. */
public interface Scan<A> extends Serializable {
  /** Returns the result for no rows. */
  A start();

  /** Adds a tile of rows to the result. */
  void add(A result, RowEffects rows);

  /** Called on the worker's thread after the last tile of a chunk. */
  default void finish(A result) {}

  /** Merges two results; may change and return the first. */
  A merge(A earlier, A later);

  /** Runs a scan over the rows of an estimate. */
  static <A> A run(Rows rows, Estimate estimate, Scan<A> scan) {
    return rows.reduce(new ScanPass<>(estimate, scan));
  }

  /**
   * Turns tiles into items on all threads, and consumes the items in row order, on this machine.
   */
  static <T> void stream(
      Rows data, Estimate estimate, Function<RowEffects, T> produce, Consumer<T> consume) {
    Scan<List<T>> inOrder =
        new Scan<>() {
          @Override
          public List<T> start() {
            return new ArrayList<>();
          }

          @Override
          public void add(List<T> items, RowEffects tile) {
            items.add(produce.apply(tile));
          }

          @Override
          public List<T> merge(List<T> earlier, List<T> later) {
            earlier.forEach(consume);
            return later;
          }
        };
    run(data, estimate, inOrder).forEach(consume);
  }

  /** The results of two scans. */
  record Pair<A, B>(A first, B second) implements Serializable {}

  /** Returns a scan that does two in one pass. */
  static <A, B> Scan<Pair<A, B>> both(Scan<A> first, Scan<B> second) {
    return new Scan<>() {
      @Override
      public Pair<A, B> start() {
        return new Pair<>(first.start(), second.start());
      }

      @Override
      public void add(Pair<A, B> result, RowEffects rows) {
        first.add(result.first(), rows);
        second.add(result.second(), rows);
      }

      @Override
      public void finish(Pair<A, B> result) {
        first.finish(result.first());
        second.finish(result.second());
      }

      @Override
      public Pair<A, B> merge(Pair<A, B> earlier, Pair<A, B> later) {
        return new Pair<>(
            first.merge(earlier.first(), later.first()),
            second.merge(earlier.second(), later.second()));
      }
    };
  }

  /** Returns a scan that does several of one kind in one pass. */
  static <A> Scan<List<A>> all(List<Scan<A>> scans) {
    return new Scan<>() {
      @Override
      public List<A> start() {
        return scans.stream().map(Scan::start).toList();
      }

      @Override
      public void add(List<A> results, RowEffects rows) {
        for (int k = 0; k < scans.size(); k++) {
          scans.get(k).add(results.get(k), rows);
        }
      }

      @Override
      public List<A> merge(List<A> earlier, List<A> later) {
        return IntStream.range(0, scans.size())
            .mapToObj(k -> scans.get(k).merge(earlier.get(k), later.get(k)))
            .toList();
      }
    };
  }

  /** Returns a scan that adds into vectors of given lengths. */
  static Scan<double[][]> sums(int count, int length, Adder adder) {
    return new Scan<>() {
      @Override
      public double[][] start() {
        return new double[count][length];
      }

      @Override
      public void add(double[][] sums, RowEffects rows) {
        adder.add(sums, rows);
      }

      @Override
      public double[][] merge(double[][] earlier, double[][] later) {
        IntStream.range(0, count)
            .forEach(k -> Columns.addMultiple(1, later[k], earlier[k], length));
        return earlier;
      }
    };
  }

  /** Adds a tile's share to some sums. */
  @FunctionalInterface
  interface Adder extends Serializable {
    /** Changes the sums. */
    void add(double[][] sums, RowEffects rows);
  }

  /** Returns a scan that only acts on each tile, on any thread and in any order. */
  static Scan<Boolean> each(Action action) {
    return new Scan<>() {
      @Override
      public Boolean start() {
        return true;
      }

      @Override
      public void add(Boolean result, RowEffects rows) {
        action.accept(rows);
      }

      @Override
      public Boolean merge(Boolean earlier, Boolean later) {
        return earlier;
      }
    };
  }

  /** Returns a scan that gathers items into a list, in row order. */
  static <T> Scan<List<T>> collect(Gatherer<T> gatherer) {
    return new Scan<>() {
      @Override
      public List<T> start() {
        return new ArrayList<>();
      }

      @Override
      public void add(List<T> result, RowEffects rows) {
        gatherer.gather(rows, result);
      }

      @Override
      public List<T> merge(List<T> earlier, List<T> later) {
        earlier.addAll(later);
        return earlier;
      }
    };
  }

  /** Returns a scan for the positions of the rows that meet a condition. */
  static Scan<List<Long>> where(Condition condition) {
    return collect(
        (rows, found) -> {
          for (int i = 0; i < rows.size(); i++) {
            if (condition.holds(rows, i)) {
              found.add(rows.position(i));
            }
          }
        });
  }

  /** Returns a scan that keeps the rows with the highest scores. */
  static Scan<TopRows> top(int limit, boolean keepInput, Score score) {
    return topOf(limit, keepInput, rows -> i -> score.of(rows, i));
  }

  /** Like {@link #top}, for scores that are computed a tile at a time. */
  static Scan<TopRows> topOf(int limit, boolean keepInput, TileScores scores) {
    return new Scan<>() {
      @Override
      public TopRows start() {
        return new TopRows(limit, keepInput);
      }

      @Override
      public void add(TopRows result, RowEffects rows) {
        IntToDoubleFunction score = scores.of(rows);
        for (int i = 0; i < rows.size(); i++) {
          result.offer(rows, i, score.applyAsDouble(i));
        }
      }

      @Override
      public TopRows merge(TopRows earlier, TopRows later) {
        return earlier.merge(later);
      }
    };
  }

  /** Returns a score whose top {@code size} rows are a seeded random sample of the rows in use. */
  static Score lottery(int size, long used) {
    // Most rows are turned away at once; twice as many as needed remain.
    double floor = 1 - 2.0 * size / used;
    return (rows, i) -> {
      double ticket = new SplittableRandom(rows.position(i)).nextDouble();
      return rows.weight(i) > 0 && ticket > floor ? ticket : Double.NaN;
    };
  }

  /** Picks items out of a tile. */
  @FunctionalInterface
  interface Gatherer<T> extends Serializable {
    /** Appends the tile's items. */
    void gather(RowEffects rows, List<T> items);
  }

  /** A number for each row. */
  @FunctionalInterface
  interface Score extends Serializable {
    /** Returns the value for the tile's row i. */
    double of(RowEffects rows, int i);
  }

  /** A number for each row of a tile. */
  @FunctionalInterface
  interface TileScores extends Serializable {
    /** Returns the scores by row. */
    IntToDoubleFunction of(RowEffects rows);
  }

  /** A test of each row. */
  @FunctionalInterface
  interface Condition extends Serializable {
    /** Tests the tile's row i. */
    boolean holds(RowEffects rows, int i);
  }

  /** Something to do with each tile. */
  @FunctionalInterface
  interface Action extends Serializable {
    /** Acts on one tile, whose arrays are reused afterwards. */
    void accept(RowEffects rows);
  }
}
