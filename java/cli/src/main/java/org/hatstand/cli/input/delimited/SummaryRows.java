package org.hatstand.cli.input.delimited;

import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.hatstand.internal.text.Words;

/** The rows whose first cell says that they sum up others. They may also be data, so they stay. */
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

  private final LineRanges lines = new LineRanges();
  private final List<String> labels = new ArrayList<>();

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

  void addAll(SummaryRows chunk, long linesAbove) {
    lines.addAll(chunk.lines, linesAbove);
    chunk.labels.forEach(this::name);
  }

  private void name(String label) {
    if (labels.size() < SHOWN && !labels.contains(label)) {
      labels.add(label);
    }
  }

  Optional<String> warning() {
    boolean one = lines.count() == 1;
    return lines.count() == 0
        ? Optional.empty()
        : Optional.of(
            "%s, starting with %s, %s used as data. Remove any line that sums up others."
                .formatted(
                    Words.capital(lines.describe()),
                    Words.list(labels.stream().map(label -> "'" + label + "'").toList(), SHOWN),
                    one ? "was" : "were"));
  }
}
