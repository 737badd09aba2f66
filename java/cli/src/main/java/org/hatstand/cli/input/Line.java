package org.hatstand.cli.input;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** One record from the top of a file, with its cells trimmed. */
record Line(long number, List<String> cells, BitSet quoted) {
  private static final char DOS_END_OF_FILE = 0x1a;

  /** Returns up to {@code limit} records that are not blank. */
  static List<Line> parse(String text, char separator, int limit) {
    List<Line> lines = new ArrayList<>();
    Splitter.trySplit(
        text,
        separator,
        new Splitter.Sink() {
          private long number;
          private List<String> cells;
          private BitSet quotes;

          @Override
          public void begin(long line) {
            number = line;
            cells = new ArrayList<>();
            quotes = new BitSet();
          }

          @Override
          public void cell(int index, char[] chars, int from, int to, boolean quoted) {
            if (lines.size() < limit) {
              quotes.set(index, quoted);
              int start = trimStart(chars, from, to);
              cells.add(new String(chars, start, trimEnd(chars, start, to) - start));
            }
          }

          @Override
          public void end() {
            if (cells.stream().anyMatch(cell -> !cell.isEmpty())) {
              lines.add(new Line(number, cells, quotes));
            }
          }
        });
    return lines;
  }

  static int trimStart(char[] text, int from, int to) {
    int at = from;
    while (at < to && isSpace(text[at])) {
      at++;
    }
    return at;
  }

  static int trimEnd(char[] text, int from, int to) {
    int at = to;
    while (at > from && isSpace(text[at - 1])) {
      at--;
    }
    return at;
  }

  static boolean isSpace(char c) {
    return c == ' '
        || (c >= '\t' && c <= '\r')
        || c == DOS_END_OF_FILE
        || (c >= 0xa0 && (Character.isSpaceChar(c) || c == 0x200b || c == 0xfeff));
  }

  /** A spreadsheet's error values, such as #N/A, start with # too and are data. */
  static boolean startsComment(String firstCell) {
    return firstCell.startsWith("#") && !firstCell.matches("#(N/A|#+|[A-Z/0]+[!?])");
  }

  boolean firstQuoted() {
    return quoted.get(0);
  }

  boolean isComment() {
    return !firstQuoted() && startsComment(cells.get(0));
  }

  /** Returns the number of cells up to the last that is not empty. */
  int width() {
    int width = cells.size();
    while (cells.get(width - 1).isEmpty()) {
      width--;
    }
    return width;
  }

  String cell(int index) {
    return index < cells.size() ? cells.get(index) : "";
  }
}
