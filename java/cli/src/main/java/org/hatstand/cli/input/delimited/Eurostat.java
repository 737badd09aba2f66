package org.hatstand.cli.input.delimited;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hatstand.cli.input.columns.StatusFlags;

/** What sets Eurostat's downloads apart from other text. */
final class Eurostat {
  private static final String ACROSS = "(?:TIME_PERIOD|time|geo)";

  /** The last of the keys, and after the backslash what the columns stand for. */
  private static final String CORNER = "(\\w++)\\\\" + ACROSS;

  private static final Pattern SPLIT_CORNER = Pattern.compile(CORNER);
  private static final Pattern KEYS = Pattern.compile("([\\w,]*," + CORNER + ") ?\t");
  private static final Set<String> HEADINGS =
      Set.of("geo", "GEO", "TIME_PERIOD", "GEO (Labels)", "GEO (Codes)", "GEO/TIME");
  private static final Pattern AGGREGATE =
      Pattern.compile("(EU|EA)(\\d\\d(_\\d{4})?)?(:.*)?|European Union\\b.*|Euro area\\b.*");

  private Eurostat() {}

  /**
   * A TSV download joins its keys with commas in the first column. They become columns, unless the
   * user names the joined one. The stream must take a mark.
   */
  static InputStream splitKeys(InputStream in, Set<String> wanted) throws IOException {
    in.mark(512);
    String head = new String(in.readNBytes(512), StandardCharsets.ISO_8859_1);
    in.reset();
    Matcher keys = head.indexOf('\\') < 0 ? null : KEYS.matcher(head);
    if (keys == null || !keys.lookingAt() || wanted.contains(keys.group(1))) {
      return in;
    }
    return new FilterInputStream(in) {
      private boolean inKeys = true;

      @Override
      public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
      }

      @Override
      public int read(byte[] into, int from, int length) throws IOException {
        int count = in.read(into, from, length);
        for (int at = from; at < from + count; at++) {
          inKeys = into[at] == '\n' || into[at] == '\r' || (inKeys && into[at] != '\t');
          into[at] = inKeys && into[at] == ',' ? (byte) '\t' : into[at];
        }
        return count;
      }
    };
  }

  /** Elsewhere "5 d" could be days, so letters are flags only in a file with one of these signs. */
  static boolean wrote(List<Line> lines) {
    for (Line line : lines) {
      for (String cell : line.cells()) {
        if (isHeading(cell) || (cell.startsWith(":") && StatusFlags.strip(cell).equals(":"))) {
          return true;
        }
      }
    }
    return false;
  }

  /** The other headings may all be years, which would pass for a row. */
  static boolean isHeader(List<Line> raw, Line line) {
    return raw.stream()
        .anyMatch(
            own ->
                own.number() == line.number()
                    && own.cells().stream().anyMatch(Eurostat::isHeading));
  }

  private static boolean isHeading(String cell) {
    return HEADINGS.contains(cell)
        || (cell.indexOf('\\') > 0 && cell.matches("[\\w,]++\\\\" + ACROSS));
  }

  /** Returns a cell without its flags, and the heading geo\TIME_PERIOD as geo. */
  static String plain(String cell, Set<String> wanted) {
    Matcher corner = cell.indexOf('\\') < 0 ? null : SPLIT_CORNER.matcher(cell);
    return corner != null && corner.matches() && !wanted.contains(cell)
        ? corner.group(1)
        : StatusFlags.strip(cell);
  }

  static Optional<String> aggregates(List<Line> rows) {
    return rows.stream()
        .flatMap(row -> row.cells().stream())
        .filter(AGGREGATE.asMatchPredicate())
        .findFirst()
        .map(
            name ->
                "The table has rows for groups of countries, such as '"
                    + name
                    + "', which were used as data. Remove them if they repeat the others.");
  }
}
