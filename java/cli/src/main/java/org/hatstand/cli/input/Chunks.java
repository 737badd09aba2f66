package org.hatstand.cli.input;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * Cuts a stream into pieces that end with a record, so that threads can parse them side by side.
 */
final class Chunks {
  private static final int SIZE = 1 << 20;
  private static final int LONGEST_RECORD = 1 << 25;

  private final InputStream in;
  private byte[] buffer = new byte[SIZE];
  private int length;
  private boolean ended;

  Chunks(InputStream in) {
    this.in = in;
  }

  /** Drops whole lines from the top. */
  void skipLines(int lines) throws IOException {
    for (int line = 0; line < lines && fill(); line++) {
      int end = 0;
      while (end < length && buffer[end] != '\n' && buffer[end] != '\r') {
        end++;
      }
      boolean pair = end + 1 < length && buffer[end] == '\r' && buffer[end + 1] == '\n';
      take(Math.min(length, end + (pair ? 2 : 1)));
    }
  }

  /** Returns the first whole lines, up to about {@code size} bytes, without consuming them. */
  byte[] sample(int size) throws IOException {
    fill();
    int end = ended && length <= size ? length : lastLineEnd(Math.min(size, length - 1));
    return Arrays.copyOf(
        buffer, end > length / 64 ? end : ended ? length : lastLineEnd(length - 1));
  }

  /** Returns the next piece, or null at the end. */
  byte[] next(char separator) throws IOException {
    while (fill()) {
      int end = ended ? length : hasQuote() ? lastRecordEnd(separator) : lastLineEnd(length - 1);
      if (end > 0) {
        return take(end);
      }
      if (length >= LONGEST_RECORD) {
        // Handed on as it is: the parser names the line where the quote opens.
        ended = true;
      }
      buffer = Arrays.copyOf(buffer, 2 * length);
    }
    return null;
  }

  boolean isCutShort() {
    return buffer.length > LONGEST_RECORD;
  }

  private boolean fill() throws IOException {
    if (!ended) {
      length += in.readNBytes(buffer, length, buffer.length - length);
      ended = length < buffer.length;
    }
    return length > 0;
  }

  private byte[] take(int count) {
    byte[] piece = Arrays.copyOf(buffer, count);
    length -= count;
    System.arraycopy(buffer, count, buffer, 0, length);
    return piece;
  }

  private boolean hasQuote() {
    // String.indexOf is vectorized; a loop over the bytes is not.
    return new String(buffer, 0, length, StandardCharsets.ISO_8859_1).indexOf('"') >= 0;
  }

  private boolean endsLine(int at) {
    return buffer[at] == '\n' || (buffer[at] == '\r' && buffer[at + 1] != '\n');
  }

  private int lastLineEnd(int limit) {
    int end = limit;
    while (end > 0 && !endsLine(end - 1)) {
      end--;
    }
    return end;
  }

  private int lastRecordEnd(char separator) {
    Quoting quoting = new Quoting(separator);
    int end = 0;
    for (int at = 0; at < length - 1; at++) {
      quoting.accept((char) buffer[at]);
      end = !quoting.isOpen() && endsLine(at) ? at + 1 : end;
    }
    return end;
  }
}
