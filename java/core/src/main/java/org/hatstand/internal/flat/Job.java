package org.hatstand.internal.flat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ref.SoftReference;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.io.DoubleFile;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Limits;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.rows.WorkProgress;
import org.hatstand.rows.InputException;
import org.hatstand.rows.RowLabels;

/** One request, running on its own thread. */
final class Job {
  private static final int POLL_MILLISECONDS = 50;

  private final DoubleFile file;
  private final List<String> layout;
  private final BlockingQueue<List<String>> events = new LinkedBlockingQueue<>();
  private final BlockingQueue<List<String>> answers = new LinkedBlockingQueue<>();
  private volatile Thread thread;
  private volatile DoubleFile reply;

  private FileTransport transport;
  private HeldData data;
  private HeldStudy study = new HeldStudy();
  private boolean fileIsHeld;
  private volatile boolean succeeded;
  private volatile String headway = "";

  Job(DoubleFile file, List<String> layout) {
    this.file = file;
    this.layout = layout;
    reply = file;
  }

  /** Puts the results in a file of their own, and not behind the arrays. */
  void replyIn(DoubleFile other) {
    reply = other;
  }

  boolean removeNames() {
    boolean first = file.removeName();
    return reply.removeName() && first;
  }

  /** Returns the arrays with this digest that need not be sent again. */
  List<String> recall(String digest) {
    data = HeldData.take(digest);
    if (data == null) {
      return List.of();
    }
    study = Objects.requireNonNullElse(data.study.get(), study);
    return List.copyOf(data.arrays.keySet());
  }

  /** Keeps some of a finished request's arrays, and returns their digest. */
  String hold(List<String> names) throws NoSuchAlgorithmException {
    if (data == null) {
      Map<String, FileTransport.Stretch> arrays = new TreeMap<>();
      names.forEach(name -> arrays.put(name, transport.stretch(name)));
      data = new HeldData(file, arrays);
      fileIsHeld = true;
    }
    return data.digest;
  }

  void start(List<String> settings) {
    if (!layout.isEmpty()) {
      Rehearsal.stop();
    }
    Map<String, FileTransport.Stretch> held = data == null ? Map.of() : data.arrays;
    transport = new FileTransport(file, reply, layout, held, study::labels);
    thread = new Thread(() -> events.add(run(settings)), "hatstand-job");
    thread.setDaemon(true);
    thread.start();
  }

  List<String> poll() throws InterruptedException {
    List<String> event = events.poll(POLL_MILLISECONDS, TimeUnit.MILLISECONDS);
    return event == null ? List.of("running", headway) : event;
  }

  void supply(List<String> labels) {
    answers.add(labels);
  }

  /** Stops the work, and waits until it has stopped. */
  void close() throws InterruptedException {
    try {
      if (thread != null) {
        thread.interrupt();
        thread.join(5000);
      }
    } finally {
      removeNames();
      if (!reply.equals(file)) {
        reply.close();
      }
      if (!fileIsHeld) {
        file.close();
      }
      if (data != null) {
        // After a failure the study may be half built, or still in use.
        if (succeeded) {
          study.tidy();
        }
        data.study = new SoftReference<>(succeeded ? study : null);
        data.release();
      }
    }
  }

  private List<String> run(List<String> settings) {
    try {
      WorkProgress.listen(text -> headway = text);
      Request request = new Request(settings, transport);
      Map<String, RowLabels> known = new HashMap<>();
      Study current = study.of(request, kind -> known.computeIfAbsent(kind, this::labels));
      List<String> manifest = transport.manifest(Dispatcher.dispatch(request, current));
      succeeded = true;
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
        Stream<String> positions = Arrays.stream(wanted).mapToObj(Long::toString);
        events.add(Stream.concat(Stream.of("labels", kind), positions).toList());
        try {
          List<String> answer = answers.take();
          IntStream.range(0, wanted.length).forEach(i -> known.put(wanted[i], answer.get(i)));
        } catch (InterruptedException e) {
          throw Parallel.interrupted();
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
