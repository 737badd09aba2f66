package org.hatstand.cli.input.columns;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Eurostat's letters after a value: "12.3 p" is provisional, and ": c" confidential. */
public final class StatusFlags {
  /** The letter m says that no value exists, so after a number it is a unit or a million. */
  private static final Pattern FLAGGED =
      Pattern.compile(
          "(?:(:) ?|([-\\d][\\d., ]{0,40}?)(?: (?![a-z]*m)|(?=\\()))"
              + "\\(?(?:[b-fimnprsuz]{1,5}(?:@[A-Z])?|@[A-Z])\\)?");

  private StatusFlags() {}

  /** Returns a cell without its flags, or as it is if it has none. */
  public static String strip(String cell) {
    if (cell.length() < 2 || Character.isDigit(cell.charAt(cell.length() - 1))) {
      return cell;
    }
    Matcher m = FLAGGED.matcher(cell);
    return !m.matches()
        ? cell
        : m.group(1) != null
            ? m.group(1)
            : NumberSyntax.isNumber(m.group(2).strip()) ? m.group(2).strip() : cell;
  }
}
