package org.hatstand.cli.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.cli.input.spreadsheet.Spreadsheet;
import org.hatstand.rows.InputException;

/** Unwraps gzip, spreadsheets and wide encodings, leaving bytes in which ASCII means itself. */
final class Decoding {
  private static final int PEEK = 512;

  final InputStream bytes;
  final boolean spreadsheet;

  /** Whether the bytes are those of a {@link TypedFile}, and so no text. */
  boolean typed;

  private Decoding(InputStream bytes, boolean spreadsheet) {
    this.bytes = bytes;
    this.spreadsheet = spreadsheet;
  }

  static Decoding open(InputStream raw, ReadOptions options) throws IOException {
    InputStream in = new BufferedInputStream(raw);
    if (startsWith(peek(in), 0x1f, 0x8b)) {
      in = new BufferedInputStream(new GZIPInputStream(in, 1 << 16));
    }
    byte[] head = peek(in);
    if (TypedFile.recognises(head)) {
      Decoding binary = new Decoding(in, false);
      binary.typed = true;
      return binary;
    }
    if (startsWith(head, 'P', 'K', 3, 4)) {
      return new Decoding(Spreadsheet.asText(in, options), true);
    }
    if (startsWith(head, 0xd0, 0xcf, 0x11, 0xe0)) {
      throw new InputException(
          "This is an old .xls or a password-protected workbook. Save it as plain .xlsx or as"
              + " CSV.");
    }
    if (options.sheet() != null) {
      throw new InputException("--sheet is for xlsx workbooks, and this is a text file.");
    }
    Charset charset = options.encoding() != null ? options.encoding() : wideEncoding(head);
    if (charset != null) {
      in = new BufferedInputStream(toUtf8(in, charset));
      head = peek(in);
    }
    for (byte b : head) {
      if (b == 0) {
        throw new InputException(
            "This is not a text file, an xlsx workbook, a Stata file or a Parquet file. If it is"
                + " text, give its --encoding.");
      }
    }
    in.skipNBytes(startsWith(head, 0xef, 0xbb, 0xbf) ? 3 : 0);
    return new Decoding(in, false);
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

  private static byte[] peek(InputStream in) throws IOException {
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
