package org.hatstand.internal.flat;

import java.io.IOException;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.hatstand.internal.io.DoubleFile;
import org.hatstand.internal.io.FileNames;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;

/**
 * The requests that are running over the file transport. {@code Flat.exchange} has the commands.
 */
public final class Jobs {
  private static final List<String> COMMANDS =
      List.of("open", "reply", "recall", "start", "poll", "labels", "hold", "close");
  private static final Map<String, Job> JOBS = new ConcurrentHashMap<>();
  private static final AtomicLong IDS = new AtomicLong();

  static {
    Runtime.getRuntime().addShutdownHook(new Thread(Jobs::removeNames));
  }

  private Jobs() {}

  /** A caller that was killed may take a moment to let go of its files. */
  private static void removeNames() {
    for (int tries = 0; tries < 20 && !JOBS.values().stream().allMatch(Job::removeNames); tries++) {
      LockSupport.parkNanos(50_000_000);
    }
  }

  /** Carries out one command. It never throws: an error is an answer. */
  public static String[] call(String[] command) {
    try {
      return answer(command[0], command[1], Arrays.asList(command).subList(2, command.length))
          .toArray(String[]::new);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return Job.failure(e).toArray(String[]::new);
    } catch (IOException | NoSuchAlgorithmException | RuntimeException e) {
      return Job.failure(e).toArray(String[]::new);
    }
  }

  private static List<String> answer(String verb, String subject, List<String> rest)
      throws IOException, InterruptedException, NoSuchAlgorithmException {
    switch (verb) {
      case "open" -> {
        String id = Long.toString(IDS.incrementAndGet());
        JOBS.put(id, new Job(DoubleFile.shared(FileNames.path(subject)), rest));
        return List.of(id);
      }
      case "close" -> {
        Job job = JOBS.remove(subject);
        if (job != null) {
          job.close();
        }
        return List.of("closed");
      }
      case "reply" -> {
        JOBS.get(subject).replyIn(DoubleFile.shared(FileNames.path(rest.get(0))));
        return List.of("opened");
      }
      case "recall" -> {
        return Stream.concat(Stream.of("held"), JOBS.get(subject).recall(rest.get(0)).stream())
            .toList();
      }
      case "hold" -> {
        return List.of("digest", JOBS.get(subject).hold(rest));
      }
      case "start" -> JOBS.get(subject).start(rest);
      case "labels" -> JOBS.get(subject).supply(rest);
      case "poll" -> {}
      default -> throw new InputException(Choices.unknown("command", verb, COMMANDS));
    }
    return JOBS.get(subject).poll();
  }
}
