package org.hatstand.cli.input.columns;

import java.util.Map;

/**
 * What a file says about a column beyond its values.
 *
 * @param unit what the numbers count, or "" if they speak for themselves
 * @param single whether the numbers were rounded to 32 bits
 * @param categorical whether even numbers stand for categories
 * @param labels the names of some numbers
 */
public record Storage(
    String unit, boolean single, boolean categorical, Map<Double, String> labels) {
  /** The unit of dates. */
  public static final String DAYS = "days since 1970-01-01";
}
