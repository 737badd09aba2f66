package org.hatstand.cli;

import static org.hatstand.cli.Readings.assertResponse;
import static org.hatstand.cli.Readings.flags;
import static org.hatstand.cli.Readings.ofY;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Rules, stacked and repeated headers, second tables and notes. In these files _ is the separator.
 */
class LayoutTest {
  private static final String HEADER = "x_y_z\n";
  private static final String TOP = "1_2_7\n2_3_7\n3_5_7\n";
  private static final String REST = "4_8_7\n5_9_7\n";

  private static List<String> saved(String file) {
    return List.of(",", ";", "\t", "|", "   ").stream()
        .map(separator -> file.replace("_", separator))
        .map(text -> text.contains(";") ? text.replace("\n", "\r\n") : text)
        .toList();
  }

  private static void assertReads(String file, String formula, String notice, double... response) {
    for (String text : saved(file)) {
      Exit outcome = Exit.on(text, formula, flags());
      assertEquals(0, outcome.code(), text + outcome.err());
      assertResponse(outcome, response);
      assertTrue(outcome.err().contains(notice), text + outcome.err());
    }
  }

  private static void assertRefuses(String file, String... words) {
    saved(file).forEach(text -> Exit.on(text, "y ~ x", flags()).isRefused(words));
  }

  @ParameterizedTest
  @ValueSource(strings = {"---------", "=========", "---_---_---", "--_--_--", "+---+---+"})
  void rulesAreSkipped(String rule) {
    String line = rule + "\n";
    assertReads(HEADER + line + TOP, "y ~ x", "rule on line 2", 2, 3, 5);
    assertReads(line + HEADER + line + TOP + line, "y ~ x", "line 7 below", 2, 3, 5);
    assertReads(HEADER + line + TOP.replace("\n", "\n" + line), "y ~ x", "2, 4 and 6", 2, 3, 5);
    assertRefuses(HEADER + TOP + line + "6_10_21\n", "Line 5 is a rule");
  }

  @Test
  void tablesFromMarkdownAndDatabasesAreRead() {
    String rows = "| 1 | 2 |\n| 2 | 3 |\n| 3 | 5 |\n";
    assertResponse(ofY("# Trial\n\n| x | y |\n|:--|--:|\n" + rows + "\nSee the text.\n"), 2, 3, 5);
    assertResponse(ofY("```csv\nx,y\n1,2\n2,3\n3,5\n```\n"), 2, 3, 5);
    assertResponse(ofY(" x | y\n---+---\n 1 | 2\n 2 | 3\n 3 | 5\n(3 rows)\n"), 2, 3, 5);
  }

  @Test
  void aStackedHeaderIsJoinedByColumn() {
    String file = "A trial\n\nLab_Field_Lot\nsize_size_code\n-------\n" + TOP;
    for (String formula :
        List.of("`Field size` ~ `Lab size`", "V2 ~ V1", "size.2 ~ size.1", "Field ~ Lab")) {
      assertReads(file, formula, "header on lines 3 to 4", 2, 3, 5);
    }
    assertReads(file.replace("-------\n", ""), "`Field size` ~ 1", "lines 3 to 4", 2, 3, 5);
    assertReads(file.replace("3_5_7", file.replace(TOP, "3_5_7")), "V2 ~ V1", "repeated", 2, 3, 5);
    assertReads(HEADER + "(cm)_(kg)_(s)\n=====\n" + TOP, "y ~ x", "lines 1 to 2", 2, 3, 5);
  }

