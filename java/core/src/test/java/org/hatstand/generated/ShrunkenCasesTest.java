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
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Cases on which the core was once wrong, as a failing run printed them, by topic. */
class ShrunkenCasesTest {
  private static final Path CASES = Path.of("src/test/resources/shrunken");

  static List<Path> cases() throws IOException {
    try (Stream<Path> files = Files.walk(CASES)) {
      return files.filter(Files::isRegularFile).sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("cases")
  void theReferenceAgrees(Path file) throws IOException {
    Trial trial = trial(file);
    assertEquals(Optional.empty(), Judges.firstFault(trial));
    assertTrue(trial.counts.containsKey("figures judged"));
  }

  /** A case's queries are about its first term, but only a later one takes over from the square. */
  @Test
  void noProofRestsOnAColumnThatOneDeletionMakesAliased() throws IOException {
    Trial trial = trial(CASES.resolve("sets-of-rows/proof-beside-a-row-that-tips-a-square.txt"));
    assertTrue(trial.fit.estimate(3).isAcross(0, trial.fit.without(8).estimate(3)));
    new FragilityJudge(trial, trial.fit, 3).run();
  }

  private static Trial trial(Path file) throws IOException {
    return new Trial(Case.parse(Files.readAllLines(file)));
  }
}
