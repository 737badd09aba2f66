package org.hatstand.cli;

import static org.hatstand.cli.ArchiveTest.zip;
import static org.hatstand.cli.Readings.assertResponse;
import static org.hatstand.cli.Readings.ofY;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Workbooks with the XML that Excel, XlsxWriter and openpyxl write. */
class WorkbookTest {
  private static final String EXCEL = "<calcPr calcId='191029'/>";
  private static final String LIBRARY = "<calcPr calcId='124519' fullCalcOnLoad='1'/>";
  private static final String MANUAL = "<calcPr calcId='124519' calcMode='manual' calcOnSave='0'/>";

  private static String number(Object value) {
    return "<c><v>" + value + "</v></c>";
  }

  private static String text(String value) {
    return "<c t='inlineStr'><is><t>" + value + "</t></is></c>";
  }

  private static byte[] workbook(boolean strict, String settings, String... rows)
      throws IOException {
    String main =
        strict
            ? "http://purl.oclc.org/ooxml/spreadsheetml/main"
            : "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    String links =
        strict
            ? "http://purl.oclc.org/ooxml/officeDocument/relationships"
            : "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    String data = Arrays.stream(rows).collect(Collectors.joining("</row><row>", "<row>", "</row>"));
    return zip(
        Map.of(
            "_rels/.rels",
            "<Relationships><Relationship Id='a' Type='"
                + links
                + "/officeDocument' Target='xl/workbook.xml'/></Relationships>",
            "xl/_rels/workbook.xml.rels",
            "<Relationships><Relationship Id='a' Type='"
                + links
                + "/worksheet' Target='/xl/Sheet1.xml'/><Relationship Id='b' Type='"
                + links
                + "/sharedStrings' Target='strings.xml'/></Relationships>",
            "xl/workbook.xml",
            "<workbook xmlns='"
                + main
                + "' xmlns:r='"
                + links
                + "'><sheets><sheet name='Data' sheetId='1' r:id='a'/></sheets>"
                + settings
                + "</workbook>",
            "xl/strings.xml",
            "<sst xmlns='" + main + "'><si><r><t>y</t></r><rPh><t>wai</t></rPh></si></sst>",
            "xl/sheet1.xml",
            "<worksheet xmlns='" + main + "'><sheetData>" + data + "</sheetData></worksheet>"));
  }

  /** The columns x and y, where y is 1.125, 2.5 and the given cell, which is B4. */
  private static byte[] endingIn(String settings, String cell) throws IOException {
    return workbook(
        false,
        settings,
        text("x") + text("y"),
        number(1) + number(1.125),
        number(2) + number(2.5),
        number(4) + cell);
  }

  @ParameterizedTest
  @ValueSource(strings = {"<v>0</v>", "<v></v>", "<v/>", ""})
  void aFormulaThatWasNeverCalculatedIsRefusedOnlyWhereItIsUsed(String stored) throws IOException {
    for (String settings : List.of(LIBRARY, MANUAL)) {
      byte[] file = endingIn(settings, "<c><f>6*2</f>" + stored + "</c>");
      ofY(file).isRefused("Cell B4", "never calculated", "recalculate");
      Exit.on(file, "x ~ factor(y)").isRefused("Cell B4");
      Exit.on(file, "x ~ 1", "--id", "y").isRefused("Cell B4");
      assertResponse(Exit.on(file, "x ~ 1", Readings.flags()), 1, 2, 4);
    }
  }

  @Test
  void aCalculatedFormulaIsReadEvenIfItGivesZeroOrNothing() throws IOException {
    assertResponse(ofY(endingIn(EXCEL, "<c><f>6*2</f><v>12</v></c>")), 1.125, 2.5, 12);
    assertResponse(ofY(endingIn(LIBRARY, "<c><f>6*2</f><v>12</v></c>")), 1.125, 2.5, 12);
    assertResponse(ofY(endingIn(EXCEL, "<c><f>6-6</f><v>0</v></c>")), 1.125, 2.5, 0);
    assertResponse(ofY(endingIn(LIBRARY, number(0))), 1.125, 2.5, 0);
    assertEquals(
        "missing",
        ofY(endingIn(EXCEL, "<c t='str'><f>\"\"</f><v></v></c>")).column("status").get(2));
    ofY(endingIn(EXCEL, "<c><f>6*2</f></c>")).isRefused("Cell B4");
  }

