package org.hatstand.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PaperTableTest {
  private static Exit onPanel(String... options) {
    return Exit.onFault("panel", "y ~ x | firm + year", options);
  }

  /** The range is that of lm with dummies, without each firm. */
  @Test
  void theDataAndEachFormatHaveTheRangeOverThePanelsUnits() {
    Exit data = onPanel("--table", "robustness", "--prove");
    assertEquals(List.of("firm", "row"), data.column("unit"));
    assertEquals(0.0457682, data.numbers("estimate_min")[0], 1e-7);
    assertEquals(0.2396916, data.numbers("estimate_max")[0], 1e-7);
    String range = "0.046 to 0.240";
    onPanel("--format", "latex").says("\\toprule", range).neverSays("Verdict", "Proven");
    onPanel("--format", "markdown", "--prove").says("| **x**", range, "Proven lower bound");
    onPanel("--format", "html", "--digits", "2").says("<table", "0.05 to 0.24");
    onPanel("--table", "robustness", "--format", "text").says("Without one firm", range);
  }

  @Test
  void theFilesEndingChoosesTheFormat(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("table.tex");
    onPanel("--table", "robustness", "--output", file.toString()).says();
    assertTrue(Files.readString(file).contains("\\toprule"));
    onPanel("--output", file.toString()).isRefused("in that format");
  }

  @Test
  void whatTheTableWouldIgnoreIsRefused() {
    onPanel("--format", "latex", "--without", "3").isRefused("another run");
    onPanel("--format", "latex", "--table", "checks").isRefused("--table");
    onPanel("--digits", "2").isRefused("--digits");
    onPanel("--format", "latex", "--term", "xx").isRefused("Did you mean 'x'");
    onPanel("--table", "robustness", "--term", "xx").isRefused("Did you mean 'x'");
  }
}
