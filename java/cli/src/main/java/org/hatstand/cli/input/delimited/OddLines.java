package org.hatstand.cli.input.delimited;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.hatstand.cli.input.delimited.LineKinds.LineKind;

/** The lines of one chunk that are not rows. Only a chunk that shows signs of one is surveyed. */
final class OddLines {
  /**
   * A line that is not a row, or a row next to one.
   *
   * @param rowsAbove the chunk's rows before this line
   * @param lead the first cell that is not empty
   * @param text the whole line, if its kind is TEXT or LONE
   */
  record OddLine(LineKind kind, long line, int rowsAbove, String lead, Line text) {}

  final List<OddLine> marks = new ArrayList<>();
  final BitSet skipped = new BitSet();

  private final LineKinds kinds;

  /** Lone words and blank lines whose meaning depends on what follows. */
  private final List<Line> waiting = new ArrayList<>();

  private int rows;
  private int sinceRow;

  /** {@code last} tells whether the file ends with this text. */
  OddLines(String text, long skipThrough, boolean last, LineKinds kinds) {
    this.kinds = kinds;
    Line.forEach(
        text,
        kinds.dialect.separator,
        // A longer gap is refused, or the table has ended within it.
        () -> sinceRow <= TableExtent.LONGEST_GAP,
        line -> {
          if (line.number() > skipThrough
              && !(kinds.dialect.comments && line.filled() > 0 && line.isComment())) {
            see(kinds.within(line));
          }
        });
    int notes = waiting.size();
    for (int k = waiting.size() - 1; last && k >= 0; k--) {
      notes = waiting.get(k).filled() > 0 && kinds.isPlainlyNote(waiting.get(k)) ? k : notes;
    }
    release(last ? Math.min(notes, firstRemark()) : notes);
  }

  /** Returns the first line that was not looked at. */
  long stopAt() {
    return sinceRow > TableExtent.LONGEST_GAP ? skipped.length() : Long.MAX_VALUE;
  }

  private void see(Line line) {
    LineKind kind = kinds.of(line);
    if (kind == LineKind.ROW
        && (follows(LineKind.TEXT) || !waiting.isEmpty())
        && kinds.isRemark(line)) {
      kind = LineKind.LONE;
    }
    if (kind == LineKind.BLANK && !waiting.isEmpty() && standsApart()) {
      // One stands for a run, of which a sheet may have a million.
      waiting.set(waiting.size() - 1, line);
    } else if (kind == LineKind.LONE && waiting.isEmpty() && follows(LineKind.TEXT)) {
      mark(LineKind.TEXT, line);
    } else if (kind == LineKind.LONE || kind == LineKind.BLANK) {
      waiting.add(line);
    } else if (kind == LineKind.ROW && LineKinds.isLabelled(line.lead()) && standsApart()) {
      // "Source: census, 2020" has the cells of a row with a name and a number.
      release(waiting.size());
      mark(LineKind.TEXT, line);
    } else {
      release(
          Math.min(
              firstTitle(kind, line), kind == LineKind.TEXT ? firstRemark() : Integer.MAX_VALUE));
      mark(kind, line);
    }
  }

  /** In a sheet, every line has all its cells, so notes are known by a blank line above them. */
  private int firstRemark() {
    int first = waiting.size();
    for (int k = waiting.size() - 1; k >= 0; k--) {
      if (waiting.get(k).filled() == 0) {
        first = k;
      } else if (!kinds.isRemark(waiting.get(k))) {
        break;
      }
    }
    return first;
  }

  private boolean standsApart() {
    return waiting.isEmpty()
        ? follows(LineKind.TEXT)
        : waiting.get(waiting.size() - 1).filled() == 0;
  }

  private boolean follows(LineKind kind) {
    return !marks.isEmpty() && marks.get(marks.size() - 1).kind() == kind;
  }

  /**
   * Above a header, lone words are titles from the first blank line on; without one, the last is.
   */
  private int firstTitle(LineKind kind, Line line) {
    if (kind == LineKind.HEADER || (kind == LineKind.TEXT && LineKinds.mayBeHeader(line))) {
      for (int k = 0; k < waiting.size() - 1; k++) {
        if (waiting.get(k).filled() == 0) {
          return k;
        }
      }
    }
    int last = waiting.size() - 1;
    return kind != LineKind.HEADER
        ? waiting.size()
        : last > 0 && waiting.get(last).filled() == 0 ? last - 1 : last;
  }

  private void release(int firstText) {
    for (int k = 0; k < waiting.size(); k++) {
      Line line = waiting.get(k);
      mark(
          line.filled() == 0 ? LineKind.BLANK : k >= firstText ? LineKind.TEXT : LineKind.LONE,
          line);
    }
    waiting.clear();
  }

  private void mark(LineKind kind, Line line) {
    int size = marks.size();
    // Of a run of rows, only the first and the last matter.
    if (kind == LineKind.ROW && follows(kind) && size > 1 && marks.get(size - 2).kind() == kind) {
      marks.remove(size - 1);
    }
    boolean whole = kind == LineKind.TEXT || kind == LineKind.LONE;
    marks.add(new OddLine(kind, line.number(), rows, line.lead(), whole ? line : null));
    if (kind == LineKind.ROW || kind == LineKind.LONE) {
      rows++;
      sinceRow = 0;
    } else if (kind != LineKind.BLANK) {
      skipped.set((int) line.number());
      sinceRow++;
    }
  }
}