  @Test
  void wordsBelongToTheColumnUnderThem() {
    String rows = "  1      2.0         7\n  2      3.0         8\n  3      5.0         6\n";
    String stacked = "        Dry        Wet\nLot     mass       mass\n-------\n" + rows;
    assertResponse(Exit.on(stacked, "`Wet mass` ~ Lot", flags()), 7, 8, 6);
    assertResponse(
        Exit.on("Lot   Dry mass   Wet mass\n" + rows, "`Dry mass` ~ Lot", flags()), 2, 3, 5);
    assertResponse(ofY("           x     y\n192607   1.5   2.5\n192608   2.5   4.5\n"), 2.5, 4.5);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "\n", "Second region\n", "Region 2\n", "\n\fPage 2\n\n", "\nA trial\n"})
  void aRepeatedHeaderContinuesTheTable(String between) {
    assertReads(
        "A trial\n" + HEADER + TOP + between + HEADER + REST,
        "y ~ x",
        "header is repeated",
        2,
        3,
        5,
        8,
        9);
  }

  @Test
  void aRepeatedHeaderIsFoundWhateverTheUsedColumnsHold() {
    String header = "name,2019,2020\n";
    Exit outcome =
        Exit.on(
            header + "a,1,2\nb,2,3\nSouth,,\n" + header + "c,4,8\n", "`2020` ~ `2019`", flags());
    assertResponse(outcome, 2, 3, 8);
    assertTrue(outcome.err().contains("lines 4 to 5"), outcome.err());
  }

  @Test
  void aSecondTableIsLeftOutAndCanBeReadInstead() {
    String months = HEADER + "202001_2_7\n202002_3_7\n202003_5_7\n";
    String file =
        months + "\nAnnual figures\n" + HEADER + "2020_8_7\n2021_9_7\n\nCopyright 2023 us\n";
    assertReads(file, "y ~ x", "line 6 and all below it", 2, 3, 5);
    saved(file).forEach(text -> assertResponse(ofY(text, "--skip", "5"), 8, 9));
    for (String other :
        List.of("a_b\n1_2\n", "Costs\na_b_c\n" + REST, "a_b_c_d\n----\n1_2_3_4\n")) {
      assertReads(HEADER + TOP + "\n" + other, "y ~ x", "--skip 5", 2, 3, 5);
    }
  }

  @Test
  void aNewTitleAboveTheSameHeaderIsRefusedUntilItIsAComment() {
    String file = HEADER + TOP + "\nSecond region\n" + HEADER + REST;
    assertRefuses(file, "Line 6", "#");
    assertReads(file.replace("Second", "# Second"), "y ~ x", "(line 6)", 2, 3, 5, 8, 9);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Source: census 2020",
        "\nAll figures are in tonnes, as of 2020.\nAsk us",
        "* rounded to tonnes"
      })
  void notesBelowTheTableAreSkipped(String note) {
    assertReads(HEADER + TOP + note, "y ~ x", "below the table", 2, 3, 5);
    assertReads(TOP + note, "V2 ~ V1", "below the table", 2, 3, 5);
  }

  @Test
  void aDamagedRowIsNeverTakenForATitleOrANote() {
    for (String row : List.of("4_8\n", "4\n", "4_8_7_1\n", "4_oops_7\n")) {
      for (String below : List.of("", REST, HEADER + REST)) {
        assertRefuses(HEADER + TOP + row + below, "Line 5");
        assertRefuses(HEADER + TOP + "\n" + row + below, "Line 6");
      }
    }
    assertRefuses(HEADER + TOP + "Second region\n" + REST, "Line 5");
    assertRefuses(HEADER + TOP + "\ny_x_z\n" + REST, "Line 6");
    ofY("name,y\na,1\nb,2\nc,4\n\nSmith, John,3\n").isRefused("Line 6");
    ofY("name y\na 1\nb 2\nc 4\n\nNew York 3\n").isRefused("Line 6");
  }

  @Test
  void aNoteWithTheCellsOfARowDoesNotPassUnseen() {
    String rows = "x y\n1 2\n2 3\n3 5\n";
    assertResponse(ofY(rows + "Copyright 2023\n"), 2, 3, 5);
    assertTrue(ofY(rows + "Printed 2023\n").err().contains("line 5 as data"));
    String named = "name,y\na,2\nb,3\nc,5\n";
    assertResponse(ofY(named + "\nSource: census, 2020\n"), 2, 3, 5);
    assertTrue(ofY(named + "Source: census, 2020\n").err().contains("line 5 as data"));
  }

  @Test
  void blanksInsideTabbedCellsDoNotShiftTheColumns() {
    String file = "a\t12 yrs\t2\nb\t16 yrs\t3\nc\t12 yrs\t5\n";
    assertResponse(Exit.on(file, "V3 ~ 1", flags()), 2, 3, 5);
  }

  @Test
  void aRowWithOnlyANameStaysARow() {
    Exit outcome = ofY("name,y\n---,---\na,1\nNew York,\nb,2\nc,4\nSan Jose,\n");
    assertEquals(List.of("ok", "missing", "ok", "ok", "missing"), outcome.column("status"));
  }

  @Test
  void aGapIsJudgedAlikeWhereverAChunkEnds() {
    String row = "202001,1," + "n".repeat(1014) + "\n";
    for (int shift = 0; shift <= 48; shift += 8) {
      // The rows end a little short of the first megabyte.
      String top = "x,y,z\n" + row.repeat(1023) + "202002,1," + "n".repeat(1008 - shift) + "\n";
      Exit two =
          ofY(top + "\nAnnual figures\nx,y,z\n" + row.replace("202001", "2020").repeat(1100));
      assertEquals(1024, two.column("row").size());
      assertTrue(two.err().contains("line 1027 and all below"), two.err());
      Exit one = ofY(top + "Second region\nx,y,z\n" + row.repeat(2));
      assertEquals(1026, one.column("row").size());
      assertTrue(one.err().contains("lines 1026 to 1027"), one.err());
      ofY(top + "\nSecond region,,\nx,y,z\n" + row).isRefused("Line 1027");
    }
  }

  @Test
  void aHeaderOnEveryPageIsCounted() {
    double[] expected =
        IntStream.range(0, 300).mapToDouble(i -> new int[] {2, 3, 5}[i % 3]).toArray();
    assertReads(
        (HEADER + TOP).repeat(100), "y ~ x", "lines 5, 9, 13, 17, 21 and 94 others", expected);
  }

  @Test
  void isoDatesCountDaysAndSpansOfYearsAreLevels() {
    assertResponse(ofY("y\n1970-01-02\n1969-12-31\n2024-02-29\n"), 1, -1, 19782);
    ofY("y,x\n2023-02-27,1\n2023-02-28,1\n2023-02-29,1\n").isRefused("Line 4", "not a date");
    ofY("y,x\n2023-02-27,1\n2023-02-28,1\n17,1\n").isRefused("Line 4");
    String spans = "y,p\n1,2000-04\n3,2000-04\n5,1960-64\n9,1960-64\n";
    assertEquals(7, Exit.on(spans, "y ~ p", flags()).numbers("fitted")[2], 1e-12);
    Exit.on(spans.replace("1960-64", "2000-05"), "y ~ p").isRefused("a date", "factor(p)");
  }
}
