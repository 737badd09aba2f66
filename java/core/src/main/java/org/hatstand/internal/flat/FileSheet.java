package org.hatstand.internal.flat;

import java.util.Map;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.hatstand.internal.io.DoubleFile;
import org.hatstand.internal.request.Transport;

/**
 * Columns of results, one after another in a file. The threads fill pages together, and the one
 * that completes a page writes it: a system takes large, aligned writes up to three times as fast.
 */
final class FileSheet implements Transport.Sheet {
  /** Each column has two or three pages open, so with many columns they are smaller. */
  private static final int LARGEST_PAGE = 1 << 14, ALL_PAGES = 1 << 19;

  final long rows;
  private final DoubleFile file;
  private final long start, end;
  private final boolean paged;
  private final int pageSize;
  private final Map<Long, Page> open = new ConcurrentHashMap<>();
  private final Queue<double[]> spare = new ConcurrentLinkedQueue<>();
  private volatile boolean written;

  private record Page(double[] values, AtomicInteger filled) {}

  /** Pages are only for a sheet that each pass writes whole. */
  FileSheet(DoubleFile file, long start, long rows, int columns, boolean paged) {
    this.file = file;
    this.start = start;
    this.rows = rows;
    this.paged = paged;
    end = start + rows * columns;
    pageSize = Integer.highestOneBit(Math.min(LARGEST_PAGE, ALL_PAGES / (columns + 1)));
    // The stretch must exist in the file even where it is not written.
    if (!paged) {
      file.write(end - 1, new double[1], 1);
    }
  }

  /** Returns where a column starts, once all passes are over, unless nothing was written. */
  OptionalLong place(int column) {
    if (!open.isEmpty()) {
      throw new IllegalStateException("A pass left out some of its results.");
    }
    return written ? OptionalLong.of(start + column * rows) : OptionalLong.empty();
  }

  @Override
  public void write(int column, long firstRow, double[] values, int count) {
    long first = start + column * rows + firstRow;
    if (!written) {
      written = true;
    }
    if (!paged) {
      file.write(first, values, count);
      return;
    }
    for (int done = 0; done < count; ) {
      long index = (first + done) / pageSize, from = Math.max(start, index * pageSize);
      int size = (int) (Math.min(end, (index + 1) * pageSize) - from);
      int at = (int) (first + done - from), part = Math.min(count - done, size - at);
      Page page = open.computeIfAbsent(index, any -> newPage());
      System.arraycopy(values, done, page.values, at, part);
      if (page.filled.addAndGet(part) == size) {
        open.remove(index);
        file.write(from, page.values, size);
        spare.add(page.values);
      }
      done += part;
    }
  }

  private Page newPage() {
    double[] used = spare.poll();
    int size = (int) Math.min(pageSize, end - start);
    return new Page(used == null ? new double[size] : used, new AtomicInteger());
  }
}
