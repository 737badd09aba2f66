package org.hatstand.cli.input.binary;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import org.hatstand.cli.input.columns.SpoolSpace;
import org.hatstand.internal.io.DoubleFile;

/** Lets a reader seek in what came through a pipe or out of an archive. */
public final class TemporaryCopy {
  private TemporaryCopy() {}

  /** Returns a file that is deleted when it is closed. */
  public static FileChannel of(InputStream in) throws IOException {
    FileChannel copy;
    try {
      copy =
          FileChannel.open(
              Files.createTempFile(SpoolSpace.folder(), "hatstand", ".bin"),
              StandardOpenOption.READ,
              StandardOpenOption.WRITE,
              StandardOpenOption.DELETE_ON_CLOSE);
    } catch (IOException e) {
      throw DoubleFile.cannotWrite(SpoolSpace.folder(), e);
    }
    try {
      byte[] block = new byte[1 << 16];
      for (int count = in.read(block); count >= 0; count = in.read(block)) {
        write(ByteBuffer.wrap(block, 0, count), copy);
      }
      return copy;
    } catch (IOException | RuntimeException e) {
      copy.close();
      throw e;
    }
  }

  private static void write(ByteBuffer block, FileChannel copy) {
    try {
      while (block.hasRemaining()) {
        copy.write(block);
      }
    } catch (IOException e) {
      throw DoubleFile.cannotWrite(SpoolSpace.folder(), e);
    }
  }
}
