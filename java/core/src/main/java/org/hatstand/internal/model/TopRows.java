package org.hatstand.internal.model;

import java.io.Serializable;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** The rows with the largest scores, in memory that does not grow with the data. */
public final class TopRows implements Serializable {
  private static final long serialVersionUID = 1;

  private final int limit;
  private final boolean keepInput;
  private final PriorityQueue<Entry> entries = new PriorityQueue<>();
  private double floor = Double.NEGATIVE_INFINITY;

  /**
   * The highest floor of any sibling. A race may leave a lower one, which only turns fewer away.
   */
  private final Floor shared;

  private static final class Floor implements Serializable {
    private static final long serialVersionUID = 1;

    volatile double score = Double.NEGATIVE_INFINITY;
  }

  /** Keeps {@code limit} rows, and if asked their input, from which any measure can be had. */
  public TopRows(int limit, boolean keepInput) {
    this(limit, keepInput, new Floor());
  }

  private TopRows(int limit, boolean keepInput, Floor shared) {
    this.limit = limit;
    this.keepInput = keepInput;
    this.shared = shared;
  }

  /**
   * Returns an empty list for other rows of the same pass. Siblings turn away the rows that one of
   * them has shown to be too low, so only all of them merged are of use.
   */
  public TopRows sibling() {
    return new TopRows(limit, keepInput, shared);
  }

  /** One row. Of equal scores, the earlier row ranks higher. */
  public static final class Entry implements Comparable<Entry>, Serializable {
    private static final long serialVersionUID = 1;

    /** The row's position in the input, from 0. */
    public final long position;

    public final double score;

    /** The row as {@code RowBlock.row} gives it, or null. */
    public final double[] input;

    private Entry(long position, double score, double[] input) {
      this.position = position;
      this.score = score;
      this.input = input;
    }

    @Override
    public int compareTo(Entry other) {
      int order = Double.compare(score, other.score);
      return order != 0 ? order : Long.compare(other.position, position);
    }
  }

  /** Considers a row; a score of NaN never qualifies. Rows must come in order. */
  public void offer(RowEffects rows, int i, double score) {
    if (score > floor && score >= shared.score) {
      add(new Entry(rows.position(i), score, keepInput ? rows.input(i) : null));
    }
  }

  public TopRows merge(TopRows other) {
    for (Entry entry : other.entries) {
      if (entry.score >= floor) {
        add(entry);
      }
    }
    return this;
  }

  /** Returns the rows, best first. */
  public List<Entry> best() {
    return entries.stream().sorted(Comparator.reverseOrder()).toList();
  }

  private void add(Entry entry) {
    entries.add(entry);
    if (entries.size() > limit) {
      entries.remove();
      floor = entries.element().score;
      if (floor > shared.score) {
        shared.score = floor;
      }
    }
  }
}
