package org.hatstand.cli;

import static org.hatstand.cli.Readings.assertResponse;
import static org.hatstand.cli.Readings.flags;
import static org.hatstand.cli.Readings.ofY;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Text as survey tools, instruments and Eurostat export it. The values are made up. */
class ExportsTest {
  private static final String ROWS = "a,1,3\nb,2,5\na,4,4\n";
  private static final String IDS = "\"{\"\"ImportId\"\":\"\"QID1\"\"}\"";
  private static final String EUROSTAT =
      """
      freq,unit,geo\\TIME_PERIOD\t2019 \t2020 \t2021\s
      A,PC,AT\t1.5 \t2.5 p\t:\s
      A,PC,BE\t2 be\t: c\t1\s
      A,PC,EU27_2020\t3 \t-4.25 e\t: @C
      A,PC,FI\t: \t5 \t2\s
      A,PC,FR\t4 b@N\t7 \t3\s
      """;

  @ParameterizedTest
  @ValueSource(
      strings = {
        ",m,kg",
        "name,m,kg",
        "-,[1/s],%",
        ",,kg",
        "Site,1000 t,°C",
        ",Response,Response",
        "(1),(2),(3)",
        ",Response,1"
      })
  void aLineOfUnitsIsSkipped(String units) {
    Exit outcome = ofY("g,x,y\n" + units + "\n" + ROWS);
    assertResponse(outcome.notes("under the header", "(line 2)", "row 1 is line 3"), 3, 5, 4);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"c,2,lost", "a,lost,gone", "c,<1,<5", "c,,lost", "c,n.d.,<LOD", "c,n.a.,n.a."})
  void aSpoiltFirstRowIsNoLineOfUnits(String row) {
    ofY("g,x,y\n" + row + "\n" + ROWS).isRefused("Line 2", "'y'");
  }

  @Test
  void aSurveysQuestionsAndIdsAreSkipped() {
    String file =
        "g,x,y\nYour group?,2020,\"Your pay,\nin all?\"\n"
            + (IDS + ",").repeat(2)
            + IDS
            + "\n"
            + ROWS;
    assertResponse(ofY(file).notes("Skipped 2 lines", "row 1 is line 5"), 3, 5, 4);
  }

  @Test
  void aSurveyOfWordsAloneGetsNoLevelsFromItsHeadings() {
    String rows = "no,a\nyes,a\nno,a\nyes,b\nyes,b\nno,b\n";
    for (String top :
        List.of(
            "Agree?,Group?\n" + IDS + "," + IDS + "\n",
            "Response,Open-Ended Response\n",
            "Would you?,Which group?\n")) {
      Exit outcome =
          Exit.on(
              "y,g\n" + top + rows,
              "y ~ g",
              "--family=binomial",
              "--table=coefficients",
              "--format=csv");
      assertArrayEquals(
          new double[] {-Math.log(2), Math.log(4)}, outcome.numbers("estimate"), 1e-8);
    }
  }

  @Test
  void aGridsItemIsNamedByTheSecondLine() {
    String file =
        "id,Age,Rate these,\n,Open-Ended Response,Price,Taste\n1,20,3,1\n2,30,5,2\n3,50,4,2\n";
    assertResponse(Exit.on(file, "Price ~ Age", flags()).notes("headed 'Rate these'"), 3, 5, 4);
  }

  @Test
  void aRepeatedNameIsFoundBelowALineOfNumbers() {
    Exit outcome = Exit.on("0,1,2\nx,y,y\n1,3,7\n2,5,8\n4,4,6\n", "y.2 ~ x", flags());
    assertResponse(outcome.notes("'y.2' is column 3"), 7, 8, 6);
  }

  @Test
  void aRowThatMaySumUpOthersBringsAWarningWhereverItStands() {
    Exit outcome = ofY("g,y\nTotal,8\na,3\nb,5\nNorth (Total),8\nSt. dev.,1.5\nSudan,..\n");
    assertResponse(outcome, 8, 3, 5, 8, 1.5, Double.NaN);
    outcome.notes(
        "Warning: Lines 2 and 5 to 6, starting with 'Total', 'North (Total)' and 'St. dev.'");
  }

  @Test
  void aFirstRowThatMayBeUnitsOrColumnNumbersBringsAWarning() {
    assertResponse(
        ofY("g,x,y\nUnit,%,1000\n" + ROWS).notes("Warning: The first row", "'%' in column 'x'"),
        1000,
        3,
        5,
        4);
    assertResponse(
        ofY("g,x,y\n1,2,3\n" + ROWS).notes("Warning: The first row", "count the columns"),
        3,
        3,
        5,
        4);
    assertEquals("", ofY("g,x,y\nc,<1,2\n" + ROWS).err());
    assertEquals("", ofY("u,x,y\n1,2,3\n2,2,5\n3,1,4\n4,4,4\n").err());
  }

  @Test
  void aTotalIsKnownByItsValueInAnyLanguage() {
    String parts = "a,1.5\nb,2\nc,NA\nd,4\ne,7\nf,3\n";
    assertResponse(
        ofY("g,y\n" + parts + "Insgesamt,17.5\n")
            .notes("Warning: The last row, whose 'y' is the sum"),
        1.5,
        2,
        Double.NaN,
        4,
        7,
        3,
        17.5);
    ofY("g,y\nFrance,17.5\n" + parts).notes("Warning: The first row, whose 'y' is the sum");
    assertFalse(ofY("g,y\n" + parts + "g,17\n").err().contains("Warning"));
    assertEquals("", ofY("y\n1\n0\n0\n0\n0\n0\n1\n").err());
  }

  @Test
  void aFewRowsSetApartAtTheEndBringAWarning() {
    assertResponse(
        ofY("g,x,y\n" + ROWS + "\nN,3,3\n\n").notes("Warning: The last row, which stands below"),
        3,
        5,
        4,
        3);
    ofY("g,x,y\n\n" + ROWS + ROWS + "\n,2,4\n\nN,6,6\n").notes("Warning: The last 2 rows");
    assertFalse(ofY("g,x,y\n" + ROWS + "\n" + ROWS + "\n").err().contains("Warning"));
  }

  @Test
  void southDakotaIsNoSummary() {
    assertEquals("", ofY("state,y\nSC,1\nSD,2\nTN,4\nTX,3\n").err());
  }

  @Test
  void aNoticeLeadsFromEachRowToItsLine() {
    Exit outcome = ofY("Title\ng,y\na,1\na,2\n# note\n\"b\nc\",3\nb,4\n", "--skip", "1");
    assertResponse(outcome, 1, 2, 3, 4);
    outcome.notes("row 1 is line 3, row 3 is line 6 and row 4 is line 8");
    assertFalse(ofY("g,x,y\n" + ROWS).err().contains("is line"));
  }

  @Test
  void rowsAreCountedAcrossTheChunksOfALongFile() {
    String rows = "1.0000000000000000000000001\n2.0000000000000000000000001\n".repeat(30_000);
    Exit outcome =
        Exit.on("y\n" + rows + "\n" + rows, "y ~ 1", "--format=csv", "--table=coefficients");
    outcome.notes("row 1 is line 2 and row 60001 is line 60003, and so on.");
    assertArrayEquals(new double[] {1.5}, outcome.numbers("estimate"), 1e-12);
  }

  @Test
  void eurostatsKeysAreColumnsAndItsFlagsAreCounted() {
    Exit outcome = Exit.on(EUROSTAT, "`2020` ~ `2019`", flags("--id", "geo"));
    assertEquals(List.of("AT", "BE", "EU27_2020", "FI", "FR"), outcome.column("row"));
    assertResponse(outcome, 2.5, Double.NaN, -4.25, Double.NaN, 7);
    outcome.notes("1 ': c'", "1 'p' and 1 'e'", "1 'be' and 1 'b@N'", "'EU27_2020'");
    Exit.on(EUROSTAT, "`2022` ~ 1").isRefused("freq, unit, geo, 2019, 2020, 2021");
  }

  @Test
  void theJoinedKeysCanStillBeNamed() {
    Exit.on(EUROSTAT, "`2021` ~ 1", flags("--id", "freq,unit,geo\\TIME_PERIOD"))
        .says("\"A,PC,BE\",ok,2");
  }

  @Test
  void lettersAreFlagsOnlyWhereSomethingShowsEurostat() {
    assertResponse(ofY("g;y\na;1,5 p\nb;:\nc;1 200,5 (e)\n"), 1.5, Double.NaN, 1200.5);
    assertResponse(ofY("geo,y\nAT,1 p\nBE,2 p\n"), 1, 2);
    ofY("g,y\na,1\nb,2\nc,5 d\n").isRefused("Line 4 has '5 d'");
    ofY("geo,y\nAT,1\nBE,:\nFI,5 m\n").isRefused("Line 4 has '5 m'");
  }

  @Test
  void aSpreadsheetsErrorAmongLevelsBringsAWarning() {
    Exit outcome = Exit.on("g,y\na,1\nb,2\n\"#REF!\",4\na,3\n", "y ~ g", flags());
    assertResponse(outcome.notes("Warning: Column 'g' has the level '#REF!'"), 1, 2, 4, 3);
  }
}
