package org.hatstand.internal.rows;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ObjLongConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;

/**
 * Labels that can be told apart: one that several rows share is followed by the row's number, as in
 * "north [row 7]". Each batch of new labels costs a pass, and no memory in proportion to the data.
 */
public final class DistinctLabels implements RowLabels {
  private static final int BLOCK = 4096;

  private final RowLabels given;
  private final long count;
  private final Map<String, Integer> uses = new HashMap<>();

  /** Takes the user's labels for this many rows. */
  public DistinctLabels(RowLabels given, long count) {
    this.given = given;
    this.count = count;
  }

  @Override
  public synchronized List<String> of(long[] rows) {
    List<String> labels = given.of(rows);
    Map<String, Integer> fresh = new HashMap<>();
    labels.stream().filter(label -> !uses.containsKey(label)).forEach(label -> fresh.put(label, 0));
    if (!fresh.isEmpty()) {
      forEach((label, row) -> fresh.computeIfPresent(label, (key, seen) -> Math.min(2, seen + 1)));
      uses.putAll(fresh);
    }
    return IntStream.range(0, rows.length)
        .mapToObj(
            i -> uses.get(labels.get(i)) > 1 ? numbered(labels.get(i), rows[i]) : labels.get(i))
        .toList();
  }

  /** Returns the positions of rows, given by labels as {@link #of} writes them. */
  public long[] find(List<String> wanted) {
    Map<String, Long> found = new LinkedHashMap<>();
    wanted.forEach(label -> found.put(label, null));
    boolean anyNumbered = wanted.stream().anyMatch(label -> label.endsWith("]"));
    forEach(
        (label, row) -> {
          Long earlier = found.containsKey(label) ? found.put(label, row) : null;
          if (earlier != null) {
            throw new InputException(
                "Several rows are labelled '%s'. Say which, as in '%s' or '%s'."
                    .formatted(label, numbered(label, earlier), numbered(label, row)));
          }
          if (anyNumbered && found.containsKey(numbered(label, row))) {
            found.put(numbered(label, row), row);
          }
        });
    for (String label : wanted) {
      if (found.get(label) == null) {
        throw new InputException(
            "No row is labelled '" + label + "'. Where rows have labels, they go by them.");
      }
    }
    return found.values().stream().mapToLong(Long::longValue).toArray();
  }

  private static String numbered(String label, long row) {
    return label + " [row " + (row + 1) + "]";
  }

  private void forEach(ObjLongConsumer<String> action) {
    for (long first = 0; first < count; first += BLOCK) {
      Parallel.checkInterrupt();
      List<String> block =
          given.of(LongStream.range(first, Math.min(count, first + BLOCK)).toArray());
      for (int i = 0; i < block.size(); i++) {
        action.accept(block.get(i), first + i);
      }
    }
  }
}
