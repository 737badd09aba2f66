package org.hatstand;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** Gets expected values from the installed R, and skips the test where there is none. */
final class LiveR {
  private LiveR() {}

  /** Runs code that calls {@code show(numbers)}, and returns one array per call. */
  static List<double[]> numbers(String code) throws IOException, InterruptedException {
    Process r = start();
    try (OutputStream in = r.getOutputStream()) {
      in.write(
          ("show <- function(v) cat(sprintf('%.17g', v), '\\n')\n" + code + "\n").getBytes(UTF_8));
    }
    String out = new String(r.getInputStream().readAllBytes(), UTF_8).replace("Inf", "Infinity");
    assertEquals(0, r.waitFor(), "R's exit code");
    return out.lines()
        .map(
            line ->
                Arrays.stream(line.strip().split(" ", -1))
                    .mapToDouble(Double::parseDouble)
                    .toArray())
        .toList();
  }

  /** Skips the test unless R has a package. */
  static void assumePackage(String name) throws IOException, InterruptedException {
    assumeTrue(
        numbers("show(nzchar(system.file(package = '" + name + "')) + 0)").get(0)[0] == 1,
        "It needs the R package " + name + ".");
  }

  private static Process start() {
    try {
      return new ProcessBuilder("Rscript", "-")
          .redirectError(ProcessBuilder.Redirect.INHERIT)
          .start();
    } catch (IOException absent) {
      return abort("It needs R, and Rscript is not on the PATH.");
    }
  }

  /** Returns a file among the reference data, or skips the test if their folder is not set. */
  static Path referenceFile(String name) {
    String folder = System.getenv("HATSTAND_REFERENCE_DATA");
    assumeTrue(
        folder != null && !folder.isEmpty(),
        "It needs the reference data, and HATSTAND_REFERENCE_DATA is not set.");
    return Path.of(folder, name);
  }
}