  @Test
  void theZerosThatPadAnArrayFormulaAreNotValues() throws IOException {
    String array = "<c><f t='array' ref='A3:B3'>A2:B2*2</f><v>0</v></c>" + number(0);
    ofY(workbook(false, LIBRARY, text("x") + text("y"), number(1) + number(2), array))
        .isRefused("Cell B3", "never calculated");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {"3,125|3125|3.125", "1.234|1.234|1234", "$1.234|1.234|1234"})
  void textWithTwoReadingsNeedsTheFlagWhichLeavesNumberCellsAlone(
      String cell, double point, double comma) throws IOException {
    byte[] file = endingIn(EXCEL, text(cell));
    ofY(file).isRefused("Cell B4 has '" + cell + "'", "ambiguous", "--decimal");
    assertResponse(ofY(file, "--decimal", "point"), 1.125, 2.5, point);
    assertResponse(ofY(file, "--decimal", "comma"), 1.125, 2.5, comma);
  }

  @Test
  void textWithOneReadingIsReadButDoesNotSettleAnotherStrayCell() throws IOException {
    assertResponse(ofY(endingIn(EXCEL, text("1,5"))), 1.125, 2.5, 1.5);
    assertResponse(ofY(endingIn(EXCEL, text("1.5"))), 1.125, 2.5, 1.5);
    ofY(workbook(false, EXCEL, text("y"), number(2), text("1.5"), text("3,125")))
        .isRefused("Cell A4", "ambiguous");
    assertResponse(ofY(workbook(false, EXCEL, text("y"), text("1.5"), text("3.125"))), 1.5, 3.125);
  }

  @Test
  void numberCellsKeepTheirValueAsLabelsGroupsAndMissingCodes() throws IOException {
    byte[] file = endingIn(EXCEL, number(10));
    List<String> values = List.of("1.125", "2.5", "10");
    assertEquals(values, ofY(file, "--id", "y", "--decimal", "comma").column("row"));
    assertEquals(
        values,
        Exit.on(file, "x ~ 1", "--group", "y", "--decimal", "comma", "--format", "csv")
            .column("group"));
    assertEquals("missing", ofY(file, "--na", "2.5", "--decimal", "comma").column("status").get(1));
  }

