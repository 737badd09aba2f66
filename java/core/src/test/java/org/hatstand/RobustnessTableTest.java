package org.hatstand;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The table for a paper, through the flat API. The figures are from R's lm and its refits. */
class RobustnessTableTest {
  private static final double[] X = {1, 2, 3, 4, 5, 10}, Y = {1, 3, 2, 5, 4, 12};
  private static final String ODD = "a_b%&|<\\{x}$";

  private static String written(String format, int models, double unit, String... more) {
    List<String> settings =
        new ArrayList<>(List.of("query", "robustness", "add_intercept", "one", "name", ODD));
    settings.addAll(List.of(more));
    double[] y = IntStream.range(0, Y.length).mapToDouble(i -> unit * Y[i]).toArray();
    FlatAnswer column =
        Flat.ask(settings.toArray(String[]::new), new String[] {"x", "y"}, new double[][] {X, y});
    List<String> cells = new ArrayList<>(List.of("query", "robustness_table"));
    for (int k = 0; k < models; k++) {
      cells.addAll(List.of("heading", "<i>" + k));
      for (String name : column.columns("robustness_cells")) {
        for (String text : column.texts("robustness_cells", name)) {
          cells.addAll(List.of(name, text));
        }
      }
    }
    return Flat.ask(cells.toArray(String[]::new), new String[0], new double[0][])
        .texts("robustness_table", format)[0];
  }

  private static List<String> lines(double unit, String... more) {
    return written("text", 1, unit, more)
        .lines()
        .map(line -> line.strip().replaceAll(" +", " "))
        .toList();
  }

  @Test
  void estimatesHaveTheDecimalsOfTheirStandardError() {
    assertEquals(
        List.of(ODD + " 1.190 (0.164)", "p value 0.002", "Without one row 0.800 to 1.252"),
        lines(1).subList(2, 5));
    assertEquals(ODD + " -1190 (164)", lines(-1000).get(2));
    assertEquals(ODD + " 1.19e-9 (1.64e-10)", lines(1e-9).get(2));
    assertEquals(ODD + " 1.2 (0.2)", lines(1, "digits", "1").get(2));
  }

  @Test
  void aPValueIsNeverRoundedOntoTheLevel() {
    assertEquals("p value 0.0019", lines(1, "alpha", "0.002").get(3));
  }

  @Test
  void namesStayTextInEveryFormat() {
    assertTrue(
        written("latex", 1, -1)
            .contains(
                "\\textbf{a\\_b\\%\\&\\textbar{}\\textless{}\\textbackslash{}\\{x\\}\\$} &"
                    + " \\centering $-$1.190"));
    assertTrue(written("markdown", 1, 1).contains("**a_b%&amp;\\|&lt;&#92;\\{x\\}\\$**"));
    assertTrue(written("html", 1, 1).contains(">a_b%&amp;|&lt;\\{x}$</th>"));
    assertFalse(written("html", 1, 1).contains("<i>0"));
  }

  @Test
  void manyModelsComeInPartsOfEqualWidth() {
    assertEquals(3, written("latex", 6, 1).split("\\*\\{3}\\{p", -1).length);
  }
}
