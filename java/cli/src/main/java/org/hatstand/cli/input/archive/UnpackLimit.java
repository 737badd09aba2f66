package org.hatstand.cli.input.archive;

import java.io.IOException;
import java.io.InputStream;
import java.util.function.LongSupplier;
import org.apache.commons.io.input.ProxyInputStream;
import org.hatstand.rows.InputException;

/** How much one file may unpack to, with all its layers of packing taken together. */
public final class UnpackLimit {
  private static final long ALWAYS_ALLOWED = 100_000_000;

  /** Tables of data rarely shrink 30-fold, and one line repeated shrinks 1,000-fold. */
  private static final long LARGEST_RATIO = 200;

  private final LongSupplier packedSize;
  private long unpacked;

  /** Takes the file's size, or of a pipe what has been read so far. */
  public UnpackLimit(LongSupplier packedSize) {
    this.packedSize = packedSize;
  }

  /** Tells whether a file of the first size may unpack to the second. */
  public static boolean allows(long packed, double unpacked) {
    return unpacked <= Math.max(ALWAYS_ALLOWED, LARGEST_RATIO * packed);
  }

  public static InputException refusal(String remedy) {
    return new InputException(
        "The file unpacks to more than "
            + ALWAYS_ALLOWED / 1_000_000
            + " MB and more than "
            + LARGEST_RATIO
            + " times its own size, which is the limit. If you trust it, "
            + remedy
            + ".");
  }

  /** Counts bytes that are about to be unpacked, or just have been. */
  public void spend(long bytes) {
    if (!allows(packedSize.getAsLong(), (double) unpacked + (double) bytes)) {
      throw refusal("unpack it first, or save its table as CSV");
    }
    unpacked += bytes;
  }

  /** Counts a stream that does not say in advance how long it is. */
  public InputStream guard(InputStream in) {
    return new ProxyInputStream(in) {
      @Override
      protected void afterRead(int count) throws IOException {
        spend(Math.max(0, count));
      }
    };
  }
}
