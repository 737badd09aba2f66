package org.hatstand.cli.input.delimited;

import java.nio.CharBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.hatstand.internal.text.Words;

/** The rows whose first cell says that they sum up others. They may also be data, so they stay. */
final class SummaryRows {
  private static final Pattern LABEL =
      Pattern.compile(
          "(?i)((grand |sub-?)?totals?|sum|mean|median|average|avg|s\\.?d|st(d|andard)?\\.?"
              + " ?dev\\w*|.*\\(total\\)|.* total)[.:]?");
  private static final int LONGEST_LABEL = 60;
  private static final int SHOWN = 3;

  private final LineRanges lines = new LineRanges();
  private final List<String> labels = new ArrayList<>();

  /** Takes a row's first cell that is not empty. */
  void see(long line, char[] text, int from, int to) {
    // Most cells are turned away by their first two letters or their last.
    int start = to - from < 2 ? 0 : (text[from] | 32) << 16 | (text[from + 1] | 32);
    boolean possible =
        switch (start) {
          case 't' << 16 | 'o', 's' << 16 | 'u', 's' << 16 | 'd', 's' << 16 | 't' -> true;
          case 's' << 16 | '.', 'm' << 16 | 'e', 'a' << 16 | 'v' -> true;
          default -> to - from > 6 && (text[to - 3] == 't' || text[to - 4] == 't');
        };
    if (possible
        && to - from <= LONGEST_LABEL
        && LABEL.matcher(CharBuffer.wrap(text, from, to - from)).matches()) {
      String label = new String(text, from, to - from);
      // Without a mean above it, SD is South Dakota.
      if (lines.count() > 0 || !label.equalsIgnoreCase("SD")) {
        lines.add(line);
        name(label);
      }
    }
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
