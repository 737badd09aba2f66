package org.hatstand.cli.input.delimited;

import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.internal.text.Words;

/** The rows whose label, value or place suggests a summary. They may also be data, so they stay. */
final class SummaryRows {
  private static final Pattern LABEL =
      Pattern.compile(
          "(?i)((grand |sub-?)?totals?|sum|mean|median|average|avg|s\\.?d|st(d|andard)?\\.?"
              + " ?dev\\w*|.*\\(total\\)|.* total)[.:]?");
  private static final String[] STARTS =
      "total,grand t,subt,sub-t,sum,mean,media,aver,avg,sd,s.d,std,st.,st d,standard d"
          .split(",", -1);
  private static final String[][] BY_INITIAL =
      IntStream.rangeClosed(0, 'z')
          .mapToObj(c -> Arrays.stream(STARTS).filter(s -> s.charAt(0) == c).toArray(String[]::new))
          .toArray(String[][]::new);
  private static final int LONGEST_LABEL = 60;
  private static final int SHOWN = 3;
  private static final int MOST_APART = 5;
  private static final int FEWEST_PARTS = 5;
  private static final double ROUNDING = 1e-3;
  private static final int BLOCK = 1024;

  private final LineRanges lines = new LineRanges();
  private final List<String> labels = new ArrayList<>();

  /** The rows above the first blank line that has any, and whether one comes before them all. */
  private long rowsAboveBlank;

  private boolean startsBlank;

  /**
   * By length, the last cell that only began like a label, since a name such as Total Oil recurs.
   */
  private final char[][] ordinary = new char[LONGEST_LABEL + 1][0];

  /** Takes a row's first cell that is not empty. */
  void see(long line, char[] text, int from, int to) {
    int length = to - from;
    if (length > LONGEST_LABEL
        || !mayBeLabel(text, from, to)
        || Arrays.equals(text, from, to, ordinary[length], 0, ordinary[length].length)) {
      return;
    }
    if (!LABEL.matcher(CharBuffer.wrap(text, from, length)).matches()) {
      ordinary[length] = Arrays.copyOfRange(text, from, to);
    } else {
      String label = new String(text, from, length);
      // Without a mean above it, SD is South Dakota.
      if (lines.count() > 0 || !label.equalsIgnoreCase("SD")) {
        lines.add(line);
        name(label);
      }
    }
  }

  /** Spares nearly every row the pattern. */
  private static boolean mayBeLabel(char[] text, int from, int to) {
    if (text[to - 1] <= '9' && text[to - 1] >= '0') {
      return false;
    }
    int initial = text[from] | 32;
    for (String start : initial < BY_INITIAL.length ? BY_INITIAL[initial] : BY_INITIAL[0]) {
      if (hasAt(start, text, from, to)) {
        return true;
      }
    }
    return to - from > 6 && (hasAt("total", text, to - 5, to) || hasAt("total", text, to - 6, to));
  }

  private static boolean hasAt(String word, char[] text, int at, int to) {
    for (int k = 0; k < word.length(); k++) {
      if (at + k >= to || (text[at + k] | 32) != word.charAt(k)) {
        return false;
      }
    }
    return true;
  }

  void seeBlank(long rowsAbove) {
    startsBlank |= rowsAbove == 0;
    rowsAboveBlank = rowsAboveBlank > 0 ? rowsAboveBlank : rowsAbove;
  }

  void addAll(SummaryRows chunk, long rowsAbove, long linesAbove) {
    if (chunk.startsBlank) {
      seeBlank(rowsAbove);
    }
    if (chunk.rowsAboveBlank > 0) {
      seeBlank(rowsAbove + chunk.rowsAboveBlank);
    }
    lines.addAll(chunk.lines, linesAbove);
    chunk.labels.forEach(this::name);
  }

  private void name(String label) {
    if (labels.size() < SHOWN && !labels.contains(label)) {
      labels.add(label);
    }
  }

  /** Takes the table's number of rows, and its used columns of numbers. */
  Optional<String> warning(long rows, List<DataColumn> columns) {
    return labelled()
        .or(() -> columns.stream().flatMap(column -> total(column, rows).stream()).findFirst())
        .or(() -> apart(rows))
        .map(doubt -> doubt + " used as data. Remove any line that sums up others.");
  }

  private Optional<String> labelled() {
    return lines.count() == 0
        ? Optional.empty()
        : Optional.of(
            "%s, starting with %s, %s"
                .formatted(
                    Words.capital(lines.describe()),
                    Words.list(labels.stream().map(label -> "'" + label + "'").toList(), SHOWN),
                    lines.count() == 1 ? "was" : "were"));
  }

  private Optional<String> apart(long rows) {
    long below = rows - rowsAboveBlank;
    return below < 1 || below > MOST_APART || rowsAboveBlank <= 2 * below
        ? Optional.empty()
        : Optional.of(
            below == 1
                ? "The last row, which stands below a blank line, was"
                : "The last " + below + " rows, which stand below a blank line, were");
  }

  /** Its value gives a total away, in whatever language it is labelled. */
  private static Optional<String> total(DataColumn column, long rows) {
    return LongStream.of(0, rows - 1)
        .filter(row -> rows > FEWEST_PARTS && sumsUp(column, row, rows))
        .mapToObj(
            row ->
                "The %s row, whose '%s' is the sum of all the others, was"
                    .formatted(row == 0 ? "first" : "last", column.name()))
        .findFirst();
  }

  /** The parts are not negative, so an ordinary row is ruled out by the first few. */
  private static boolean sumsUp(DataColumn column, long row, long rows) {
    double[] values = new double[BLOCK];
    column.read(row, values, 1);
    double total = values[0];
    double sum = 0;
    long parts = 0;
    for (long first = 0;
        first < rows && total > 0 && sum <= (1 + ROUNDING) * total;
        first += BLOCK) {
      int count = (int) Math.min(BLOCK, rows - first);
      column.read(first, values, count);
      for (int i = 0; i < count; i++) {
        if (values[i] < 0) {
          return false;
        }
        if (values[i] > 0 && first + i != row) {
          sum += values[i];
          parts++;
        }
      }
    }
    return parts >= FEWEST_PARTS && Math.abs(sum - total) <= ROUNDING * total;
  }
}
