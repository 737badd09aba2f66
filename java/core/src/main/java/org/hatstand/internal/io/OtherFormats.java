package org.hatstand.internal.io;

import java.nio.file.Path;
import java.util.regex.Pattern;
import org.hatstand.rows.InputException;

/** Refuses a file name that promises another format than would be written under it. */
public final class OtherFormats {
  private static final String NEVER_WRITTEN =
      "docx?|od[tsp]|rtf|(la)?tex|typ|pdf|e?ps|pptx?|xls[xm]?|png|jpe?g|svg|gif|tiff?|gz|zip"
          + "|parquet|dta|sav|rds|rdata|ipynb|[rq]md";

  private static final Pattern NOT_TEXT = ending(NEVER_WRITTEN);
  private static final Pattern NOT_HTML = ending(NEVER_WRITTEN + "|md|txt|[ct]sv|json");

  private OtherFormats() {}

  /** Checks the name of a report. */
  public static void refuseForHtml(Path file) {
    refuse(file, NOT_HTML, "a report is HTML. Give it a name that ends in .html");
  }

  /** Checks the name of the command line's output. */
  public static void refuseForText(Path file) {
    refuse(file, NOT_TEXT, "--output writes text, CSV or JSON, and --report HTML");
  }

  private static void refuse(Path file, Pattern others, String written) {
    if (others.matcher(file.toString()).find()) {
      String name = FileNames.shown(file);
      throw new InputException("Cannot write " + name + " in that format: " + written + ".");
    }
  }

  private static Pattern ending(String extensions) {
    return Pattern.compile("(?i)\\.(" + extensions + ")$");
  }
}
