package org.hatstand.cli.input.delimited;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.hatstand.internal.text.Words;

/** The lines between the header and the rows: units, or a survey's questions and their ids. */
final class Subheader {
  private static final int MOST_LINES = 3;
  private static final int JUDGED_ROWS = 30;
  private static final int FEWEST_ALIKE = 3;

  /** What only the headings of Qualtrics, SurveyMonkey and Eurostat's workbooks have. */
  private static final Pattern SIGN =
      Pattern.compile(
          "(?s)\\{[\"']ImportId[\"'].*|Open-Ended Response|[A-Z_\\d]+ \\((Labels|Codes)\\)");

  /**
   * Such as "<5" or "12 yrs", but not the units "1/s" and "1000 t" or the question "2. Your age?".
   */
  private static final Pattern SPOILT_NUMBER =
      Pattern.compile(
          "(?!1[0 ,]*[ /^]\\D|10\\^)[-<>~=$\u2264\u2265 ]*+\\.?\\d\\S*+("
              + " \\S++)?|[<>].*|(?i:n\\.?d\\.?|n\\.a\\.?|b\\.?d\\.?l\\.?|missing)");

  private static final Pattern FILLER = Pattern.compile("-+|[(\\[].*[)\\]]|(?i:units?:?)|Response");

  private Subheader() {}

  /** Returns such lines at the top of those {@code below} the header. */
  static List<Line> find(List<Line> below, Set<String> missing) {
    int count = 0;
    for (int k = 0; k < Math.min(MOST_LINES, below.size() - 1); k++) {
      Line line = below.get(k);
      List<Line> rest = below.subList(k + 1, Math.min(below.size(), k + 1 + JUDGED_ROWS));
      if (line.cells().stream().anyMatch(SIGN.asMatchPredicate())
          || line.text().equals("TIME")
          || (count == k
              && (countsColumns(line, "[(\\[]%d[)\\]]") || describes(line, rest, missing)))) {
        count = k + 1;
      } else if (line.cells().stream().anyMatch(LineKinds::isValue)
          // A question may be a number, but then the ids follow it.
          && !rest.get(0).lead().startsWith("{\"ImportId\"")) {
        break;
      }
    }
    return below.subList(0, count);
  }

  /**
   * Says why the first of the rows may be such a line after all. With numbers in it, it may also be
   * data, so it stays.
   */
  static Optional<String> doubt(List<Line> rows, List<String> names, Set<String> missing) {
    Line line = rows.get(0);
    List<Line> rest = rows.subList(1, Math.min(rows.size(), 1 + JUDGED_ROWS));
    boolean aboveWords = false;
    for (int j = 0; j < names.size(); j++) {
      String cell = line.cell(j);
      List<String> column = column(rest, j, missing);
      if (cell.isEmpty() || missing.contains(cell) || column.size() < FEWEST_ALIKE) {
        continue;
      }
      long values = column.stream().filter(LineKinds::isValue).count();
      aboveWords |= values == 0;
      if (values == column.size()
          && !LineKinds.isValue(cell)
          && !SPOILT_NUMBER.matcher(cell).matches()) {
        return Optional.of(
            "it has '%s' in column '%s', where the rows below it have numbers"
                .formatted(Words.shorten(cell, 40), names.get(j)));
      }
    }
    return countsColumns(line, "%d") && (aboveWords || line.filled() > 3)
        ? Optional.of("its cells count the columns")
        : Optional.empty();
  }

  private static List<String> column(List<Line> rows, int j, Set<String> missing) {
    return rows.stream()
        .map(row -> row.cell(j))
        .filter(cell -> !cell.isEmpty() && !missing.contains(cell))
        .toList();
  }

  /** Official tables number their columns, as in (1), (2), (3), which would read as negative. */
  private static boolean countsColumns(Line line, String pattern) {
    List<String> cells = line.cells().stream().filter(cell -> !cell.isEmpty()).toList();
    return cells.size() > 1
        && IntStream.range(0, cells.size())
            .allMatch(j -> cells.get(j).matches(pattern.replace("%d", "" + (j + 1))));
  }

  /**
   * Such a line has words where the rows have numbers, and none of its words comes again below, as
   * a level or a mark of a missing value would.
   */
  private static boolean describes(Line line, List<Line> rest, Set<String> missing) {
    int aboveNumbers = 0;
    int spoilt = 0;
    int aboveText = 0;
    int questions = 0;
    boolean values = false;
    for (int j : IntStream.range(0, line.cells().size()).toArray()) {
      String cell = line.cell(j);
      if (cell.isEmpty() || missing.contains(cell)) {
        continue;
      }
      List<String> column = column(rest, j, missing);
      if (LineKinds.isValue(cell)) {
        values = true;
        continue;
      }
      questions += cell.contains(" ") && cell.endsWith("?") ? 1 : 0;
      if (column.contains(cell)) {
        return false;
      }
      if (2 * column.stream().filter(LineKinds::isValue).count() > column.size()) {
        aboveNumbers++;
        spoilt += SPOILT_NUMBER.matcher(cell).matches() ? 1 : 0;
      } else {
        aboveText += FILLER.matcher(cell).matches() ? 0 : 1;
      }
    }
    boolean responses = line.cell(0).isEmpty() && line.cells().contains("Response");
    boolean units = 2 * spoilt < aboveNumbers && (aboveNumbers > 1 || aboveText == 0);
    return responses || (!values && (units || 2 * questions > line.filled()));
  }
}
