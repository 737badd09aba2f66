package org.hatstand.internal.request;

import java.util.List;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Role;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;

/** The rows of a request: the matrix "x", and an array for each role that was given. */
public final class RequestRows implements RowSource {
  /** Row-major data is transposed this many values at a time, which stay in the cache. */
  private static final int TRANSPOSED_VALUES = 16384;

  private final Transport transport;
  private final long rows;
  private final List<String> names;
  private final boolean rowMajor;
  private final List<Role> given;
  private final ThreadLocal<double[]> staging;

  /** Checks the arrays' lengths. Without the setting "name", columns are x1, x2 and so on. */
  public RequestRows(Request request, List<Role> roles) {
    transport = request.transport();
    given =
        roles.stream()
            .filter(role -> !role.equals(Role.HELD_OUT) && request.has(role.name()))
            .toList();
    rows = request.whole("n", transport.length(Role.RESPONSE.name()));
    given.forEach(role -> ArrayRows.checkLength(role.name(), transport.length(role.name()), rows));
    long values = request.has("x") ? transport.length("x") : 0;
    List<String> named = request.list("name");
    long columns = named.isEmpty() && rows > 0 ? values / rows : named.size();
    Limits.checkShape(rows, Math.max(1, columns));
    ArrayRows.checkSize(values, rows, columns);
    names = named.isEmpty() ? ArrayRows.defaultNames((int) columns) : named;
    rowMajor = request.isTrue("row_major");
    int size = (int) Math.min(TRANSPOSED_VALUES, values);
    staging = ThreadLocal.withInitial(() -> new double[size]);
  }

  @Override
  public long rowCount() {
    return rows;
  }

  @Override
  public List<String> columnNames() {
    return names;
  }

  @Override
  public void read(RowBlock block) {
    if (rowMajor && !names.isEmpty()) {
      transpose(block);
    } else {
      for (int j = 0; j < names.size(); j++) {
        transport.fill("x", j * rows + block.firstRow(), block, j);
      }
    }
    for (Role role : given) {
      transport.fill(role.name(), block.firstRow(), block, block.slot(role));
    }
  }

  private void transpose(RowBlock block) {
    int p = names.size();
    double[] values = staging.get();
    int step = values.length / p;
    for (int from = 0; from < block.size(); from += step) {
      int count = Math.min(step, block.size() - from);
      transport.read("x", (block.firstRow() + from) * p, values, count * p);
      for (int j = 0; j < p; j++) {
        gather(values, j, p, block.column(j), from, count);
      }
    }
  }

  private static void gather(
      double[] values, int first, int stride, double[] column, int from, int count) {
    for (int i = 0; i < count; i++) {
      column[from + i] = values[first + i * stride];
    }
  }
}
