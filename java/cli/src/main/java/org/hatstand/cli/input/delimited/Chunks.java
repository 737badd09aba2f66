package org.hatstand.cli.input.delimited;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.hatstand.cli.input.columns.CellColumn.Seen;

/**
 * Cuts a stream into pieces that end with a record, so that threads can parse them side by side.
 */
final class Chunks {
  static final int LONGEST_RECORD = 1 << 25;
  static final String TOO_LONG =
      "is longer than 32 MB, the limit for a line. Shorten its cells or leave out columns.";

  private static final int SIZE = 1 << 20;
  private static final int SAMPLE_LINES = 20;

  private final InputStream in;
  private byte[] buffer = new byte[SIZE];
  private int length;
  private boolean ended;
  private boolean cutShort;

  Chunks(InputStream in) {
    this.in = in;
  }

  /** Drops whole lines from the top. */
  void skipLines(int lines) throws IOException {
    for (int left = lines; left > 0 && fill(); ) {
      int at = 0;
      for (; left > 0 && at < decided(); at++) {
        left -= endsLine(at) ? 1 : 0;
      }
      take(at);
    }
  }

  /**
   * Returns the first lines without consuming them: at least {@code size} bytes, and more if they
   * are few. The last line is cut off only if it is past the limit.
   */
  byte[] sample(int size) throws IOException {
    fill();
    int lines = 0;
    int start = 0;
    int at = 0;
    while (at < length && at - start <= LONGEST_RECORD + 1) {
      if (at == decided()) {
        grow();
      } else if (endsLine(at++)) {
        start = at;
        if (++lines >= SAMPLE_LINES ? at >= size : at >= Math.max(size, SIZE)) {
          break;
        }
      }
    }
    return Arrays.copyOf(buffer, at);
  }

  /** Tells whether a sample of this many bytes holds the whole stream. */
  boolean endsAt(int size) {
    return ended && size == length;
  }

  /** Returns the next piece, or null at the end. The first holds all that was sampled. */
  byte[] next(char separator) throws IOException {
    while (fill()) {
      int end = ended ? length : hasQuote() ? lastRecordEnd(separator) : lastLineEnd(length - 1);
      if (end > 0) {
        return take(end);
      }
      if (length > LONGEST_RECORD + 2) {
        // Handed on as it is: the parser names the long line, or where the quote opens.
        ended = cutShort = true;
      } else {
        grow();
      }
    }
    return null;
  }

  /** Tells whether the piece just returned was the last. */
  boolean isDrained() {
    return ended && length == 0;
  }

  boolean isCutShort() {
    return cutShort;
  }

  /** Returns the first line of a piece that is past the limit, or null. */
  static Seen overlongLine(byte[] piece) {
    long line = 1;
    int start = 0;
    for (int at = 0; at < piece.length && piece.length - start > LONGEST_RECORD; at++) {
      if (piece[at] == '\n' || piece[at] == '\r') {
        line += piece[at] == '\n' && at > 0 && piece[at - 1] == '\r' ? 0 : 1;
        start = at + 1;
      } else if (at - start >= LONGEST_RECORD) {
        return new Seen(line, TOO_LONG);
      }
    }
    return null;
  }

  /** A carriage return at the buffer's end may yet be followed by a line feed. */
  private int decided() {
    return ended ? length : length - 1;
  }

  private void grow() throws IOException {
    buffer = Arrays.copyOf(buffer, length + Math.min(length, LONGEST_RECORD / 4));
    fill();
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
    // One long line should not make every later piece as large.
    buffer = length < SIZE && buffer.length > SIZE ? Arrays.copyOf(buffer, SIZE) : buffer;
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
