package org.hatstand.internal.rows;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.rows.RowBlock;

/**
 * A level for each row, such as its firm. Callers must not change the codes.
 *
 * @param codes each row's level, from 0, or −1 if it is missing
 * @param levels one more than the highest code
 */
public record Grouping(String name, int[] codes, int levels) implements Serializable {
  /** Takes over codes that run from 0. */
  public static Grouping of(String name, int[] codes) {
    int highest = -1;
    for (int code : codes) {
      highest = Math.max(highest, code);
    }
    return new Grouping(name, codes, highest + 1);
  }

  /** Numbers any values in the order that they first appear. NaN is missing. */
  public static Grouping numbering(String name, int rows, IntToDoubleFunction values) {
    Numbering seen = new Numbering();
    int[] codes = new int[rows];
    Arrays.setAll(codes, i -> seen.of(values.applyAsDouble(i)));
    return new Grouping(name, codes, seen.count());
  }

  /** Returns the cells in which this and another grouping cross. */
  public Grouping cross(Grouping other) {
    int[] cells = new int[codes.length];
    Arrays.fill(cells, -1);
    int[] cellOf = new int[other.levels];
    int[] seenIn = new int[other.levels];
    Members members = members();
    int count = 0;
    for (int level = 0; level < levels; level++) {
      for (int k = members.starts[level]; k < members.starts[level + 1]; k++) {
        int second = other.codes[members.rows[k]];
        if (second >= 0) {
          cellOf[second] = seenIn[second] == level + 1 ? cellOf[second] : count++;
          seenIn[second] = level + 1;
          cells[members.rows[k]] = cellOf[second];
        }
      }
    }
    return new Grouping(name + ":" + other.name, cells, count);
  }

  /** The rows in the order of their levels, and where each level starts among them. */
  public record Members(int[] rows, int[] starts) {
    /** Returns one level's rows, in order. */
    public int[] of(int level) {
      return Arrays.copyOfRange(rows, starts[level], starts[level + 1]);
    }

    public Stream<int[]> byLevel() {
      return IntStream.range(0, starts.length - 1).mapToObj(this::of);
    }
  }

  /** Sorts the rows by level. */
  public Members members() {
    return members(row -> true);
  }

  /** Sorts some of the rows by level. */
  public Members members(IntPredicate wanted) {
    int[] starts = new int[levels + 1];
    for (int i = 0; i < codes.length; i++) {
      starts[codes[i] + 1] += codes[i] >= 0 && wanted.test(i) ? 1 : 0;
    }
    for (int level = 0; level < levels; level++) {
      starts[level + 1] += starts[level];
    }
    int[] rows = new int[starts[levels]];
    int[] next = starts.clone();
    for (int i = 0; i < codes.length; i++) {
      if (codes[i] >= 0 && wanted.test(i)) {
        rows[next[codes[i]]++] = i;
      }
    }
    return new Members(rows, starts);
  }

  /** Takes from some rows those alone in a level, until none is left, and returns their number. */
  public static int dropSingletons(List<Grouping> factors, BitSet rows) {
    int before = rows.cardinality();
    for (int left = before + 1; rows.cardinality() < left; ) {
      left = rows.cardinality();
      for (Grouping factor : factors) {
        BitSet alone = new BitSet();
        factor.markSmall(rows, 1, alone);
        rows.andNot(alone);
      }
    }
    return before - rows.cardinality();
  }

  /** Marks those of some rows whose level has at most so many, and counts the levels in use. */
  public int markSmall(BitSet rows, int most, BitSet marked) {
    int[] sizes = new int[levels];
    for (int from = rows.nextSetBit(0); from >= 0; ) {
      int to = rows.nextClearBit(from);
      count(from, to, sizes);
      from = rows.nextSetBit(to);
    }
    int inUse = 0;
    boolean anySmall = false;
    for (int size : sizes) {
      inUse += size > 0 ? 1 : 0;
      anySmall |= size > 0 && size <= most;
    }
    for (int row = 0; anySmall && row < codes.length; row++) {
      if (codes[row] >= 0 && sizes[codes[row]] <= most && rows.get(row)) {
        marked.set(row);
      }
    }
    return inUse;
  }

  private void count(int from, int to, int[] sizes) {
    for (int row = from; row < to; row++) {
      sizes[codes[row]]++;
    }
  }

  /** Returns rows in which those without a level here are missing. */
  public Rows dropMissing(Rows rows) {
    ArrayRows.checkLength(name, codes.length, rows.count());
    int signs = 0;
    for (int code : codes) {
      signs |= code;
    }
    return signs >= 0 ? rows : rows.changed(this::markMissing);
  }

  private void markMissing(RowBlock block) {
    int slot = block.slot(Role.RESPONSE), start = block.start(slot);
    double[] response = Arrays.copyOfRange(block.array(slot), start, start + block.size());
    for (int i = 0; i < response.length; i++) {
      if (codes[(int) block.position(i)] < 0) {
        response[i] = Double.NaN;
      }
    }
    block.view(slot, response, 0);
  }
}
