package org.hatstand.cli.input.columns;

import java.nio.charset.Charset;
import java.util.Set;

/**
 * What the user said about the file. Null means "find out".
 *
 * @param separator a character, where a space stands for runs of spaces and tabs
 * @param decimal '.' or ','
 * @param skip lines to ignore at the top
 * @param missing the texts that mark a missing value, besides an empty cell
 */
public record ReadOptions(
    Character separator,
    Character decimal,
    Charset encoding,
    String sheet,
    Boolean header,
    int skip,
    Set<String> missing) {
  /** The usual ways to write a missing value. */
  public static final Set<String> USUAL_MISSING =
      Set.of("NA", "NaN", "nan", "N/A", "n/a", "#N/A", ".", "?", "*", "NULL", "null", "<NA>");
}
