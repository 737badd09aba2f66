package org.hatstand.rows;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.hatstand.internal.rows.Dummies;
import org.hatstand.internal.rows.Role;

/**
 * Consecutive rows of a regression, held by column. A {@link RowSource} writes {@link #size()}
 * values from index 0 into each array that it asks for. The arrays belong to the block and are
 * reused.
 */
public final class RowBlock {
  private final int columns;
  private final List<Role> roles;
  private final double[][] buffers;
  private final double[][] arrays;
  private final int[] starts;
  private final List<Dummies> dummies;
  private final Map<Integer, Dummies.Buffer> dummyBuffers;

  /** How many leading columns of the shared arrays this block hides. */
  private final int skipped;

  private long firstRow;
  private int size;
  private long[] positions;

  /**
   * Makes an empty block for a model matrix of this width, and these other columns.
   *
   * @hidden
   */
  public RowBlock(int columns, List<Role> roles) {
    this.columns = columns;
    this.roles = roles;
    int slots = columns + roles.size();
    buffers = new double[slots][];
    arrays = new double[slots][];
    starts = new int[slots];
    dummies = new ArrayList<>();
    dummyBuffers = new HashMap<>();
    skipped = 0;
  }

  private RowBlock(RowBlock whole, int skip) {
    columns = whole.columns - skip;
    roles = whole.roles;
    buffers = whole.buffers;
    arrays = whole.arrays;
    starts = whole.starts;
    dummies = whole.dummies;
    dummyBuffers = whole.dummyBuffers;
    skipped = whole.skipped + skip;
    firstRow = whole.firstRow;
    size = whole.size;
  }

  /**
   * Returns a window, for filling only, on the columns after the first few.
   *
   * @hidden
   */
  public RowBlock after(int skip) {
    return new RowBlock(this, skip);
  }

  /** Returns the position in the source, from 0, of the block's first row. */
  public long firstRow() {
    return firstRow;
  }

  /**
   * Returns the position in the source of one of the block's rows.
   *
   * @hidden
   */
  public long position(int row) {
    return positions == null ? firstRow + row : positions[row];
  }

  /**
   * Tells whether the rows follow each other in the source.
   *
   * @hidden
   */
  public boolean isConsecutive() {
    return positions == null;
  }

  /**
   * Says where rows that were picked out of the source came from.
   *
   * @hidden
   */
  public RowBlock takenFrom(long[] places) {
    positions = places;
    return this;
  }

  /** Returns the number of rows. */
  public int size() {
    return size;
  }

  /** Returns the array to fill with a column of the model matrix. */
  public double[] column(int index) {
    int at = skipped + index;
    if (buffers[at] == null || buffers[at].length < size) {
      buffers[at] = new double[size];
    }
    view(index, buffers[at], 0);
    return buffers[at];
  }

  /** Returns the array to fill with the response. */
  public double[] response() {
    return column(slot(Role.RESPONSE));
  }

  /** Returns the array to fill with weights. An unweighted source does not call this. */
  public double[] weights() {
    return column(slot(Role.WEIGHTS));
  }

  /** Returns the array to fill with the offset. A source without one does not call this. */
  public double[] offset() {
    return column(slot(Role.OFFSET));
  }

  /**
   * Empties the block and points it at other rows.
   *
   * @hidden
   */
  public RowBlock moveTo(long first, int count) {
    firstRow = first;
    size = count;
    Arrays.fill(arrays, null);
    dummies.clear();
    return this;
  }

  /**
   * Empties the block, and lets it read the model matrix of some of another's rows in place.
   *
   * @hidden
   */
  public RowBlock share(RowBlock other, int from, int count) {
    moveTo(other.position(from), count);
    for (int j = 0; j < columns; j++) {
      view(j, other.array(j), other.start(j) + from);
    }
    other.dummies.forEach(
        some ->
            dummies.add(
                new Dummies(some.first(), some.count(), some.levels(), some.start() + from)));
    return this;
  }

