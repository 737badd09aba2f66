package org.hatstand.bridge;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.hatstand.rows.DoubleFile;

/**
 * The one entry point that R and Python call, with strings in and strings out. Numbers travel in a
 * temporary file, so the Java heap never holds the data. Work runs on its own thread while the
 * caller polls, so the caller can honour an interrupt.
 *
 * <pre>
 * open PATH               → id
 * start ID KEY VALUE ...  → as poll
 * poll ID                 → running | labels KIND ROW ... | done MANIFEST ... | error KIND MESSAGE
 * labels ID LABEL ...     → as poll
 * close ID                → closed
 * </pre>
 */
public final class Bridge {
  private static final Map<String, Job> JOBS = new ConcurrentHashMap<>();
  private static final AtomicLong IDS = new AtomicLong();

  private Bridge() {}

  /** Carries out one command. It never throws: an error is an answer. */
  public static String[] call(String[] command) {
    try {
      return answer(command[0], command[1], Arrays.asList(command).subList(2, command.length))
          .toArray(String[]::new);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return Job.failure(e).toArray(String[]::new);
    } catch (IOException | RuntimeException e) {
      return Job.failure(e).toArray(String[]::new);
    }
  }

  private static List<String> answer(String verb, String subject, List<String> rest)
      throws IOException, InterruptedException {
    switch (verb) {
      case "open" -> {
        String id = Long.toString(IDS.incrementAndGet());
        JOBS.put(id, new Job(new DoubleFile(Path.of(subject))));
        return List.of(id);
      }
      case "close" -> {
        Job job = JOBS.remove(subject);
        if (job != null) {
          job.close();
        }
        return List.of("closed");
      }
      case "start" -> JOBS.get(subject).start(new Request(rest));
      case "labels" -> JOBS.get(subject).supply(rest);
      default -> {}
    }
    return JOBS.get(subject).poll();
  }
}
