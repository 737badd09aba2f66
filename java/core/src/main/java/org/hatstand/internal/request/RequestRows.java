package org.hatstand.internal.request;

import java.util.List;
import java.util.stream.IntStream;
import org.hatstand.internal.rows.ArrayRows;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.text.Words;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowBlock;
import org.hatstand.rows.RowSource;

/**
 * The rows of a request: the matrix "x", any coded factors, and an array for each role that was
 * given.
 */
public final class RequestRows implements RowSource {
  /** Row-major data is transposed this many values at a time, which stay in the cache. */
  private static final int TRANSPOSED_VALUES = 16384;

  private final Transport transport;
  private final long rows;
  private final List<String> names;
  private final boolean rowMajor;
  private final List<Role> given;
  private final List<CodedFactor> factors;

  /** The place in the model matrix of each column of "x". */
  private final int[] places;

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
    factors = CodedFactor.from(request, rows);
    int coded = factors.stream().mapToInt(CodedFactor::width).sum();
    long columns = named.isEmpty() && rows > 0 ? values / rows + coded : named.size();
    Limits.checkShape(rows, Math.max(1, columns));
    places =
        IntStream.range(0, (int) columns)
            .filter(j -> factors.stream().noneMatch(factor -> factor.holds(j)))
            .toArray();
    if (places.length + coded != columns) {
      throw new InputException(
          "A factor reaches beyond the last of the " + Words.count(columns, "column") + ".");
    }
    ArrayRows.checkSize(values, rows, places.length);
    names = named.isEmpty() ? ArrayRows.defaultNames((int) columns) : named;
    rowMajor = request.isTrue("row_major");
    int size =
        (int) Math.min(Math.max(TRANSPOSED_VALUES, LocalRows.chunkRows(1)), Math.max(rows, values));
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
    if (rowMajor && places.length > 0) {
      transpose(block);
    } else {
      for (int j = 0; j < places.length; j++) {
        transport.fill("x", j * rows + block.firstRow(), block, places[j]);
      }
    }
    for (CodedFactor factor : factors) {
      transport.read(factor.array(), block.firstRow(), staging.get(), block.size());
      factor.fill(block, staging.get());
    }
    for (Role role : given) {
      transport.fill(role.name(), block.firstRow(), block, block.slot(role));
    }
  }

  private void transpose(RowBlock block) {
    int p = places.length;
    double[] values = staging.get();
    int step = values.length / p;
    for (int from = 0; from < block.size(); from += step) {
      int count = Math.min(step, block.size() - from);
      transport.read("x", (block.firstRow() + from) * p, values, count * p);
      for (int j = 0; j < p; j++) {
        gather(values, j, p, block.column(places[j]), from, count);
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
