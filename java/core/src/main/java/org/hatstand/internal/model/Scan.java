package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hatstand.internal.kernel.Columns;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.solver.RowTile;
import org.hatstand.rows.RowBlock;

/**
 * A pass over the rows' deletion quantities. Results merge, as those of a {@link Pass} do.
 *
 * @param start makes the result for no rows
 */
public record Scan<A>(Pass.Maker<A> start, Adder<A> adder, Pass.Merger<A> merger)
    implements Serializable {
  public interface Adder<A> extends BiConsumer<A, RowEffects>, Serializable {}

  /** Something to do with each tile, whose arrays are reused afterwards. */
  public interface Action extends Consumer<RowEffects>, Serializable {}

  /** Appends a tile's items to a list. */
  public interface Gatherer<T> extends BiConsumer<RowEffects, List<T>>, Serializable {}

  /** A number for each row. */
  public interface Score extends Serializable {
    double of(RowEffects rows, int i);
  }

  /** A number for each row of a tile. */
  public interface TileScores extends Serializable {
    IntToDoubleFunction of(RowEffects rows);
  }

  /** A test of each row. */
  public interface Condition extends Serializable {
    boolean holds(RowEffects rows, int i);
  }

  public record Pair<A, B>(A first, B second) implements Serializable {}

  /** Cuts each chunk of an estimate's rows into tiles, evaluates them, and hands them to a scan. */
  public static <A> A run(Rows rows, Estimate estimate, Scan<A> scan) {
    return rows.reduce(Pass.of(() -> scan.worker(new RowEffects(estimate)), scan.merger));
  }

  private Function<RowBlock, A> worker(RowEffects tile) {
    return block -> {
      A result = start.get();
      for (int from = 0; from < block.size(); from += RowTile.ROWS) {
        tile.evaluate(block, from);
        adder.accept(result, tile);
      }
      return result;
    };
  }

  /**
   * Turns tiles into items on all threads, and consumes the items in row order, on this machine.
   */
  public static <T> void stream(
      Rows data, Estimate estimate, Function<RowEffects, T> produce, Consumer<T> consume) {
    Scan<List<T>> inOrder =
        new Scan<>(
            ArrayList::new,
            (items, tile) -> items.add(produce.apply(tile)),
            Pass.draining(consume));
    run(data, estimate, inOrder).forEach(consume);
  }

  /** Returns a scan that does two in one pass. */
  public static <A, B> Scan<Pair<A, B>> both(Scan<A> first, Scan<B> second) {
    return new Scan<>(
        () -> new Pair<>(first.start.get(), second.start.get()),
        (result, rows) -> {
          first.adder.accept(result.first, rows);
          second.adder.accept(result.second, rows);
        },
        (earlier, later) ->
            new Pair<>(
                first.merger.apply(earlier.first, later.first),
                second.merger.apply(earlier.second, later.second)));
  }

  /** Returns a scan that does several of one kind in one pass. */
  public static <A> Scan<List<A>> all(List<Scan<A>> scans) {
    Adder<List<A>> adder =
        (results, rows) -> {
          for (int k = 0; k < scans.size(); k++) {
            scans.get(k).adder.accept(results.get(k), rows);
          }
        };
    return several(
        () -> scans.stream().map(scan -> scan.start.get()).toList(),
        adder,
        (earlier, later) -> scans.get(0).merger.apply(earlier, later));
  }

  /** Returns a scan whose result is a list of things that merge one by one. */
  public static <A> Scan<List<A>> several(
      Pass.Maker<List<A>> start, Adder<List<A>> adder, Pass.Merger<A> merger) {
    return new Scan<>(
        start,
        adder,
        (earlier, later) ->
            IntStream.range(0, earlier.size())
                .mapToObj(k -> merger.apply(earlier.get(k), later.get(k)))
                .toList());
  }

  /** Returns a scan that adds into vectors of given lengths. */
  public static Scan<double[][]> sums(int count, int length, Adder<double[][]> adder) {
    return new Scan<>(
        () -> new double[count][length],
        adder,
        (earlier, later) -> {
          IntStream.range(0, count)
              .forEach(k -> Columns.addMultiple(1, later[k], earlier[k], length));
          return earlier;
        });
  }

  /** Returns a scan that only acts on each tile, on any thread and in any order. */
  public static Scan<Boolean> each(Action action) {
    return new Scan<>(() -> true, (result, rows) -> action.accept(rows), Boolean::logicalAnd);
  }

  /** Returns a scan that gathers items into a list, in row order. */
  public static <T> Scan<List<T>> collect(Gatherer<T> gatherer) {
    return new Scan<>(
        ArrayList::new,
        (result, rows) -> gatherer.accept(rows, result),
        (earlier, later) -> {
          earlier.addAll(later);
          return earlier;
        });
  }

  /** Makes an item from a tile's row. */
  public interface Picker<T> extends Serializable {
    T of(RowEffects rows, int i);
  }

  /**
   * Returns a scan for an item from each row of the fit that is among some distinct ones, given in
   * order.
   */
  public static <T> Scan<List<T>> at(long[] positions, Picker<T> picker) {
    return collect(
        (rows, found) -> {
          int at = Arrays.binarySearch(positions, rows.position(0));
          at = at < 0 ? -1 - at : at;
          for (int i = 0; i < rows.size() && at < positions.length; i++) {
            if (positions[at] == rows.position(i)) {
              at++;
              if (rows.weight(i) > 0) {
                found.add(picker.of(rows, i));
              }
            }
          }
        });
  }

  /** Returns a scan for the positions of the rows that meet a condition. */
  public static Scan<List<Long>> where(Condition condition) {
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
  public static Scan<TopRows> top(int limit, boolean keepInput, Score score) {
    return topOf(limit, keepInput, rows -> i -> score.of(rows, i));
  }

  /** Like {@link #top}, for scores that are computed a tile at a time. */
  public static Scan<TopRows> topOf(int limit, boolean keepInput, TileScores scores) {
    return new Scan<>(
        () -> new TopRows(limit, keepInput),
        (result, rows) -> {
          IntToDoubleFunction score = scores.of(rows);
          for (int i = 0; i < rows.size(); i++) {
            result.offer(rows, i, score.applyAsDouble(i));
          }
        },
        TopRows::merge);
  }

  /** Returns a score whose top {@code size} rows are a seeded random sample of the rows in use. */
  public static Score lottery(int size, long used) {
    // Most rows are turned away at once; twice as many as needed remain.
    double floor = 1 - 2.0 * size / used;
    return (rows, i) -> {
      double ticket = new SplittableRandom(rows.position(i)).nextDouble();
      return rows.weight(i) > 0 && ticket > floor ? ticket : Double.NaN;
    };
  }
}
