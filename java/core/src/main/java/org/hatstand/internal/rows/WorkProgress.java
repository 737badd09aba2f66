package org.hatstand.internal.rows;

import java.util.function.Consumer;

/** Lets long work say how far it has come, to a front end that listens on the calling thread. */
public final class WorkProgress {
  private static final long QUIET_NANOS = 1_000_000_000;
  private static final ThreadLocal<Consumer<String>> LISTENER = new ThreadLocal<>();

  private final Consumer<String> listener = LISTENER.get();
  private final String task;
  private final double steps;
  private long done;
  private long last = System.nanoTime();

  /** Starts a task, on the thread that is listened to. */
  public WorkProgress(String task, double steps) {
    this.task = task;
    this.steps = steps;
  }

  /** Sets this thread's listener, or removes it if given null. */
  public static void listen(Consumer<String> listener) {
    LISTENER.set(listener);
  }

  /** Counts a step, from any thread. The listener hears at most once a second. */
  public synchronized void step() {
    done++;
    if (listener != null && System.nanoTime() - last > QUIET_NANOS) {
      last = System.nanoTime();
      listener.accept(task + ": " + Math.min(100, Math.round(100 * done / steps)) + "%");
    }
  }
}
