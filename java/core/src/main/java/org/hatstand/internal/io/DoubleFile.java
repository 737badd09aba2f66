package org.hatstand.internal.io;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/**
 * A temporary file of little-endian doubles that several threads read and write by position. Where
 * the system allows it the file loses its name on opening, so no crash can leave data behind.
 *
 * <p>It is not memory-mapped: a full disk then gives an error instead of a bus fault, and the space
 * is freed on closing instead of at some later garbage collection.
 */
public final class DoubleFile implements AutoCloseable {
  private static final int BUFFER_VALUES = 16384;

  /** Direct buffers spare a copy, but are freed only by garbage collection, so they are reused. */
  private static final BlockingQueue<ByteBuffer> SPARE = new LinkedBlockingQueue<>();

  private final Path path;
  private final FileChannel channel;
  private volatile boolean nameless;

  /** Takes over an existing file that nobody else has open, and removes it. */
  public DoubleFile(Path path) throws IOException {
    this(path, StandardOpenOption.DELETE_ON_CLOSE);
  }

  private DoubleFile(Path path, StandardOpenOption option) throws IOException {
    this.path = path;
    channel = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE, option);
  }

  /**
   * Takes over a file that the caller still has open. Windows then refuses DELETE_ON_CLOSE, and
   * lets {@link #removeName} succeed only once the caller has closed it.
   */
  public static DoubleFile shared(Path path) throws IOException {
    DoubleFile file = new DoubleFile(path, StandardOpenOption.WRITE);
    file.removeName();
    return file;
  }

  /** Tries to remove the file's name, and tells whether it is gone. The file stays usable. */
  public boolean removeName() {
    nameless = nameless || FileNames.remove(path);
    return nameless;
  }

  /**
   * Reads {@code count} values from the file's value number {@code position} to index {@code at}.
   */
  public void read(long position, double[] into, int at, int count) {
    ByteBuffer buffer = borrow();
    try {
      for (int done = 0; done < count; done += BUFFER_VALUES) {
        int length = Math.min(BUFFER_VALUES, count - done);
        buffer.clear().limit(8 * length);
        while (buffer.hasRemaining()) {
          if (channel.read(buffer, 8 * (position + done) + buffer.position()) < 0) {
            throw new EOFException("it ends too early");
          }
        }
        buffer.flip().asDoubleBuffer().get(into, at + done, length);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot read a temporary file: " + e.getMessage(), e);
    } finally {
      SPARE.add(buffer);
    }
  }

  /** Writes {@code count} values, starting at the file's value number {@code position}. */
  public void write(long position, double[] from, int count) {
    ByteBuffer buffer = borrow();
    try {
      for (int done = 0; done < count; done += BUFFER_VALUES) {
        int length = Math.min(BUFFER_VALUES, count - done);
        buffer.clear().asDoubleBuffer().put(from, done, length);
        buffer.limit(8 * length);
        while (buffer.hasRemaining()) {
          channel.write(buffer, 8 * (position + done) + buffer.position());
        }
      }
    } catch (IOException e) {
      throw cannotWrite(path.getParent(), e);
    } finally {
      SPARE.add(buffer);
    }
  }

  private static ByteBuffer borrow() {
    ByteBuffer spare = SPARE.poll();
    return spare != null
        ? spare
        : ByteBuffer.allocateDirect(8 * BUFFER_VALUES).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Explains a failure to write in a temporary folder. */
  public static UncheckedIOException cannotWrite(Path folder, IOException cause) {
    String message =
        "Cannot write to the temporary folder %s (%s). Free some space there, or set TMPDIR to a"
            + " folder with room.";
    String name = FileNames.shown(folder);
    return new UncheckedIOException(message.formatted(name, cause.getMessage()), cause);
  }

  /** Tells whether the file can still be used. An interrupt during a read closes it. */
  public boolean isOpen() {
    return channel.isOpen();
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
