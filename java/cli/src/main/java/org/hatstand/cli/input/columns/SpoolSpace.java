package org.hatstand.cli.input.columns;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.hatstand.internal.io.DoubleFile;

/** Holds pages of parsed numbers: on the heap up to a quarter of it, then in a temporary file. */
public final class SpoolSpace implements AutoCloseable {
  static final int PAGE = 4096;

  interface FullPage {
    void read(int from, double[] into, int at, int count);
  }

  private long heapPages = Runtime.getRuntime().maxMemory() / 4 / (8 * PAGE);
  private DoubleFile file;
  private long end;

  /** Takes over the array. */
  FullPage store(double[] values) {
    if (heapPages-- > 0) {
      return (from, into, at, count) -> System.arraycopy(values, from, into, at, count);
    }
    DoubleFile spill = file();
    long start = end;
    end += PAGE;
    spill.write(start, values, PAGE);
    return (from, into, at, count) -> spill.read(start + from, into, at, count);
  }

  /** Returns the folder for temporary files. */
  public static Path folder() {
    return Path.of(
        Objects.requireNonNullElse(System.getenv("TMPDIR"), System.getProperty("java.io.tmpdir")));
  }

  private DoubleFile file() {
    if (file == null) {
      Path folder = folder();
      try {
        file = new DoubleFile(Files.createTempFile(folder, "hatstand", ".bin"));
      } catch (IOException e) {
        throw DoubleFile.cannotWrite(folder, e);
      }
    }
    return file;
  }

  @Override
  public void close() {
    if (file != null) {
      file.close();
    }
  }
}
