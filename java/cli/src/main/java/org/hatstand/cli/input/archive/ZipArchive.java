package org.hatstand.cli.input.archive;

import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.io.input.ProxyInputStream;
import org.hatstand.rows.InputException;

/** The files in a zip archive. Nothing is ever unpacked under the name that it has there. */
public final class ZipArchive {
  private final ZipFile zip;
  private final Map<String, ZipArchiveEntry> entries = new LinkedHashMap<>();

  /** Reads the list of files, whose sizes show at once whether they are past the limit. */
  public ZipArchive(FileChannel channel, UnpackLimit limit) {
    try {
      zip = ZipFile.builder().setSeekableByteChannel(channel).get();
    } catch (IOException | RuntimeException e) {
      throw new InputException(
          "This zip archive or workbook is cut short or damaged: the list of its contents cannot be"
              + " read. Get a new copy.");
    }
    for (ZipArchiveEntry entry : Collections.list(zip.getEntries())) {
      limit.spend(Math.max(0, entry.getSize()));
      if (!entry.isDirectory()) {
        entries.put(entry.getName().replace('\\', '/'), entry);
      }
    }
  }

  public static boolean recognises(String head) {
    return head.startsWith("PK\3\4") || head.startsWith("PK\5\6");
  }

  public List<String> names() {
    return List.copyOf(entries.keySet());
  }

  /** Returns a file's content, held to its listed size and checksum, which the library is not. */
  public InputStream open(String name) throws IOException {
    ZipArchiveEntry entry = entries.get(name);
    if (!zip.canReadEntryData(entry)) {
      throw new InputException(
          "In the zip archive, "
              + name
              + (entry.getGeneralPurposeBit().usesEncryption()
                  ? " is protected by a password."
                  : " is compressed by an unusual method.")
              + " Unpack it first.");
    }
    CRC32 sum = new CRC32();
    return new ProxyInputStream(new CheckedInputStream(unpacked(entry), sum)) {
      private long size;

      @Override
      public int read(byte[] into, int from, int length) throws IOException {
        try {
          return super.read(into, from, length);
        } catch (RuntimeException e) {
          throw new IOException(name + " cannot be unpacked", e);
        }
      }

      @Override
      protected void afterRead(int count) throws IOException {
        size += Math.max(0, count);
        if (size > entry.getSize() || (count < 0 && sum.getValue() != entry.getCrc())) {
          throw new IOException(name + " does not match its size and checksum in the archive");
        }
      }
    };
  }

  private InputStream unpacked(ZipArchiveEntry entry) throws IOException {
    try {
      return zip.getInputStream(entry);
    } catch (RuntimeException e) {
      throw new IOException(entry.getName() + " cannot be unpacked", e);
    }
  }
}
