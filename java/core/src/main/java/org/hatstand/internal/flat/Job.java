package org.hatstand.internal.flat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.io.DoubleFile;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Limits;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;

/** One request, running on its own thread. */
final class Job {
  private static final int POLL_MILLISECONDS = 50;

  private final DoubleFile file;
  private final FileTransport transport;
  private final BlockingQueue<List<String>> events = new LinkedBlockingQueue<>();
  private final BlockingQueue<List<String>> answers = new LinkedBlockingQueue<>();
  private volatile Thread thread;

  Job(DoubleFile file, List<String> layout) {
    this.file = file;
    transport = new FileTransport(file, layout, this::labels);
  }

  void start(List<String> settings) {
    thread = new Thread(() -> events.add(run(settings)), "hatstand-job");
    thread.setDaemon(true);
    thread.start();
  }

  List<String> poll() throws InterruptedException {
    List<String> event = events.poll(POLL_MILLISECONDS, TimeUnit.MILLISECONDS);
    return event == null ? List.of("running") : event;
  }

  void supply(List<String> labels) {
    answers.add(labels);
  }

  /** Stops the work, and waits until it has stopped. */
  void close() throws InterruptedException {
    try (file) {
      if (thread != null) {
        thread.interrupt();
        thread.join(5000);
      }
    }
  }

  private List<String> run(List<String> settings) {
    try {
      List<String> manifest =
          transport.manifest(Dispatcher.dispatch(new Request(settings, transport)));
      return Stream.concat(Stream.of("done"), manifest.stream()).toList();
    } catch (RuntimeException | Error e) {
      return failure(e);
    }
  }

  /** Asks the caller for just the labels that are shown, so a million of them need never cross. */
  private RowLabels labels(String kind) {
    Map<Long, String> known = new HashMap<>();
    return rows -> {
      long[] wanted =
          Arrays.stream(rows).filter(row -> !known.containsKey(row)).distinct().toArray();
      if (wanted.length > 0) {
        events.add(
            Stream.concat(Stream.of("labels", kind), Arrays.stream(wanted).mapToObj(Long::toString))
                .toList());
        try {
          List<String> answer = answers.take();
          IntStream.range(0, wanted.length).forEach(i -> known.put(wanted[i], answer.get(i)));
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
          throw new CancellationException("Interrupted.");
        }
      }
      return Arrays.stream(rows).mapToObj(known::get).toList();
    };
  }

  static List<String> failure(Throwable cause) {
    if (cause instanceof InputException) {
      return List.of("error", "input", cause.getMessage());
    }
    if (cause instanceof OutOfMemoryError) {
      return List.of("error", "memory", "Java ran out of memory. " + Limits.MORE_HEAP);
    }
    if (cause instanceof UncheckedIOException || cause instanceof IOException) {
      return List.of("error", "io", String.valueOf(cause.getMessage()));
    }
    return List.of("error", "internal", "Hatstand failed unexpectedly, which is a bug: " + cause);
  }
}
