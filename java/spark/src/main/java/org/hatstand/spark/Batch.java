package org.hatstand.spark;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.hatstand.internal.rows.Role;
import org.hatstand.rows.RowBlock;

/**
 * Consecutive rows of one partition, by column: the model matrix, the response, and any weights and
 * offset.
 */
final class Batch {

  private final double[][] columns;
  private final byte[] labels;

  /** The sum of the hashes of the rows and their labels, which does not depend on their order. */
  final long contents;

  /** A hash that does. */
  final long order;

  Batch(double[][] columns, String[] labels) {
    this.columns = columns;
    this.labels = Packed.pack(labels);
    long sum = 0;
    long chain = 0;
    for (int i = 0; i < size(); i++) {
      long hash = labels == null ? 0 : labels[i].hashCode();
      for (double[] column : columns) {
        hash = mix(hash + Double.doubleToLongBits(column[i]));
      }
      sum += hash;
      chain = mix(chain + hash);
    }
    contents = sum;
    order = chain;
  }

  /** Reads what {@link #toBytes} wrote. */
  Batch(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    contents = in.getLong();
    order = in.getLong();
    columns = new double[in.getInt()][in.getInt()];
    for (double[] column : columns) {
      in.asDoubleBuffer().get(column);
      in.position(in.position() + 8 * column.length);
    }
    labels = Arrays.copyOfRange(bytes, in.position(), bytes.length);
  }

  /** Returns the form that is cached, which any serializer of Spark's can spill to disk. */
  byte[] toBytes() {
    ByteBuffer out =
        ByteBuffer.allocate(24 + 8 * columns.length * size() + labels.length)
            .order(ByteOrder.LITTLE_ENDIAN);
    out.putLong(contents).putLong(order).putInt(columns.length).putInt(size());
    for (double[] column : columns) {
      out.asDoubleBuffer().put(column);
      out.position(out.position() + 8 * column.length);
    }
    return out.put(labels).array();
  }

  String[] labels() {
    return Packed.unpack(labels);
  }

  static long mix(long value) {
    long mixed = (value + 1) * 0x9e3779b97f4a7c15L;
    mixed = (mixed ^ (mixed >>> 32)) * 0xd6e8feb86659fd93L;
    return mixed ^ (mixed >>> 32);
  }

  int size() {
    return columns[0].length;
  }

  RowBlock block(int width, long firstRow) {
    RowBlock block = new RowBlock(width, Role.USUAL).moveTo(firstRow, size());
    for (int j = 0; j < columns.length; j++) {
      block.view(j, columns[j], 0);
    }
    return block;
  }
}
