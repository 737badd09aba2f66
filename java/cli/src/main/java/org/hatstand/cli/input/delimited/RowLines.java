package org.hatstand.cli.input.delimited;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.hatstand.internal.text.Words;

/** Where the rows stand in the file: the first, and each that does not follow the one above. */
final class RowLines {
  private static final int SHOWN = 6;

  private record Start(long row, long line) {}

  private final List<Start> starts = new ArrayList<>();
  private long unlisted;
  private long offset = -1;

  /** Takes a row, counted from 0. */
  void add(long row, long line) {
    if (line - row != offset) {
      offset = line - row;
      if (starts.size() < SHOWN) {
        starts.add(new Start(row, line));
      } else {
        unlisted++;
      }
    }
  }

  void addAll(RowLines chunk, long rowsAbove, long linesAbove) {
    chunk.starts.forEach(start -> add(rowsAbove + start.row, linesAbove + start.line));
    unlisted += chunk.unlisted;
    offset = chunk.starts.isEmpty() ? offset : chunk.offset + linesAbove - rowsAbove;
  }

  /** Says nothing if the rows start on the {@code usual} line and go on without a gap. */
  Optional<String> notice(long usual, boolean spreadsheet) {
    if (starts.isEmpty() || (starts.size() == 1 && starts.get(0).line == usual)) {
      return Optional.empty();
    }
    String place = spreadsheet ? "the sheet's row " : "line ";
    List<String> parts =
        starts.stream()
            .map(start -> "row " + (start.row + 1) + " is " + place + start.line)
            .toList();
    return Optional.of(
        "In the results, "
            + Words.list(parts, SHOWN)
            + (unlisted > 0
                ? ". The count shifts again further down, so give --id to name the rows."
                : ", and so on."));
  }
}