  /**
   * Adds each row's product with some coefficients. A missing value gives NaN, whatever its
   * coefficient.
   *
   * @hidden
   */
  public void addProducts(
      double[] coefficients, int from, int count, double[] sums, double[] scratch) {
    for (Dummies some : dummies) {
      for (int i = 0; i < count; i++) {
        int level = some.levels()[some.start() + from + i];
        sums[i] +=
            level >= 0
                ? coefficients[some.first() + level]
                : level == Dummies.NONE ? 0 : Double.NaN;
      }
    }
    for (int j = 0; j < columns; j++) {
      if (isDummy(j)) {
        continue;
      }
      // The JIT vectorizes the sum only if both arrays start at the same index.
      System.arraycopy(arrays[j], starts[j] + from, scratch, 0, count);
      double factor = coefficients[j];
      for (int i = 0; i < count; i++) {
        sums[i] += factor * scratch[i];
      }
    }
  }

  /**
   * Lets a column be read in place from the caller's array, which is never written to.
   *
   * @hidden
   */
  public void view(int index, double[] array, int start) {
    arrays[skipped + index] = array;
    starts[skipped + index] = start;
    if (index < columns && !dummies.isEmpty()) {
      dummies.removeIf(some -> some.holds(skipped + index));
    }
  }

  /**
   * Fills in a factor's dummy columns from codes, as {@link Dummies.Buffer#set} takes them.
   *
   * @hidden
   */
  public void setDummies(int first, int count, double[] codes) {
    Dummies.Buffer buffer =
        dummyBuffers.compute(
            skipped + first,
            (key, old) ->
                old == null || old.levels.length < size ? new Dummies.Buffer(count, size) : old);
    buffer.set(codes, size);
    for (int j = 0; j < count; j++) {
      view(first + j, buffer.columns[j], 0);
    }
    dummies.add(new Dummies(skipped + first, count, buffer.levels, 0));
  }

  /**
   * Returns the columns that are known to be a factor's dummies.
   *
   * @hidden
   */
  public List<Dummies> dummies() {
    return dummies;
  }

  /**
   * Tells whether a column is among {@link #dummies}.
   *
   * @hidden
   */
  public boolean isDummy(int column) {
    for (Dummies some : dummies) {
      if (some.holds(column)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Returns the width of the model matrix.
   *
   * @hidden
   */
  public int columns() {
    return columns;
  }

  /**
   * Returns the index of a column that follows the model matrix.
   *
   * @hidden
   */
  @SuppressWarnings("ReferenceEquality") // A shortcut for the roles that are looked up row by row.
  public int slot(Role role) {
    int place =
        role == Role.RESPONSE
            ? 0
            : role == Role.WEIGHTS ? 1 : role == Role.OFFSET ? 2 : roles.indexOf(role);
    if (place < 0) {
      throw new IllegalStateException("These rows have no room for " + role.name() + ".");
    }
    return columns + place;
  }

  /**
   * Returns the array behind a column, or null if the source gave none.
   *
   * @hidden
   */
  public double[] array(int index) {
    return arrays[index];
  }

  /**
   * Returns where a column starts in its array.
   *
   * @hidden
   */
  public int start(int index) {
    return starts[index];
  }

  /**
   * Returns one value.
   *
   * @hidden
   */
  public double get(int index, int row) {
    return arrays[index][starts[index] + row];
  }

  /**
   * Returns one value of a column that may be absent.
   *
   * @hidden
   */
  public double get(Role role, int row) {
    int index = slot(role);
    return arrays[index] == null ? role.whenAbsent() : get(index, row);
  }

  /**
   * Returns a copy of one row: the model matrix, then every {@link Role}.
   *
   * @hidden
   */
  public double[] row(int row) {
    double[] values = new double[arrays.length];
    for (int j = 0; j < columns; j++) {
      values[j] = get(j, row);
    }
    for (int k = 0; k < roles.size(); k++) {
      values[columns + k] =
          arrays[columns + k] == null ? roles.get(k).whenAbsent() : get(columns + k, row);
    }
    return values;
  }

  /**
   * Gathers copies made by {@link #row} into a block.
   *
   * @hidden
   */
  public static RowBlock of(int columns, List<Role> roles, List<double[]> rows) {
    RowBlock block = new RowBlock(columns, roles).moveTo(0, rows.size());
    for (int j = 0; j < block.arrays.length; j++) {
      double[] column = block.column(j);
      for (int i = 0; i < rows.size(); i++) {
        column[i] = rows.get(i)[j];
      }
    }
    return block;
  }
}
