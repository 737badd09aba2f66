package org.hatstand.cli;

import static org.hatstand.cli.Readings.assertResponse;
import static org.hatstand.cli.Readings.ofY;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Stray quotes must not merge rows or cells, and proper ones must keep working. */
class QuotesTest {
  /** Puts two notes on lines 3 and 4, in the first, the middle and the last column in turn. */
  private static List<String> files(String separator, String third, String fourth) {
    return List.of("N_x_Y\n", "x_N_Y\n", "x_Y_N\r\n").stream()
        .map(
            row ->
                row.replace("N", "note").replace("Y", "y")
                    + row.replace("x", "1").replace("Y", "1").replace("N", "a")
                    + row.replace("x", "2").replace("Y", "3").replace("N", third)
                    + row.replace("x", "3").replace("Y", "2").replace("N", fourth)
                    + row.replace("x", "4").replace("Y", "5").replace("N", "b"))
        .map(file -> file.replace("_", separator))
        .toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {",", ";", "\t", "|", " ", ", "})
  void dittoMarksAreRefusedUntilTheyAreWrittenOut(String separator) {
    for (String fourth : List.of("\"", "a", "\"a\"", "5\"")) {
      files(separator, "\"", fourth).forEach(file -> ofY(file).isRefused("Line 3", "ditto"));
    }
    files(separator, "a", "\"5\"\" disk\"").forEach(file -> assertResponse(ofY(file), 1, 3, 2, 5));
  }

  @ParameterizedTest
  @ValueSource(strings = {",", ";", "\t", "|", " "})
  void cellsOfSeveralLinesAreRead(String separator) {
    for (String note : List.of("\"one\ntwo\"", "\"\none\n\"", "\"a_b_c\nd_e_f\"", "\"one\n\"")) {
      for (String file : files(separator, note, note)) {
        Exit outcome = ofY(file);
        assertResponse(outcome, 1, 3, 2, 5);
        assertFalse(outcome.err().contains("quote"), outcome.err());
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {",", ";", "\t", "|", " "})
  void textAfterAClosingQuoteIsRefusedWhereItMatters(String separator) {
    String file = "x_y\n1_1\n2_\"3\"4\n3_2\n".replace("_", separator);
    ofY(file).isRefused("Line 3 has text after a closing quote");
    assertResponse(ofY(file.replace("\"", "")), 1, 34, 2);
    files(separator, "\"Big\"Jim", "a").forEach(each -> assertResponse(ofY(each), 1, 3, 2, 5));
  }

  @Test
  void aWellFormedCellThatHoldsARowGetsAWarning() {
    Exit outcome = ofY(files(",", "\"open", "shut\"").get(2));
    assertResponse(outcome, 1, 3, 5);
    assertTrue(outcome.err().contains("Warning: Line 3"), outcome.err());
  }

  @Test
  void quotesOutsideTheDataAreJudgedByTheHarmTheyDo() {
    assertResponse(ofY("\"Big\" sale\ny,x\n1,1\n# a,\"b\"c\n3,2\n2,3\n5,4\n"), 1, 3, 2, 5);
    ofY("y,\"x\n1,1\n3,2\n").isRefused("Line 1 opens a quote");
  }

  @Test
  void linesAreCountedThroughACellThatEndsWithABreak() {
    ofY("y note\n1 \"a\n\"\n2 b\noops c\n").isRefused("Line 5 has 'oops'");
  }
}
