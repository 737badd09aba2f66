package org.hatstand.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hatstand.internal.measures.Offered;
import org.hatstand.internal.specification.Specification;
import org.hatstand.rules.RuleSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OutputTest {
  private static final String EXAMPLE = "../../conformance/data/influence4.txt";
  private static final String LABELLED =
      "id,x,y,g\n"
          + "=1+1,1,3,a\n"
          + "\"a,\"\"b\"\"\",2,5,a\n"
          + "@c,3,9,b\n"
          + "-4,4,9,b\n"
          + "\u001b[2J,5,11,c\n"
          + "+f,10,21,c\n"
          + "g,6,,c\n";

  @TempDir Path folder;

  private static Exit example(String... options) {
    return Exit.run(
        new byte[0],
        Stream.concat(Stream.of(EXAMPLE, "y ~ x"), Arrays.stream(options)).toArray(String[]::new));
  }

  @Test
  void theSummaryShowsRow21AsPublished() {
    assertTrue(
        Pattern.compile("21 +0.311532 +\\S+ +-11.467011 +4.048013")
            .matcher(example().out())
            .find());
    assertEquals("", example().err());
  }

  @Test
  void csvHasTheDocumentedColumnsAndLabelsStayText() {
    List<String> lines =
        Exit.on(
                LABELLED,
                "y ~ x",
                "--id",
                "id",
                "--format",
                "csv",
                "--measures",
                "rstudent,dfbetas")
            .out()
            .lines()
            .toList();
    assertEquals("row,status,rstudent,dfbetas[(Intercept)],dfbetas[x]", lines.get(0));
    List<String> starts =
        List.of(
            "'=1+1,ok,",
            "\"a,\"\"b\"\"\",ok,",
            "'@c,ok,Inf,",
            "-4,ok,",
            "\u001b[2J,",
            "'+f,ok,",
            "g,missing,NaN,");
    IntStream.range(0, starts.size())
        .forEach(i -> assertTrue(lines.get(i + 1).startsWith(starts.get(i)), lines.get(i + 1)));
    assertFalse(
        Exit.on(LABELLED, "y ~ x", "--id", "id", "--measures", "hat").out().contains("\u001b"));
  }

  @Test
  void jsonIsValidWithNanAndInfinity() throws IOException {
    String json =
        Exit.on(
                LABELLED,
                "y ~ x",
                "--id",
                "id",
                "--format",
                "json",
                "--rules",
                "r",
                "--without",
                "@c",
                "--group",
                "g",
                "--fragility",
                "x")
            .out();
    List<String> rstudent = new ArrayList<>();
    Set<String> keys = new HashSet<>();
    try (JsonParser parser =
        new JsonFactory()
            .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION)
            .createParser(json)) {
      while (parser.nextToken() != null) {
        keys.add(parser.currentName());
        if (parser.currentToken().isScalarValue() && "rstudent".equals(parser.currentName())) {
          rstudent.add(parser.getText());
        }
      }
    }
    assertEquals(List.of("Inf", "null"), List.of(rstudent.get(2), rstudent.get(6)));
    assertTrue(
        keys.containsAll(
            List.of(
                "format_version",
                "coefficients",
                "flags",
                "without",
                "groups",
                "jackknife",
                "fragility",
                "rows")));
  }

  @Test
  void csvHoldsTheTableOfTheQuestionAsked() {
    assertEquals(
        5.12, example("--without", "21", "--format", "csv").numbers("estimate_without")[1], 0.005);
    assertEquals(List.of("21", "21", "21"), example("--table", "flags").column("row"));
    assertEquals(
        List.of("TRUE"),
        example("--table", "verdict", "--threshold", "hat=0.15")
            .column("high_leverage")
            .subList(0, 1));
    example("--without", "21", "--masked", "--format", "csv").isRefused("--table");
    example("--without", "22").isRefused("no row 22");
  }

  @Test
  void nothingComesInAnotherFormOrForAnotherModelThanAskedWithoutAWord() {
    example("--output", folder.resolve("out.xlsx").toString()).isRefused("text, CSV or JSON");
    example("--table", "verdict", "--format", "text").isRefused("--format csv");
    assertTrue(
        Exit.on(LABELLED, "y ~ .", "--id", "id", "--group", "g")
            .err()
            .contains("The dot leaves out 'g'"));
  }

  @Test
  void theInputIsNeverWrittenOver() throws IOException {
    Path input = Files.copy(Path.of(EXAMPLE), folder.resolve("data.txt"));
    Path link = Files.createSymbolicLink(folder.resolve("link.csv"), input);
    Exit.run(new byte[0], input.toString(), "y ~ x", "--output", link.toString())
        .isRefused("input file");
    Exit.run(new byte[0], input.toString(), "y ~ x", "--report", input.toString())
        .isRefused("input file");
    assertEquals(-1, Files.mismatch(input, Path.of(EXAMPLE)));
  }

  @Test
  void aFailedRunLeavesAnEarlierOutputAlone() throws IOException {
    Path output = Files.writeString(folder.resolve("out.csv"), "earlier");
    example("--output", output.toString(), "--weights", "y")
        .isRefused("weights is -0.0716 in row 1");
    assertEquals("earlier", Files.readString(output));
    assertEquals(0, example("--output", output.toString()).code());
    assertTrue(Files.readString(output).startsWith("row,status,"));
  }

  @Test
  void exitCodesTellTheKindOfFailure() {
    assertEquals(1, Exit.run(new byte[0], "absent.csv", "y ~ x").code());
    assertEquals(2, example("--colour").code());
    assertEquals(2, Exit.run(new byte[0]).code());
    assertEquals(3, example("--output", folder.resolve("absent/out.csv").toString()).code());
  }

  @Test
  void theLocaleChangesNothing() {
    String[] options = {"--measures", "all", "--rules", "belsley", "--without", "21"};
    Exit expected = example(options);
    Locale before = Locale.getDefault();
    try {
      for (String tag : List.of("tr-TR", "de-DE", "ar-EG")) {
        Locale.setDefault(Locale.forLanguageTag(tag));
        assertEquals(expected, example(options));
      }
    } finally {
      Locale.setDefault(before);
    }
  }

  @Test
  void helpListsEveryMeasureAndRuleSet() {
    String help = Exit.run(new byte[0], "--help").out();
    Offered.by(Specification.LINEAR.model())
        .forEach(measure -> assertTrue(help.contains(" " + measure.label())));
    RuleSet.names().forEach(name -> assertTrue(help.contains(name)));
  }

  @Test
  void aRepeatedIdStillNamesOneRowAndCanBeHandedBack() {
    String file = "id,x,y\na,1,1\nb,2,3\nc,3,2\nd,4,5\ne,5,4\na,10,12\nf,7,\n";
    String flagged = Exit.on(file, "y ~ x", "--id", "id", "--table", "flags").column("row").get(0);
    assertEquals("a [row 6]", flagged);
    Exit.on(file, "y ~ x", "--id", "id", "--without", "a").isRefused("'" + flagged + "'");
    Exit both = Exit.on(file, "y ~ x", "--id", "id", "--without", flagged, "--format", "csv");
    assertEquals(0.8, both.numbers("estimate_without")[1], 1e-12);
    assertEquals("a", Exit.on(file, "y ~ x", "--id", "id", "--format", "csv").column("row").get(5));
    assertTrue(Exit.on(file, "y ~ x", "--without", "7").out().contains("Row 7 was not in the fit"));
  }
}
