package org.hatstand.cli;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import org.hatstand.internal.rows.WorkProgress;

/**
 * Shows how far a long read or proof has come, on a terminal only, and clears its line afterwards.
 */
final class Progress extends java.io.FilterInputStream {
  private static final long QUIET_NANOS = 500_000_000;

  private final PrintStream err;
  private final long size;
  private final boolean terminal = Boolean.getBoolean("hatstand.terminal");
  private long read;
  private long last = System.nanoTime();
  private boolean shown;

  /** {@code size} is 0 if unknown. */
  Progress(InputStream in, long size, PrintStream err) {
    super(in);
    this.size = size;
    this.err = err;
    WorkProgress.listen(
        text -> {
          shown = terminal;
          stage(text);
        });
  }

  @Override
  public int read(byte[] into, int from, int length) throws IOException {
    int count = in.read(into, from, length);
    read += Math.max(0, count);
    if (terminal && System.nanoTime() - last > QUIET_NANOS) {
      shown = true;
      last = System.nanoTime();
      stage("Reading: " + (size > 0 ? 100 * read / size + "%" : (read >> 20) + " MB"));
    }
    return count;
  }

  /** Pipes cannot say, and some throw when asked. */
  @Override
  public int available() throws IOException {
    return size > 0 ? in.available() : 1;
  }

  /** Names the next step, if the work is long enough for progress to have been shown. */
  void stage(String text) {
    if (shown) {
      err.print("\r\033[K" + text);
      err.flush();
    }
  }
}
