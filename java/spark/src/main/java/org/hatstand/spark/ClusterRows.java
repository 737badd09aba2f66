package org.hatstand.spark;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Row;
import org.apache.spark.storage.StorageLevel;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Pass;
import org.hatstand.internal.rows.Rows;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;

/**
 * Runs the core's passes as tree aggregations. The model's numbers are cached for the passes, and
 * each pass checks them, because Spark silently recomputes what a lost executor held.
 */
final class ClusterRows implements Rows, AutoCloseable {
  final List<Fingerprint> fingerprints;

  private final List<String> names;
  private final JavaRDD<byte[]> cached;
  private final JavaRDD<Batch> batches;
  private final long[] starts;
  private Batch firstBatch;

  ClusterRows(JavaRDD<Row> input, Extractor extractor) {
    names = List.copyOf(extractor.names);
    cached =
        input
            .mapPartitions(rows -> batches(rows, extractor))
            .map(Batch::toBytes)
            .persist(StorageLevel.MEMORY_AND_DISK());
    batches = cached.map(Batch::new);
    try {
      fingerprints = fingerprints();
      starts = new long[fingerprints.size() + 1];
      for (int k = 0; k < fingerprints.size(); k++) {
        starts[k + 1] = starts[k] + fingerprints.get(k).rows;
      }
      Limits.checkShape(count(), names.size());
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      close();
      throw e;
    }
  }

  static Iterator<Batch> batches(Iterator<Row> rows, Extractor extractor) {
    return Stream.generate(() -> extractor.take(rows))
        .takeWhile(taken -> !taken.isEmpty())
        .map(extractor::batch)
        .iterator();
  }

  /** Reads every partition's fingerprint as it is now. */
  List<Fingerprint> fingerprints() {
    JavaRDD<byte[]> packed =
        batches.mapPartitions(
            partition -> {
              Fingerprint seen = new Fingerprint();
              partition.forEachRemaining(seen::add);
              return List.of(Packed.pack(seen)).iterator();
            });
    return packed.collect().stream().map(Packed::<Fingerprint>unpack).toList();
  }

  @Override
  public List<String> columnNames() {
    return names;
  }

  /** A job takes about a tenth of a second to schedule. */
  @Override
  public double passCost() {
    return 2e8;
  }

  @Override
  public long count() {
    return starts[starts.length - 1];
  }

  @Override
  public RowBlock head(int limit) {
    firstBatch = firstBatch == null ? new Batch(cached.first()) : firstBatch;
    RowBlock first = firstBatch.block(names.size(), 0);
    return block(IntStream.range(0, Math.min(limit, first.size())).mapToObj(first::row).toList());
  }

  @Override
  public <A> A reduce(Pass<A> pass) {
    int width = names.size();
    long[] firstRows = starts;
    List<Fingerprint> expected = fingerprints;

    JavaRDD<byte[]> partials =
        batches.mapPartitionsWithIndex(
            (index, partition) -> {
              Object result = fold(pass, partition, width, firstRows[index], expected.get(index));
              return Stream.ofNullable(result).map(Packed::pack).iterator();
            },
            false);
    byte[] whole = partials.treeReduce((a, b) -> merge(pass, a, b));
    if (Packed.unpack(whole) instanceof InputException problem) {
      throw problem;
    }
    return Packed.unpack(whole);
  }

  /** Bad input is returned, not thrown: Spark would retry the task and wrap the error. */
  private static <A> Object fold(
      Pass<A> pass, Iterator<Batch> partition, int width, long firstRow, Fingerprint expected) {
    Function<RowBlock, A> worker = pass.worker();
    Fingerprint seen = new Fingerprint();
    A result = null;
    try {
      while (partition.hasNext()) {
        Batch batch = partition.next();
        A next = worker.apply(batch.block(width, firstRow + seen.rows));
        result = result == null ? next : pass.merge(result, next);
        seen.add(batch);
      }

    } catch (InputException problem) {
      return problem;
    }
    return seen.matches(expected) ? result : new InputException(Fingerprint.CHANGED);
  }

  @SuppressWarnings("unchecked") // Whatever is not an error is the pass's result.
  private static <A> byte[] merge(Pass<A> pass, byte[] first, byte[] second) {
    Object a = Packed.unpack(first);
    Object b = Packed.unpack(second);
    return a instanceof InputException
        ? first
        : b instanceof InputException ? second : Packed.pack(pass.merge((A) a, (A) b));
  }

  /** Returns the id column's values at some positions. */
  List<String> labels(long[] positions) {
    long[] firstRows = starts;
    JavaRDD<byte[]> found =
        batches.mapPartitionsWithIndex(
            (index, partition) -> {
              List<byte[]> pairs = new ArrayList<>();
              for (long first = firstRows[index]; partition.hasNext(); ) {
                Batch batch = partition.next();
                for (long position : positions) {
                  if (position >= first && position < first + batch.size()) {
                    pairs.add(
                        Packed.pack(
                            new String[] {
                              Long.toString(position), batch.labels()[(int) (position - first)]
                            }));
                  }
                }
                first += batch.size();
              }
              return pairs.iterator();
            },
            false);
    Map<String, String> byPosition = new HashMap<>();
    found.collect().stream()
        .map(Packed::<String[]>unpack)
        .forEach(pair -> byPosition.put(pair[0], pair[1]));
    return Arrays.stream(positions)
        .mapToObj(position -> byPosition.get(Long.toString(position)))
        .toList();
  }

  @Override
  public void close() {
    cached.unpersist(false);
  }
}
