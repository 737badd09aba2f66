package org.hatstand.cli.input.delimited;

import java.util.ArrayList;
import java.util.List;
import org.hatstand.internal.text.Words;

/** Line numbers for a notice, added in rising order. Only the first few runs are kept. */
final class LineRanges {
  private static final int SHOWN = 5;

  private final List<long[]> runs = new ArrayList<>();
  private long count;
  private long unlisted;

  static LineRanges of(List<Line> lines) {
    LineRanges ranges = new LineRanges();
    lines.forEach(line -> ranges.add(line.number()));
    return ranges;
  }

  void add(long line) {
    count++;
    if (!runs.isEmpty() && runs.get(runs.size() - 1)[1] == line - 1) {
      runs.get(runs.size() - 1)[1] = line;
    } else if (runs.size() < SHOWN) {
      runs.add(new long[] {line, line});
    } else {
      unlisted++;
    }
  }

  /** Adds lines that were counted from further down. */
  LineRanges addAll(LineRanges other, long linesAbove) {
    for (long[] run : other.runs) {
      for (long line = run[0]; line <= run[1]; line++) {
        add(line + linesAbove);
      }
    }
    count += other.unlisted;
    unlisted += other.unlisted;
    return this;
  }

  long count() {
    return count;
  }

  /** Returns words such as "lines 3 to 4, 9 and 12 others". */
  String describe() {
    List<String> parts =
        runs.stream().map(run -> run[0] + (run[0] == run[1] ? "" : " to " + run[1])).toList();
    return (count == 1 ? "line " : "lines ") + Words.listFirst(parts, parts.size() + unlisted);
  }
}