  /** Excel shows 1 January 2024 as 45292, and as 1462 less in the 1904 system. */
  @ParameterizedTest
  @CsvSource({
    "2024-01-01, 0, 45292",
    "2024-01-01T18:00:00, 0, 45292.75",
    "2024-01-01T06:00:00.000000000000159Z, 0, 45292.25",
    "2024-01-01, 1, 43830",
    "1900-01-01, 0, 1",
    "12:00:00, 0, 0.5",
    "PT36H, 0, 1.5"
  })
  void anIsoDateCountsDays(String date, int from1904, double days) throws IOException {
    byte[] file =
        endingIn("<workbookPr date1904='" + from1904 + "'/>", "<c t='d'><v>" + date + "</v></c>");
    assertResponse(ofY(file), 1.125, 2.5, days);
    assertResponse(Exit.on(file, "x ~ 1", Readings.flags()), 1, 2, 4);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void datesAreComparedWithAQuotedDate(int from1904) throws IOException {
    String day = "<c t='d'><v>%s</v></c>";
    byte[] file =
        workbook(
            false,
            "<workbookPr date1904='" + from1904 + "'/>",
            text("day") + text("y"),
            day.formatted("2020-12-30") + number(1),
            day.formatted("2020-12-31") + number(3),
            day.formatted("2021-01-01") + number(7),
            day.formatted("2021-01-02") + number(11));
    Exit outcome = Exit.on(file, "y ~ I(day >= \"2021-01-01\")", Readings.flags());
    assertArrayEquals(new double[] {2, 2, 9, 9}, outcome.numbers("fitted"), 1e-12);
  }

  @Test
  void aStrictWorkbookIsRead() throws IOException {
    assertResponse(ofY(workbook(true, EXCEL, "<c t='s'><v>0</v></c>", number(3), number(5))), 3, 5);
  }

  @Test
  void cellsWithoutAHeadingDoNotShiftTheColumns() throws IOException {
    Exit outcome =
        ofY(
            workbook(
                false,
                EXCEL,
                text("x") + text("y"),
                number(1) + number(3) + number(70),
                number(2) + number(5) + number(80)));
    assertResponse(outcome, 3, 5);
    assertTrue(outcome.err().contains("starting with C2"), outcome.err());
  }

  @ParameterizedTest
  @ValueSource(strings = {"#REF!", "#DIV/0!", "#N/A", "#SPILL!"})
  void anErrorIsMissingInAnyColumn(String error) throws IOException {
    String cell = "<c t='e'><v>" + error + "</v></c>";
    byte[] file =
        workbook(
            false,
            EXCEL,
            text("g") + text("y"),
            text("a") + number(1),
            cell + number(50),
            text("a") + number(3),
            text("b") + number(7),
            text("b") + cell,
            text("b") + number(9));
    Exit outcome =
        Exit.on(file, "y ~ g", "--format", "csv", "--table", "coefficients", "--na-only");
    outcome.notes("column 'g': 1 '" + error + "'", "cell A3", "cell B6");
    assertArrayEquals(new double[] {2, 6}, outcome.numbers("estimate"), 1e-12);
  }

  @Test
  void aMacroModuleIsNoSheetOfCells() throws IOException {
    String module =
        "<sheets><sheet name='Module1' sheetId='2' state='veryHidden' r:id=''/></sheets>";
    byte[] file = endingIn(module, number(4));
    assertResponse(ofY(file), 1.125, 2.5, 4);
    ofY(file, "--sheet", "Module1").isRefused("has no cells");
  }

  @Test
  void aNumberIsSpeltAsTheSheetShowsIt() throws IOException {
    byte[] file =
        workbook(
            false,
            EXCEL,
            text("id") + number("2020.0") + number("2.021E3"),
            number("2.2999999999999998") + number(1) + number(3),
            number("9007199254740993") + number(2) + number(5),
            number("7.0") + number(3) + number(8));
    Exit outcome = Exit.on(file, "`2021` ~ `2020`", Readings.flags("--id", "id"));
    assertResponse(outcome, 3, 5, 8);
    assertEquals(List.of("2.3", "9007199254740993", "7"), outcome.column("row"));
  }

  @Test
  void aLegendBelowTheTableIsSkippedHoweverFarTheStylesGo() throws IOException {
    byte[] file =
        workbook(
            false,
            EXCEL,
            text("g") + text("x") + text("y"),
            text("a") + number(1) + number(3),
            text("b") + number(2) + number(5),
            "",
            text("Special value"),
            text(":") + text("not available") + "</row><row r='1048576'>");
    assertResponse(ofY(file).notes("lines 5 to 6 below the table"), 3, 5);
  }

  @Test
  void aFewBytesCannotCostMuchTimeOrMemory() throws IOException {
    ofY(endingIn(EXCEL, number(1) + "</row><row r='2000000000'>" + number(1)))
        .isRefused("no row 2000000000");
    ofY(endingIn(EXCEL, number("1E999999999"))).isRefused("Inf");
    String nested = "<rPh>".repeat(20_000) + "</rPh>".repeat(20_000);
    assertResponse(
        ofY(endingIn(EXCEL, "<c t='inlineStr'><is><t>4</t>" + nested + "</is></c>")),
        1.125,
        2.5,
        4);
    String[] far = Collections.nCopies(7000, "<c r='XFD1'/>").toArray(String[]::new);
    ofY(workbook(false, EXCEL, far)).isRefused("more than 100 MB");
  }

  @Test
  void otherArchivesAndDamagedWorkbooksAreToldApart() throws IOException {
    assertResponse(ofY(zip(Map.of("data.csv", "y\n1\n2\n"))), 1, 2);
    ofY(endingIn(EXCEL, "<c><v>1</c>")).isRefused("damaged");
    ofY(endingIn(EXCEL, "<c t='s'><v>7</v></c>")).isRefused("damaged");
    ofY(Arrays.copyOf(endingIn(EXCEL, number(1)), 300)).isRefused("damaged");
  }
}
