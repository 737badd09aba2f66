package org.hatstand.internal.io;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class BackgroundCloserTest {
  private final BackgroundCloser closer = new BackgroundCloser();
  private final Semaphore disk = new Semaphore(0);
  private final AtomicInteger closed = new AtomicInteger();

  /** It returns only because the first file is closed on another thread. */
  @BeforeEach
  void oneFileWaitsForTheDisk() {
    closer.close(disk::acquireUninterruptibly);
  }

  @AfterEach
  void theDiskAnswers() {
    disk.release();
  }

  @Test
  void filesDoNotPileUpBehindIt() {
    for (int file = 1; file <= 100; file++) {
      closer.close(closed::incrementAndGet);
      assertEquals(file, closed.get());
    }
  }

  @Test
  void oneThatCannotBeClosedStopsNeitherTheCallerNorTheNext() {
    closer.close(
        () -> {
          throw new UncheckedIOException(new IOException("Stale file handle"));
        });
    closer.close(closed::incrementAndGet);
    assertEquals(1, closed.get());
  }
}
