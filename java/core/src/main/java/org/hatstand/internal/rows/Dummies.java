package org.hatstand.internal.rows;

/**
 * Neighbouring columns of a block of which at most one is 1 in each row, and the rest 0.
 *
 * @param levels from index {@code start} on, which of the columns each row has, or a negative
 *     number
 */
public record Dummies(int first, int count, int[] levels, int start) {
  /** A row that has none of the columns, and one whose level is missing. */
  public static final int NONE = -1, MISSING = -2;

  public boolean holds(int column) {
    return column >= first && column < first + count;
  }

  /** Keeps the columns written out as well, at a cost that does not grow with their number. */
  public static final class Buffer {
    /** The columns. A missing level shows in the first. */
    public final double[][] columns;

    /** Each row's column. */
    public final int[] levels;

    private int size;

    public Buffer(int count, int rows) {
      columns = new double[count][rows];
      levels = new int[rows];
    }

    /** Takes codes in which 0 is the reference level, 1 the first column, and NaN missing. */
    public void set(double[] codes, int rows) {
      for (int i = 0; i < size; i++) {
        columns[Math.max(0, levels[i])][i] = 0;
      }
      size = rows;
      for (int i = 0; i < size; i++) {
        int level = Double.isNaN(codes[i]) ? MISSING : (int) codes[i] - 1;
        levels[i] = level;
        columns[Math.max(0, level)][i] = level >= 0 ? 1 : level == NONE ? 0 : Double.NaN;
      }
    }
  }
}
