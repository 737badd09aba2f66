package org.hatstand.cli.input.archive;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.tukaani.xz.XZInputStream;

/** The ways in which a file is compressed as a whole. */
public final class Compression {
  /** Enough for xz -9, in kilobytes. A header may ask for gigabytes. */
  private static final int XZ_MEMORY = 80 << 10;

  private Compression() {}

  /** Returns the content, if {@code head} shows compression. It has a character for each byte. */
  public static Optional<InputStream> unpack(String head, InputStream in) throws IOException {
    if (head.startsWith("\u001f\u008b")) {
      // Java looks for a further member only while the stream says that bytes are available.
      InputStream eager =
          new FilterInputStream(in) {
            @Override
            public int available() {
              return 1;
            }
          };
      return Optional.of(new GZIPInputStream(eager, 1 << 16));
    }
    if (head.startsWith("BZh") && head.startsWith("1AY&SY", 4)) {
      return Optional.of(new BZip2CompressorInputStream(in, true));
    }
    return head.startsWith("\u00fd7zXZ\0")
        ? Optional.of(new XZInputStream(in, XZ_MEMORY))
        : Optional.empty();
  }
}
