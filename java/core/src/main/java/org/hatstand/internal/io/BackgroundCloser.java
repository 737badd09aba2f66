package org.hatstand.internal.io;

import java.io.UncheckedIOException;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * Closes temporary files on a spare thread, since freeing a large one takes time that the caller
 * need not wait for.
 *
 * <p>There is no queue: while that thread is busy the caller closes its own file. On a busy disk
 * files would otherwise come faster than they go, each keeping a descriptor and its space.
 */
public final class BackgroundCloser {
  private final Executor spare =
      new ThreadPoolExecutor(
          0,
          1,
          1,
          TimeUnit.MINUTES,
          new SynchronousQueue<>(),
          BackgroundCloser::daemon,
          new ThreadPoolExecutor.CallerRunsPolicy());

  /** Runs a file's {@code close}. On return at most one of all those given is still unfinished. */
  public void close(Runnable closing) {
    spare.execute(
        () -> {
          try {
            closing.run();
          } catch (UncheckedIOException e) {
            // Nobody needs the file any more, so the request that happens to free it must not fail.
          }
        });
  }

  private static Thread daemon(Runnable work) {
    Thread thread = new Thread(work, "hatstand-closer");
    thread.setDaemon(true);
    return thread;
  }
}
