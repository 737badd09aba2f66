package org.hatstand.internal.rows;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.hatstand.rows.InputException;

/**
 * Runs numbered tasks on several threads and merges their results in task order, so that neither
 * the result nor the first error depends on the threads.
 */
public final class Parallel<A> {
  private long tasks;
  private final int window;
  private final BinaryOperator<A> merge;
  private final Map<Long, Supplier<A>> finished = new HashMap<>();
  private long started;
  private long merged;
  private A result;
  private Throwable failure;

  private Parallel(long tasks, int threads, BinaryOperator<A> merge) {
    this.tasks = tasks;
    this.window = 2 * threads;
    this.merge = merge;
  }

  /**
   * Returns the setting {@code hatstand.threads} or {@code HATSTAND_THREADS}, or else all cores.
   */
  public static int defaultThreads() {
    String setting = System.getProperty("hatstand.threads", System.getenv("HATSTAND_THREADS"));
    if (setting == null || setting.isBlank()) {
      return Runtime.getRuntime().availableProcessors();
    }
    if (!setting.matches("[1-9][0-9]{0,3}")) {
      throw new InputException(
          "HATSTAND_THREADS is '" + setting + "': it must be a whole number from 1 to 9999.");
    }
    return Integer.parseInt(setting);
  }

  /** Returns a thread count that the user chose, after checking it. */
  public static int checkThreads(int threads) {
    if (threads < 1) {
      throw new InputException("threads is " + threads + ": it must be at least 1.");
    }
    return threads;
  }

  /** Stops long work when the calling thread has been interrupted. */
  public static void checkInterrupt() {
    if (Thread.currentThread().isInterrupted()) {
      throw interrupted();
    }
  }

  /** Returns what to throw when a wait was interrupted, and keeps the thread marked as such. */
  public static CancellationException interrupted() {
    Thread.currentThread().interrupt();
    return new CancellationException("Interrupted.");
  }

  /** Runs tasks 0 to {@code tasks - 1}; each thread takes one worker from {@code workers}. */
  public static <A> A reduce(
      long tasks, int threads, Supplier<LongFunction<A>> workers, BinaryOperator<A> merge) {
    return new Parallel<>(tasks, threads, merge).run(threads, workers);
  }

  /** Runs tasks that have no result. */
  public static void forEach(int tasks, int threads, IntConsumer action) {
    LongFunction<Boolean> worker =
        task -> {
          action.accept((int) task);
          return true;
        };
    reduce(tasks, threads, () -> worker, Boolean::logicalAnd);
  }

  /**
   * Draws tasks from {@code source}, one thread at a time, until it gives null. The tasks run side
   * by side, and their results reach {@code sink} in order.
   */
  public static <T> void pipeline(int threads, Supplier<Supplier<T>> source, Consumer<T> sink) {
    BinaryOperator<Optional<T>> drain =
        (earlier, later) -> {
          earlier.ifPresent(sink);
          later.ifPresent(sink);
          return Optional.empty();
        };
    Parallel<Optional<T>> run = new Parallel<>(Long.MAX_VALUE, threads, drain);
    Turns turns = new Turns();
    LongFunction<Optional<T>> worker =
        task -> {
          Supplier<T> work = turns.take(task, source);
          if (work == null) {
            run.stop();
          }
          return Optional.ofNullable(work).map(Supplier::get);
        };
    run.run(threads, () -> worker).ifPresent(sink);
  }

  /** Lets numbered tasks through one at a time, in order. */
  private static final class Turns {
    private long next;

    synchronized <T> T take(long task, Supplier<T> source) {
      try {
        while (next < task) {
          wait();
        }
        return source.get();
      } catch (InterruptedException e) {
        throw interrupted();
      } finally {
        next++;
        notifyAll();
      }
    }
  }

  private synchronized void stop() {
    tasks = started;
    notifyAll();
  }

  private A run(int threads, Supplier<LongFunction<A>> workers) {
    List<Thread> others = new ArrayList<>();
    long wanted = Math.min(threads, tasks);
    for (int t = 1; t < wanted; t++) {
      Thread thread = new Thread(() -> work(workers), "hatstand-worker");
      thread.setDaemon(true);
      thread.start();
      others.add(thread);
    }
    work(workers);
    others.forEach(this::join);
    return outcome();
  }

  private void work(Supplier<LongFunction<A>> workers) {
    try {
      LongFunction<A> worker = workers.get();
      for (long task = take(); task >= 0; task = take()) {
        checkInterrupt();
        finish(task, attempt(worker, task));
      }
    } catch (InterruptedException e) {
      fail(interrupted());
    } catch (RuntimeException | Error e) {
      fail(e);
    }
  }

  private Supplier<A> attempt(LongFunction<A> worker, long task) {
    try {
      A value = worker.apply(task);
      return () -> value;
    } catch (RuntimeException e) {
      return () -> {
        throw e;
      };
    }
  }

  private synchronized long take() throws InterruptedException {
    while (failure == null && started < tasks && started - merged >= window) {
      wait();
    }
    return failure == null && started < tasks ? started++ : -1;
  }

  private synchronized void finish(long task, Supplier<A> value) {
    finished.put(task, value);
    while (failure == null && finished.containsKey(merged)) {
      try {
        A next = finished.remove(merged).get();
        result = merged == 0 ? next : merge.apply(result, next);
        merged++;
      } catch (RuntimeException e) {
        failure = e;
      }
    }
    notifyAll();
  }

  private synchronized void fail(Throwable cause) {
    if (failure == null) {
      failure = cause;
    }
    notifyAll();
  }

  /** Waits even when interrupted: a worker may still be writing to the caller's arrays. */
  private void join(Thread thread) {
    boolean interrupted = false;
    while (thread.isAlive()) {
      try {
        thread.join();
      } catch (InterruptedException e) {
        interrupted = true;
        fail(new CancellationException("Interrupted."));
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized A outcome() {
    if (failure instanceof Error error) {
      throw error;
    }
    if (failure instanceof RuntimeException exception) {
      throw exception;
    }
    return result;
  }
}
