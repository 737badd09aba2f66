package org.hatstand.cli.input.delimited;

import de.siegmar.fastcsv.reader.CsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.RecordType;

/** Splits text into records and cells: by FastCSV, or here if runs of blanks separate the cells. */
final class Splitter {
  /** Stands for runs of spaces and tabs. */
  static final char BLANKS = ' ';

  static final String TEXT_AFTER_QUOTE =
      "has text after a closing quote. Remove the quotes, or quote the whole cell and double each"
          + " quote inside it.";

  private Splitter() {}

  /** Receives the cells of each record, untrimmed, in an array that is then reused. */
  interface Sink {
    void begin(long line);

    void cell(int index, char[] text, int from, int to, boolean quoted);

    void end();
  }

  /** Returns false if a malformed quote stopped the splitting. */
  static boolean trySplit(String text, char separator, Sink sink) {
    try {
      split(text, separator, sink);
      return true;
    } catch (CsvParseException malformed) {
      return false;
    }
  }

  private static void split(String text, char separator, Sink sink) {
    if (separator == BLANKS) {
      splitOnBlanks(text.toCharArray(), sink);
      return;
    }
    // Only FastCSV's slower parser takes blanks around quotes.
    boolean padded =
        separator != '\t'
            && text.indexOf('"') >= 0
            && (text.contains(separator + " \"")
                || text.contains("  \"")
                || text.contains("\" " + separator));
    CsvReader.builder()
        .fieldSeparator(separator)
        .skipEmptyLines(false)
        .allowExtraFields(true)
        .allowMissingFields(true)
        .allowExtraCharsAfterClosingQuote(!padded)
        .trimWhitespacesAroundQuotes(padded)
        .maxBufferSize(Integer.MAX_VALUE / 4)
        .build(new Adapter(sink), text)
        .forEach(record -> {});
  }

  private static void splitOnBlanks(char[] text, Sink sink) {
    long line = 1;
    int at = 0;
    while (at < text.length) {
      sink.begin(line);
      for (int index = 0; ; index++) {
        while (at < text.length && isBlank(text[at])) {
          at++;
        }
        if (at == text.length || isBreak(text[at])) {
          break;
        }
        int from = at;
        StringBuilder quoted = text[at] == '"' ? new StringBuilder() : null;
        if (quoted != null) {
          from = at = readQuoted(text, at + 1, quoted);
          line += (quoted + " ").lines().count() - 1;
        }
        while (at < text.length && !isBlank(text[at]) && !isBreak(text[at])) {
          at++;
        }
        if (quoted == null) {
          sink.cell(index, text, from, at, false);
        } else {
          quoted.append(text, from, at - from);
          sink.cell(index, quoted.toString().toCharArray(), 0, quoted.length(), true);
        }
      }
      sink.end();
      at += at + 1 < text.length && text[at] == '\r' && text[at + 1] == '\n' ? 2 : 1;
      line++;
    }
  }

  private static int readQuoted(char[] text, int from, StringBuilder cell) {
    int at = from;
    for (; at < text.length; at++) {
      if (text[at] == '"' && (++at == text.length || text[at] != '"')) {
        break;
      }
      cell.append(text[at]);
    }
    return at;
  }

  private static boolean isBlank(char c) {
    return c == ' ' || c == '\t';
  }

  private static boolean isBreak(char c) {
    return c == '\n' || c == '\r';
  }

  private static final class Adapter extends CsvCallbackHandler<Boolean> {
    private final Sink sink;
    private int count;

    Adapter(Sink sink) {
      this.sink = sink;
    }

    @Override
    protected void beginRecord(long line) {
      count = 0;
      sink.begin(line);
    }

    @Override
    protected void addField(char[] text, int offset, int length, boolean quoted) {
      sink.cell(count++, text, offset, offset + length, quoted);
    }

    @Override
    protected Boolean buildRecord() {
      sink.end();
      return true;
    }

    @Override
    protected RecordType getRecordType() {
      return RecordType.DATA;
    }

    @Override
    protected int getFieldCount() {
      return count;
    }

    @Override
    protected void setComment(char[] text, int offset, int length) {
      throw new IllegalStateException("Comments are switched off in FastCSV.");
    }

    @Override
    protected void setEmpty() {
      count = 0;
    }
  }
}
