package org.hatstand.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Levels that are the same, and levels that only look it. */
class LevelsTest {
  private static String file(String one, String other) {
    return "g;y\nA;1\nA;2\nB;4\nB;5\nC;7\nC;9\n"
        .replaceAll("(?m)^A;", one + ";")
        .replaceAll("(?m)^B;", other + ";");
  }

  private static String warnings(Exit outcome) {
    assertEquals(0, outcome.code(), outcome.err());
    return outcome
        .out()
        .lines()
        .filter(line -> line.startsWith("\"warnings\""))
        .findFirst()
        .orElseThrow();
  }

  @Test
  void theNoticeListsTheBaselineFirst() {
    Exit outcome =
        Exit.on(file("Z\u00fcrich", "\u00c1vila"), "y ~ g", "--table=coefficients", "--format=csv");
    outcome.notes("a factor: \u00c1vila, C and Z\u00fcrich");
    assertEquals(4.5, outcome.numbers("estimate")[0], 1e-12);
  }

  @Test
  void twoSpellingsOfOneAccentAreOneLevel() {
    String file = file("caf\u00e9", "cafe\u0301");
    Exit outcome = Exit.on(file, "y ~ g", Readings.flags());
    assertEquals((1 + 2 + 4 + 5) / 4.0, outcome.numbers("fitted")[0], 1e-12);
    assertFalse(outcome.err().contains("differ only"));
    assertEquals(
        List.of("C", "caf\u00e9"),
        Exit.on(file, "y ~ 1", "--group", "g", "--format", "csv").column("group"));
  }

  @ParameterizedTest
  @CsvSource({
    "north, NORTH", "north, north.", "New York, NewYork", "New York, New  York",
    "New York, New\u00a0York", "caf\u00e9, Cafe", "Stra\u00dfe, STRASSE", "ab, a\u200bb"
  })
  void nearDuplicatesStayApartAndAreNamed(String one, String other) {
    String file = file(one, other);
    String names = "'" + one + "' and '" + other + "'";
    assertEquals(1.5, Exit.on(file, "y ~ g", Readings.flags()).numbers("fitted")[0], 1e-12);
    for (Exit outcome :
        List.of(
            Exit.on(file, "y ~ g", "--format", "json"),
            Exit.on(file, "y ~ factor(g)", "--format", "json"),
            Exit.on(file, "y ~ 1", "--group", "g", "--format", "json"))) {
      assertTrue(warnings(outcome).contains(names), outcome.out());
      assertTrue(
          outcome
              .err()
              .lines()
              .anyMatch(line -> line.startsWith("Warning:") && line.contains(names)),
          outcome.err());
    }
  }

  @ParameterizedTest
  @CsvSource({
    "A+, A-",
    "A, A+",
    "1.1, 11",
    "-1, 1",
    "1 12, 11 2",
    "C#, C++",
    "<5, >5",
    "\u304b, \u304c"
  })
  void ordinaryCodesRaiseNoAlarm(String one, String other) {
    Exit outcome = Exit.on(file(one, other), "y ~ factor(g)", "--format", "json");
    assertFalse(warnings(outcome).contains("differ only"), outcome.out());
  }
}
