package org.hatstand.generated;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hatstand.generated.reference.Case;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Cases on which the core was once wrong, as a failing run printed them. */
class ShrunkenCasesTest {
  static List<Path> cases() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/test/resources/shrunken"))) {
      return files.sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("cases")
  void theReferenceAgrees(Path file) throws IOException {
    Trial trial = new Trial(Case.parse(Files.readAllLines(file)));
    assertEquals(Optional.empty(), Judges.firstFault(trial));
    assertTrue(trial.counts.containsKey("figures judged"));
  }
}
