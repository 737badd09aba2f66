package org.hatstand.cli;

import static org.hatstand.cli.Readings.assertResponse;
import static org.hatstand.cli.Readings.ofY;
import static org.hatstand.cli.Readings.response;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** When 1.234 is a decimal, when it is a thousand and more, and when nobody can tell. */
class DecimalMarkTest {
  @ParameterizedTest
  @ValueSource(strings = {"\t", ";", "|", " ", ","})
  void aDecimalCommaAnywhereMakesAPointAmbiguous(String separator) {
    String half = separator.equals(",") ? "\"0,5\"" : "0,5";
    // The longer file puts the comma in another chunk.
    for (int above : new int[] {1, 1200}) {
      String row = "1.234_" + "a".repeat(1000) + "\n";
      String file = ("y_z\n" + row.repeat(above) + "2.345_").replace("_", separator) + half;
      ofY(file).isRefused("Line 2 has '1.234'", "line " + (above + 2) + " has '0,5'", "--decimal");
      assertEquals(1234, response(ofY(file, "--decimal", "comma"))[0], 1e-9);
      assertEquals(1.234, response(ofY(file, "--decimal", "point"))[0], 1e-9);
    }
  }

  @Test
  void aPointThatTheUsedColumnProvesLateIsNotDoubted() {
    String file = "y\tz\n" + "1.234\t0,5\n".repeat(300) + "0.5\t1\n";
    assertEquals(1.234, response(ofY(file))[0], 1e-9);
  }

  @Test
  void commasThatAreNoDecimalMarksCastNoDoubt() {
    assertResponse(ofY("y\tz\n1.234\t1,234\n2.345\t1,2,3\n3.456\tSmith, J\n"), 1.234, 2.345, 3.456);
  }

  @Test
  void whatMayBeAListInACommaFileGetsAWarning() {
    String file = "y,z\n1.234,\"1,2\"\n2.345,\"3,4\"\n";
    assertResponse(ofY(file), 1.234, 2.345);
    assertTrue(ofY(file).err().contains("Warning: In column 'y', '1.234'"));
    assertResponse(ofY(file, "--decimal", "comma"), 1234, 2345);
  }

  @Test
  void theFlagIsOfferedOnlyWhereItHelps() {
    String late = "y\tz\n" + "1.234\t1\n".repeat(300) + "0,5\t1\n";
    ofY(late).isRefused("Line 302 has '0,5'", "--decimal comma");
    assertEquals(0.5, response(ofY(late, "--decimal", "comma"))[300], 1e-9);
    Exit mixed = ofY("y\tz\n1.5\t1\n2.5\t1\n0,5\t1\n");
    mixed.isRefused("Line 4 has '0,5'", "one decimal mark");
    assertFalse(mixed.err().contains("--decimal"));
    ofY("y\n1.5\n2.5\n", "--decimal", "comma").isRefused("--decimal point");
  }

  @Test
  void anAmbiguousLevelKeepsItsSpelling() {
    Exit outcome =
        Exit.on("g\ty\n1,125\t1\n2,125\t2\n2,125\t4\n", "y ~ factor(g)", "--format", "json");
    assertTrue(outcome.out().contains("factor(g)2,125"), outcome.out());
  }
}
