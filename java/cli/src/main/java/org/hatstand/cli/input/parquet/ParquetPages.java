package org.hatstand.cli.input.parquet;

import io.airlift.compress.Decompressor;
import io.airlift.compress.lz4.Lz4Decompressor;
import io.airlift.compress.snappy.SnappyDecompressor;
import io.airlift.compress.zstd.ZstdDecompressor;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.Util;
import org.hatstand.cli.input.binary.FileCursor;
import org.hatstand.rows.InputException;

/** The pages of one column in one row group, checked and decompressed one at a time. */
final class ParquetPages {
  /** The body starts with the levels that mark nulls, and goes on with the values. */
  record Page(PageHeader header, ByteBuffer body) {}

  private static final int ZSTD_MAGIC = 0x28b52ffd;
  private static final int ZSTD_NO_WINDOW = 0x20;
  private static final int ZSTD_8_MB = 13 << 3;

  private final FileCursor in;
  private final ColumnMetaData meta;
  private long unpacked;

  ParquetPages(FileCursor in, ColumnMetaData meta) {
    this.in = in;
    this.meta = meta;
  }

  /** Returns the size that the footer claims, which the pages are held to. */
  long unpackedSize() {
    return Math.max(0, meta.getTotal_uncompressed_size());
  }

  boolean hasNext() {
    return in.remaining() > 0;
  }

  IOException fault(String problem) {
    return new IOException(in.part + " " + problem);
  }

  Page next() throws IOException {
    PageHeader header;
    try {
      header = Util.readPageHeader(in);
    } catch (IOException e) {
      throw fault("has a header that cannot be decoded");
    }
    int size = header.getUncompressed_page_size();
    unpacked += size;
    if (size < 0
        || unpacked > unpackedSize()
        || header.getCompressed_page_size() > in.remaining()) {
      throw fault("claims to be larger than the column");
    }
    byte[] stored = in.bytes(header.getCompressed_page_size());
    if (header.isSetCrc()) {
      CRC32 sum = new CRC32();
      sum.update(stored);
      if ((int) sum.getValue() != header.getCrc()) {
        throw fault("does not match its checksum");
      }
    }
    // Version 2 never compresses the levels, and may leave the values as they are too.
    DataPageHeaderV2 second = header.getData_page_header_v2();
    int plain =
        second == null
            ? 0
            : second.isIs_compressed()
                ? second.getRepetition_levels_byte_length()
                    + second.getDefinition_levels_byte_length()
                : stored.length;
    FileCursor.checkFits(size, in.part);
    byte[] body = new byte[size];
    System.arraycopy(stored, 0, body, 0, plain);
    if (plain + (plain == size ? 0 : expand(stored, plain, body)) != size) {
      throw fault("does not have the size that it claims");
    }
    return new Page(header, ByteBuffer.wrap(body));
  }

  /** Fills the body from index {@code from} on, and returns the number of bytes that it got. */
  private int expand(byte[] stored, int from, byte[] body) throws IOException {
    return switch (meta.getCodec()) {
      case UNCOMPRESSED -> {
        System.arraycopy(stored, from, body, from, stored.length - from);
        yield stored.length - from;
      }
      case GZIP -> gunzip(stored, from, body);
      case SNAPPY -> expand(new SnappyDecompressor(), stored, from, body);
      case ZSTD -> expand(new ZstdDecompressor(), withSmallWindow(stored, from), from, body);
      case LZ4_RAW -> expand(new Lz4Decompressor(), stored, from, body);
      default ->
          throw new InputException(
              "This Parquet file is compressed with "
                  + meta.getCodec()
                  + ". Save it with snappy, zstd, gzip or LZ4_RAW.");
    };
  }

  private static int expand(Decompressor codec, byte[] stored, int from, byte[] body) {
    return codec.decompress(stored, from, stored.length - from, body, from, body.length - from);
  }

  /**
   * The library refuses a frame that asks for a window over 8 MB. But a whole page is in memory, so
   * it needs no window, and the request can be lowered.
   */
  private static byte[] withSmallWindow(byte[] stored, int from) {
    if (stored.length > from + 5
        && ByteBuffer.wrap(stored).getInt(from) == ZSTD_MAGIC
        && (stored[from + 4] & ZSTD_NO_WINDOW) == 0) {
      stored[from + 5] = (byte) Math.min(stored[from + 5] & 0xff, ZSTD_8_MB);
    }
    return stored;
  }

  private int gunzip(byte[] stored, int from, byte[] body) throws IOException {
    try (InputStream gzip =
        new GZIPInputStream(new ByteArrayInputStream(stored, from, stored.length - from), 8192)) {
      int count = gzip.readNBytes(body, from, body.length - from);
      // Reading to the end is what compares gzip's own checksum.
      return gzip.read() < 0 ? count : count + 1;
    } catch (IOException e) {
      throw fault("cannot be decompressed");
    }
  }
}
