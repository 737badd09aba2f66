package org.hatstand.cli.input.columns;

import java.util.Collection;
import java.util.regex.Pattern;

/** Recognizes dates and times in text that are not read, so that they do not pass for levels. */
final class Dates {
  private static final Pattern DAY_OR_TIME =
      Pattern.compile(
          "(\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?|\\d\\d?[-/. ](\\d\\d?|\\p{L}{3,9})[-/. ]\\d{2,4}"
              + "|\\d\\d?:\\d\\d)([ T:].*)?");
  private static final Pattern MONTH = Pattern.compile("\\d{4}[-/.](0?[1-9]|1[0-2])([ T:].*)?");
  private static final Pattern YEARS = Pattern.compile("\\d{4}[-/](\\d\\d|\\d{4})");

  private Dates() {}

  static boolean isDayOrTime(String text) {
    return DAY_OR_TIME.matcher(text).matches();
  }

  /**
   * 2000-04 is a month, unless another level such as 1995-99 shows that they are spans of years.
   */
  static boolean areMonths(String first, Collection<String> all) {
    return MONTH.matcher(first).matches()
        && all.stream()
            .noneMatch(text -> YEARS.matcher(text).matches() && !MONTH.matcher(text).matches());
  }
}
