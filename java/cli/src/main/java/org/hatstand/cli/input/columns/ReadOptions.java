package org.hatstand.cli.input.columns;

import java.nio.charset.Charset;
import java.util.HashSet;
import java.util.Set;

/**
 * What the user said about the file. Null means "find out".
 *
 * @param separator a character, where a space stands for runs of spaces and tabs
 * @param decimal '.' or ','
 * @param member the file to read in a zip archive
 * @param skip lines to ignore at the top
 * @param missing the texts that mark a missing value, besides an empty cell
 */
public record ReadOptions(
    Character separator,
    Character decimal,
    Charset encoding,
    String sheet,
    String member,
    Boolean header,
    int skip,
    Set<String> missing) {
  /** The usual ways to write a missing value. */
  public static final Set<String> USUAL_MISSING =
      Set.of(
          "NA", "NaN", "nan", "N/A", "n/a", "#N/A", ".", "..", "?", "*", ":", "NULL", "null",
          "<NA>");

  /** Returns these options with further marks of a missing value. */
  public ReadOptions alsoMissing(Set<String> marks) {
    Set<String> all = new HashSet<>(missing);
    all.addAll(marks);
    return new ReadOptions(separator, decimal, encoding, sheet, member, header, skip, all);
  }
}
