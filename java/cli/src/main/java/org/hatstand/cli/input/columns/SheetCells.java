package org.hatstand.cli.input.columns;

import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.Set;

/** What the reader of text must know about cells that came from a workbook. */
public final class SheetCells {
  /** A formula without a result. It looks like a number, but no stored one is given a plus sign. */
  public static final String UNCALCULATED = "+0";

  /** Ends a cell whose value is that of a merged cell above. It is trimmed like a space. */
  public static final char CARRIED = 0x1a;

  /** Stands for an error value that is not listed here. */
  public static final String ANY_ERROR = "#ERROR!";

  /** What a formula gives when it fails. */
  public static final Set<String> ERRORS =
      Set.of(
          ("#N/A #DIV/0! #REF! #VALUE! #NAME? #NUM! #NULL! #SPILL! #CALC! #FIELD! #BLOCKED!"
                  + " #CONNECT! #BUSY! #UNKNOWN! #GETTING_DATA #PYTHON! "
                  + ANY_ERROR)
              .split(" "));

  /** A date is its count of days with an exponent of zero, which no other stored number has. */
  private static final String FROM_1900 = "e0";

  private static final String FROM_1904 = "e00";
  private static final int LAST_DAY = 2_958_465;

  private SheetCells() {}

  /** Marks a number as a date. It still reads as the number. */
  public static String date(String days, boolean from1904) {
    return days + (from1904 ? FROM_1904 : FROM_1900);
  }

  /** Returns a number cell without its mark. */
  public static String number(String cell) {
    return cell.indexOf('e') < 0 ? cell : cell.substring(0, cell.indexOf('e'));
  }

  /** Returns the day before a date cell's day 1, or "" for any other number cell. */
  static String origin(char[] text, int from, int to) {
    return to - from > 2 && text[to - 2] == 'e'
        ? "1899-12-30"
        : to - from > 3 && text[to - 3] == 'e' ? "1904-01-01" : "";
  }

  /** Returns a number cell as a label, which for a date or a time is in ISO 8601. */
  public static String label(String cell) {
    String origin = origin(cell.toCharArray(), 0, cell.length());
    double days = origin.isEmpty() ? -1 : Double.parseDouble(cell);
    if (days < 0 || days > LAST_DAY) {
      return number(cell);
    }
    // Excel counts a 29 February 1900 that never was.
    boolean early = !cell.endsWith(FROM_1904) && days < 60;
    LocalDateTime time =
        LocalDate.parse(origin)
            .plusDays(early ? 1 : 0)
            .atStartOfDay()
            .plus(java.time.Duration.ofMillis(Math.round(days * 86_400_000)));
    return days < 1
        ? time.toLocalTime().toString()
        : days == Math.rint(days) ? time.toLocalDate().toString() : time.toString();
  }

  /** Returns the letters of a column that is counted from 0. */
  public static String letters(int column) {
    return (column < 26 ? "" : letters(column / 26 - 1)) + (char) ('A' + column % 26);
  }
}
