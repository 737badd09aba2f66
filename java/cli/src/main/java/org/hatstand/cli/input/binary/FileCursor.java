package org.hatstand.cli.input.binary;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import org.hatstand.internal.rows.Limits;
import org.hatstand.rows.InputException;

/** A buffered position in part of a file. It checks a claimed size before it allocates for it. */
public final class FileCursor extends InputStream {
  public ByteOrder order = ByteOrder.LITTLE_ENDIAN;

  /** What is being read, for the message if it is not all there. */
  public String part;

  private final FileChannel channel;
  private final long end;
  private final ByteBuffer buffer = ByteBuffer.allocate(8192).limit(0);
  private long bufferStart;

  public FileCursor(FileChannel channel, long start, long end, String part) {
    this.channel = channel;
    this.end = end;
    this.part = part;
    bufferStart = start;
  }

  public long position() {
    return bufferStart + buffer.position();
  }

  public long remaining() {
    return end - position();
  }

  public void seek(long position) {
    if (position >= bufferStart && position <= bufferStart + buffer.limit()) {
      buffer.position((int) (position - bufferStart));
    } else {
      bufferStart = position;
      buffer.limit(0);
    }
  }

  public void require(long count) throws EOFException {
    if (count < 0 || count > remaining()) {
      throw new EOFException("it ends within " + part);
    }
  }

  public void pass(long count) throws EOFException {
    require(count);
    seek(position() + count);
  }

  public byte[] bytes(long count) throws IOException {
    require(count);
    checkFits(count, part);
    byte[] bytes = new byte[(int) count];
    readNBytes(bytes, 0, bytes.length);
    return bytes;
  }

  /** Refuses a piece that would crowd out everything else. */
  public static void checkFits(long count, String part) {
    if (count > Math.min(Runtime.getRuntime().maxMemory() / 3, Integer.MAX_VALUE - 8)) {
      throw tooLarge(part + " claims " + (count >> 20) + " MB in one piece");
    }
  }

  public static InputException tooLarge(String claim) {
    return new InputException(
        "The file is damaged, or Java's heap is too small for it: "
            + claim
            + ". "
            + Limits.MORE_HEAP);
  }

  /** Reads a whole number of up to 8 bytes. */
  public long unsigned(int width) throws IOException {
    require(width);
    long value = 0;
    for (int k = 0; k < width; k++) {
      value |= (long) read() << (8 * (order == ByteOrder.BIG_ENDIAN ? width - 1 - k : k));
    }
    return value;
  }

  @Override
  public int read() throws IOException {
    return fill() ? buffer.get() & 0xff : -1;
  }

  @Override
  public int read(byte[] into, int from, int length) throws IOException {
    if (length == 0) {
      return 0;
    }
    if (!fill()) {
      return -1;
    }
    int count = (int) Math.min(Math.min(length, buffer.remaining()), remaining());
    buffer.get(into, from, count);
    return count;
  }

  private boolean fill() throws IOException {
    if (remaining() <= 0) {
      return false;
    }
    if (!buffer.hasRemaining()) {
      bufferStart = position();
      if (channel.read(buffer.clear(), bufferStart) <= 0) {
        throw new EOFException("it ends within " + part);
      }
      buffer.flip();
    }
    return true;
  }
}
