package org.hatstand.cli.input.delimited;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.hatstand.cli.input.columns.NumberSyntax;

/** One record of a file, with its cells trimmed. */
record Line(long number, List<String> cells, BitSet quoted) {
  private static final char DOS_END_OF_FILE = 0x1a;
  private static final Pattern STROKE = Pattern.compile("[-=_~`\u2014\u2500\u2550]{3}|:-|-:");
  private static final String RULE_CHARACTERS = "-=_~`+:| \u2014\u2500\u2550\u253c";

  /** Returns up to {@code limit} records that are not blank. */
  static List<Line> parse(String text, char separator, int limit) {
    List<Line> lines = new ArrayList<>();
    forEach(
        text,
        separator,
        () -> lines.size() < limit,
        line -> {
          if (line.filled() > 0) {
            lines.add(line);
          }
        });
    return lines;
  }

  /** Hands over each record, blank ones too, as long as {@code more} are wanted. */
  static void forEach(String text, char separator, BooleanSupplier more, Consumer<Line> action) {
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
            if (more.getAsBoolean()) {
              quotes.set(index, quoted);
              int start = trimStart(chars, from, to);
              cells.add(new String(chars, start, trimEnd(chars, start, to) - start));
            }
          }

          @Override
          public void end() {
            if (more.getAsBoolean()) {
              action.accept(new Line(number, cells, quotes));
            }
          }
        });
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

  int filled() {
    int filled = 0;
    for (String cell : cells) {
      filled += cell.isEmpty() ? 0 : 1;
    }
    return filled;
  }

  long numbers() {
    return cells.stream().filter(NumberSyntax::isNumber).count();
  }

  /** Returns the first cell that is not empty. */
  String lead() {
    for (String cell : cells) {
      if (!cell.isEmpty()) {
        return cell;
      }
    }
    return "";
  }

  String text() {
    return String.join(" ", cells).strip();
  }

  /** Tells whether the line is drawn of dashes or the like, as Markdown's rules and fences are. */
  boolean isRule() {
    for (String cell : cells) {
      if (!isDrawn(cell)) {
        return false;
      }
    }
    return STROKE.matcher(text()).find()
        || (filled() > 1 && cells.stream().allMatch(cell -> cell.isEmpty() || cell.length() > 1));
  }

  static boolean isDrawn(String cell) {
    for (int at = 0; at < cell.length(); at++) {
      if (RULE_CHARACTERS.indexOf(cell.charAt(at)) < 0) {
        return false;
      }
    }
    return true;
  }

  /** Compares with a header. In joined files, a byte-order mark can hide a cell's quotes. */
  boolean repeats(Line header) {
    if (width() != header.width()) {
      return false;
    }
    for (int j = width() - 1; j > 0; j--) {
      if (!cell(j).equals(header.cell(j))) {
        return false;
      }
    }
    return cell(0).equals(header.cell(0)) || cell(0).equals('"' + header.cell(0) + '"');
  }

  String cell(int index) {
    return index < cells.size() ? cells.get(index) : "";
  }
}
