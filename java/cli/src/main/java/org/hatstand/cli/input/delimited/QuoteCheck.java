package org.hatstand.cli.input.delimited;

import java.util.List;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hatstand.cli.input.columns.CellColumn.Seen;
import org.hatstand.cli.input.columns.NumberSyntax;

/** Finds the quotes in a piece of text that would merge rows or change a used cell. */
final class QuoteCheck {
  private static final String STRAY =
      " If it is a ditto mark, write the value out; a quote that belongs to the text is doubled,"
          + " inside quotes, as in \"5\"\" disk\".";

  /** The first line that cannot be read, and what is wrong with it. */
  Seen fault;

  /** The first well-formed quoted cell that may have swallowed a row. */
  Seen doubt;

  private final String text;
  private final char separator;
  private final int width;
  private long line = 1;

  /** Takes whole records, of which those up to line {@code skipThrough} are not data. */
  QuoteCheck(String text, Dialect dialect, long skipThrough, IntPredicate used) {
    this.text = text;
    separator = dialect.separator;
    width = dialect.names.size();
    int index = 0;
    int recordStart = 0;
    boolean mayOpen = true;
    for (int at = 0; at < text.length() && fault == null; at++) {
      char c = text.charAt(at);
      if (c == '"' && mayOpen) {
        boolean data = line > skipThrough && !(dialect.comments && text.charAt(recordStart) == '#');
        at = checkCell(at, index, data && used.test(index)) - 1;
        mayOpen = false;
      } else if (c == '\n' || c == '\r') {
        line += endsLine(at) ? 1 : 0;
        index = 0;
        recordStart = at + 1;
        mayOpen = true;
      } else if (endsCell(c)) {
        index += separator == Splitter.BLANKS && mayOpen ? 0 : 1;
        mayOpen = true;
      } else {
        mayOpen &= c == ' ' || c == '\t';
      }
    }
  }

  /** Returns the number of line breaks in the text. */
  long lines() {
    return line - 1;
  }

  /** Returns where the cell that starts with this quote ends. */
  private int checkCell(int open, int index, boolean used) {
    long opened = line;
    int close = open + 1;
    for (; close < text.length(); close++) {
      char c = text.charAt(close);
      if (c == '"') {
        if (!text.startsWith("\"", close + 1)) {
          break;
        }
        close++;
      } else if (c <= '\r' && endsLine(close)) {
        line++;
      }
    }
    if (close == text.length()) {
      String never =
          text.length() > Chunks.LONGEST_RECORD ? "not closed within 32 MB." : "never closed.";
      fault = new Seen(opened, "opens a quote that is " + never + STRAY);
      return close;
    }
    int end = close + 1;
    boolean trailing = false;
    boolean unpaired = false;
    for (; end < text.length() && !endsCell(text.charAt(end)); end++) {
      trailing |= !Line.isSpace(text.charAt(end));
      unpaired ^= text.charAt(end) == '"';
    }
    if (trailing && line > opened) {
      fault = new Seen(opened, "opens a quote that runs into a cell of a later line." + STRAY);
    } else if (trailing && (used || unpaired)) {
      // In an unused cell it does no harm, unless the splitter would open a quote again.
      fault = new Seen(opened, Splitter.TEXT_AFTER_QUOTE);
    } else if (line > opened) {
      checkSpan(text.substring(open + 1, close), index, opened);
    }
    return end;
  }

  /**
   * Two stray quotes in one column look like a cell of several lines. What gives them away is that
   * the cell starts with the rest of one row, and ends with the beginning of another.
   */
  private void checkSpan(String content, int index, long opened) {
    int lastBreak = Math.max(content.lastIndexOf('\n'), content.lastIndexOf('\r'));
    List<String> head = cells(content.substring(lastBreak + 1) + '"');
    if (head.size() != index + 1) {
      return;
    }
    List<String> rest = cells('"' + content.lines().findFirst().orElse(""));
    if (rest.size() < width - index) {
      return;
    }
    long lone = Stream.of(rest.get(0), head.get(index)).filter("\""::equals).count();
    boolean numbers = Stream.concat(rest.stream(), head.stream()).anyMatch(NumberSyntax::isNumber);
    if (lone == 2 || (lone == 1 && numbers)) {
      fault = new Seen(opened, "has a quote that would merge it with the rows below." + STRAY);
    } else if (numbers && doubt == null) {
      doubt =
          new Seen(
              opened,
              "has a quoted cell that runs on into what looks like another row, and was read as one"
                  + " row. If they are several, remove the quotes.");
    }
  }

  private List<String> cells(String piece) {
    String[] cells =
        separator == Splitter.BLANKS
            ? piece.strip().split("[ \t]+", -1)
            : piece.split(Pattern.quote(String.valueOf(separator)), -1);
    return Stream.of(cells).map(String::strip).toList();
  }

  private boolean endsCell(char c) {
    return c == separator || c == '\n' || c == '\r' || (c == '\t' && separator == Splitter.BLANKS);
  }

  private boolean endsLine(int at) {
    return text.charAt(at) == '\n' || (text.charAt(at) == '\r' && !text.startsWith("\n", at + 1));
  }
}
