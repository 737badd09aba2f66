package org.hatstand.cli.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.stream.IntStream;
import org.hatstand.rows.InputException;

/** Unwraps wide encodings, leaving bytes in which ASCII means itself. */
final class Decoding {
  private static final int PEEK = 512;

  private Decoding() {}

  /** Takes a stream that can be marked, and the encoding that the user gave or null. */
  static InputStream text(InputStream raw, Charset given) throws IOException {
    InputStream in = raw;
    byte[] head = peek(in);
    Charset charset = given != null ? given : wideEncoding(head);
    if (charset != null) {
      in = new BufferedInputStream(toUtf8(in, charset));
      head = peek(in);
    }
    for (byte b : head) {
      if (b == 0) {
        throw new InputException(
            "This is not a text file, an xlsx workbook, a Stata file or a Parquet file: it has"
                + " NUL bytes. If it is text, give its --encoding, or remove them.");
      }
    }
    in.skipNBytes(startsWith(head, 0xef, 0xbb, 0xbf) ? 3 : 0);
    return in;
  }

  private static Charset wideEncoding(byte[] head) {
    if (startsWith(head, 0xff, 0xfe, 0, 0) || startsWith(head, 0, 0, 0xfe, 0xff)) {
      return Charset.forName("UTF-32");
    }
    if (startsWith(head, 0xff, 0xfe) || startsWith(head, 0xfe, 0xff)) {
      return StandardCharsets.UTF_16;
    }
    // Without a byte-order mark, UTF-16 shows as a zero in every other byte.
    int[] zeros = new int[2];
    for (int i = 0; i < head.length; i++) {
      zeros[i % 2] += head[i] == 0 ? 1 : 0;
    }
    if (Math.max(zeros[0], zeros[1]) > head.length / 4
        && Math.min(zeros[0], zeros[1]) <= head.length / 64) {
      return zeros[1] > zeros[0] ? StandardCharsets.UTF_16LE : StandardCharsets.UTF_16BE;
    }
    return null;
  }

  private static InputStream toUtf8(InputStream in, Charset charset) throws IOException {
    return org.apache.commons.io.input.ReaderInputStream.builder()
        .setReader(new InputStreamReader(in, charset.newDecoder()))
        .setCharset(UTF_8)
        .get();
  }

  static byte[] peek(InputStream in) throws IOException {
    in.mark(PEEK);
    byte[] head = in.readNBytes(PEEK);
    in.reset();
    return head;
  }

  private static boolean startsWith(byte[] head, int... magic) {
    return head.length >= magic.length
        && IntStream.range(0, magic.length).allMatch(i -> (head[i] & 0xff) == magic[i]);
  }
}
