package org.hatstand.cli.input.columns;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Optional;
import java.util.regex.Pattern;

/** Turns ISO 8601 text into days, counted as R or as a workbook counts them. */
public final class IsoDate {
  private static final double SECONDS_A_DAY = 86_400;

  /** Excel writes more digits of a second than java.time takes. */
  private static final Pattern BEYOND_NANOSECONDS = Pattern.compile("(?<=\\.\\d{9})\\d+");

  private IsoDate() {}

  /** Returns the days from 1970-01-01 to a date such as 2024-01-31. Empty for anything else. */
  public static Optional<Long> sinceEpoch(String text) {
    if (text.length() != 10 || text.charAt(4) != '-' || text.charAt(7) != '-') {
      return Optional.empty();
    }
    try {
      return Optional.of(LocalDate.parse(text).toEpochDay());
    } catch (DateTimeException notADate) {
      return Optional.empty();
    }
  }

  /** Takes a workbook's date, time, both, or duration. Empty for anything else. */
  public static Optional<Double> days(String cell, boolean from1904) {
    String text = BEYOND_NANOSECONDS.matcher(cell).replaceFirst("").replaceFirst("^T", "");
    try {
      if (text.contains("P")) {
        Duration duration = Duration.parse(text);
        return Optional.of((duration.toSeconds() + duration.toNanosPart() / 1e9) / SECONDS_A_DAY);
      }
      TemporalAccessor parsed =
          (text.contains("T")
                  ? DateTimeFormatter.ISO_DATE_TIME
                  : text.indexOf(':') == 2
                      ? DateTimeFormatter.ISO_TIME
                      : DateTimeFormatter.ISO_DATE)
              .parse(text);
      LocalDate date = parsed.query(TemporalQueries.localDate());
      LocalTime time = parsed.query(TemporalQueries.localTime());
      ZoneOffset offset = parsed.query(TemporalQueries.offset());
      double seconds =
          time == null
              ? 0
              : time.toNanoOfDay() / 1e9 - (offset == null ? 0 : offset.getTotalSeconds());
      return Optional.of((date == null ? 0 : serial(date, from1904)) + seconds / SECONDS_A_DAY);
    } catch (DateTimeException notADate) {
      return Optional.empty();
    }
  }

  private static long serial(LocalDate date, boolean from1904) {
    if (from1904) {
      return ChronoUnit.DAYS.between(LocalDate.of(1904, 1, 1), date);
    }
    long days = ChronoUnit.DAYS.between(LocalDate.of(1899, 12, 30), date);
    // Excel counts a 29 February 1900 that never was.
    return days > 0 && days <= 60 ? days - 1 : days;
  }
}
